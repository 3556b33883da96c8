"""From what the readers found to checked `Records`."""
