"""The use cases, and the transactions that make their results durable."""
