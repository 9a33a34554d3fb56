"""The creep-fatigue methods, which `creep-fatigue` runs and `creep-fatigue-calibration` scores."""
