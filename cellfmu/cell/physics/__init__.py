"""The Doyle-Fuller-Newman model as kernel functions. Each `Lanes` value stands for one cell of a batch."""
