"""The battery as an FMI 2.0 co-simulation FMU."""
