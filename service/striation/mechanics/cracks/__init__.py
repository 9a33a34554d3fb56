"""Stress intensity and failure of a cracked wall."""
