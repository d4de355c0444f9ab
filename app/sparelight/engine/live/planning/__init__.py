"""Put a network's demands to the optimiser, and read its answer."""
