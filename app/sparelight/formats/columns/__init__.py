"""The one way to read a table: find its header, and give each column a field and a unit."""
