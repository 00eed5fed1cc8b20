"""The rules that turn the tidied tokens of one formula into a tree."""
