"""The use cases that run the optimiser. Each searches a frozen copy, off the topology's thread."""
