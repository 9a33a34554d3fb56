"""A centre crack in weld residual stress, after Shibata and Kawamura (1982). Lengths in mm, stress in MPa."""
