"""Developer scripts. Run them from the checkout, as in `python -m scripts.validate DATA`."""
