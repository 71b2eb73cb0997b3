"""Adjusting a cell's values to measured logs and aging check-ups."""
