"""The functions `embedded`, `simulate` and `plan`: Sparelight from Python, with no server."""
