"""Scores Striation against other people's tests, computations and papers. `docs/validation.md` explains the rows."""
