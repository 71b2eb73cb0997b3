"""Reading and writing Battery Parameter eXchange (BPX) files."""
