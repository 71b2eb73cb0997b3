"""Many cases of one study, run on Dask and gathered in one table."""
