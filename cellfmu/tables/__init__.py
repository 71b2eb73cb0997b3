"""The one reader of tabular files: drive cycles, profiles, cycler logs and per-cell tables."""
