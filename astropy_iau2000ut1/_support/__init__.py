"""What every layer shares: constants, errors and warnings, and a few small tools."""
