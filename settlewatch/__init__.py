"""The engineering library."""
