"""Parse written dates and times, for the command and for users' tables."""
