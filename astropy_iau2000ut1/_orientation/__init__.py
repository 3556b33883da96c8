"""From epochs, a model and an EOP to time scales, angles and matrices."""
