"""Topologies as rows: a link list, and the tables that may go with it."""
