"""One reader for each topology format, and the writers."""
