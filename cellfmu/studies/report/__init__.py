"""The parts of a report: one HTML page that needs no other file, its plots, and numbers in words."""
