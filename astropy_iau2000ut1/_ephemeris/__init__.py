"""pyerfa's slow series from cached pieces, and the Earth's place in the solar system."""
