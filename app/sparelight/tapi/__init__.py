"""Transport API 2.1.3, as a translation onto the use cases. Its routes are in `api/`."""
