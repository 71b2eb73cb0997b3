"""From a datasheet to a cell: a donor is resized until it meets the figures."""
