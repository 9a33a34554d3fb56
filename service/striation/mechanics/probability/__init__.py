"""Sampling, and what samples say about failure."""
