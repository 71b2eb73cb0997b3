"""Changing a cell by numbers: what a fit, or a datasheet, may turn."""
