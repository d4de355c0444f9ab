"""Cuts, repairs and maintenance: their reports, forecasts, healing and draining."""
