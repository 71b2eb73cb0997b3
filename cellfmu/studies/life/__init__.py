"""Protocols in words, and years of them."""
