"""Conduction through a wall, and the stress that it causes."""
