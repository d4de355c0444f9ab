"""Drive the engine's kernels in this process."""
