"""Place a whole set of demands at once. `optimiser.py` is the place to start."""
