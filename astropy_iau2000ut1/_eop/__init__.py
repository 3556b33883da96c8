"""Earth orientation data: tables, their interpolation, and what lies beyond them."""
