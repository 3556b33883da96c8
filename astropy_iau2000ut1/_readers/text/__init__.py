"""Loading a file, and splitting it into lines, fields and numbers."""
