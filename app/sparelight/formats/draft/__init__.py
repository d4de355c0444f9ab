"""From what a file says to a checked topology."""
