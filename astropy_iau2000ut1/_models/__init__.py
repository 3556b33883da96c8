"""Precession, nutation and the origins on the equator."""
