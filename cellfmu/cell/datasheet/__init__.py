"""A maker's datasheet as a TOML file. `cellfmu.battery.sizing` makes a cell that meets it."""
