"""A sweep of traffic: its settings, the points that they expand to, and its files."""
