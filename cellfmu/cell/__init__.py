"""One cell: its parameters, where they come from, and its physics."""
