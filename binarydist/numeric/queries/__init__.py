"""The mathematics behind each question that a model answers."""
