"""Ahead-of-time compilation of numba functions to native libraries."""
