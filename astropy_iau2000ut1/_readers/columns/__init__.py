"""Tables with named columns: the meaning of their names, units, flags and comments."""
