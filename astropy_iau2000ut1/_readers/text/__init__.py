"""A file as bytes, as numbered lines, and as rows of numbers."""
