"""What the methods of an element do, on its stored form."""
