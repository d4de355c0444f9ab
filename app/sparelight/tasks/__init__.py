"""The work that a command and a Python function share: a sweep, a plan, and opening a service."""
