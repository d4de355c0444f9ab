"""Run one point on any driver."""
