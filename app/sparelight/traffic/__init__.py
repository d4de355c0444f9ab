"""Offer Poisson traffic to the engine, in process or over HTTP, and measure what is blocked."""
