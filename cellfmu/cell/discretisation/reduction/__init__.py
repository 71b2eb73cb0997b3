"""The mathematics that turns a cell into a reduced model, done once when a pack is built."""
