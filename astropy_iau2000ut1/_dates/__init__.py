"""The one grammar of dates, for the command and for users' tables."""
