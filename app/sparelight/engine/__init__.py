"""Routing, wavelength assignment and channel state. No HTTP, SQL or clocks."""
