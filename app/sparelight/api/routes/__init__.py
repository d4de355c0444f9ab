"""The operations. Each reads its request, calls one use case, and writes the reply."""
