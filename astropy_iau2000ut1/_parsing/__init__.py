"""Parsing text as editors and spreadsheets save it, for both nutation and EOP files."""
