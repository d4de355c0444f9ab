"""Make room for a stuck demand, by moving the idle protection paths of others."""
