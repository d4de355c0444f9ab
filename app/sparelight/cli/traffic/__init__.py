"""What `simulate`, `load` and `reproduce` have in common."""
