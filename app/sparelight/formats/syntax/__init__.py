"""From bytes to text, tables, numbers, JSON and XML."""
