"""Reading a cell's state out of the kernel's memory, and laying a saved one back."""
