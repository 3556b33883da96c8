"""Arithmetic on many epochs: rates, rotations, cached pieces and their store."""
