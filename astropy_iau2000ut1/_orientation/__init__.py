"""From epochs, a model and Earth orientation data to angles, matrices and rates."""
