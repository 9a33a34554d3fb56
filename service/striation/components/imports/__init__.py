"""Reads the spreadsheets that load a plant: its components, and their inspections."""
