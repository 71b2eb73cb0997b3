"""Whole simulations and their reports."""
