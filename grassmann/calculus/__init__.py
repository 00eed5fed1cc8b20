"""Functions of elements, and Berezin integration."""
