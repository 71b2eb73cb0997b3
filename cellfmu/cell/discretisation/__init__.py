"""Turning a cell's description into the kernel's constants."""
