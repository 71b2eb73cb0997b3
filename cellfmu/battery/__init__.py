"""Cells and pack stepped together."""
