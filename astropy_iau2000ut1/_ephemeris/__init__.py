"""The Earth in the solar system, TDB − TT, and quick forms of pyerfa's slow functions."""
