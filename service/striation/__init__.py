"""Striation: fatigue, creep-fatigue and crack-growth lives of power plant components."""

from importlib.metadata import version

__version__ = version("striation")
