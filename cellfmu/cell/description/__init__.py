"""What a cell is made of: its values, their units and ranges, and what follows from them at rest."""
