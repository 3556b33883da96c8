"""Checking parsed series, and joining them into one `Records`."""
