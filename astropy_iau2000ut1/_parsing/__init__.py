"""Text files as editors and spreadsheets save them, for nutation and for EOP alike."""
