"""Elements, generators, fields and vectors, over the parts that hold and work their values."""
