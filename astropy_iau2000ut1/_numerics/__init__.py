"""Arithmetic on many epochs: rates, rotations, polynomial pieces and their cache."""
