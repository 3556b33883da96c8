"""The frames, their place in astropy's transform graph, and `use`."""
