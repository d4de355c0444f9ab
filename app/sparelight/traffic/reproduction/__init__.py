"""Repeat the experiments of the paper's Section 4, and set our figures beside its own."""
