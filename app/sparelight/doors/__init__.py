"""Sparelight from Python, with no server: thin doors onto the service and the commands."""
