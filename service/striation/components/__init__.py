"""Components by plant tag: their inspections, their assessments, and the ranking of the plant."""
