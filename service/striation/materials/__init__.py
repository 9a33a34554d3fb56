"""Named materials and reference curves, each constant with its source."""
