"""Cycle counting and fatigue damage."""
