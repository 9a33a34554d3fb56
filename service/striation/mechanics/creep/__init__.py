"""Creep-fatigue lives."""
