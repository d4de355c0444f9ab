"""Topologies as rows: a link list or a matrix, and the tables that may go with it."""
