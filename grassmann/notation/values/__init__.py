"""What a text computes with, and the operations that it may ask for."""
