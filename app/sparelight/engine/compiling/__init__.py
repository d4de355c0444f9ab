"""What compiled code is made of: decorators, arrays, bits and random numbers."""
