"""Earth orientation data: tables, their interpolation, and extrapolation beyond them."""
