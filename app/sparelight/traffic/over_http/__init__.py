"""Drive a running service."""
