"""Many points at once: on threads, on a cluster, and across an interruption."""
