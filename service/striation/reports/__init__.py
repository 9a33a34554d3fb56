"""Plots, CSV tables and the one-page report of a finished analysis."""
