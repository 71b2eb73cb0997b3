"""The impedance spectrum of a cell at rest: its state as small-signal elements, their solution, a report."""
