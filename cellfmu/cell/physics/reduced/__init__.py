"""What the reduced models put in place of the DFN's transport from collector to collector."""
