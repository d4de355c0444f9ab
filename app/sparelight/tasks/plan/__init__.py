"""A plan for a set of demands: its settings, the search, and the file that it writes."""
