"""How evenly any set of points fills the cube: discrepancies, t-values and distances.

By the Koksma–Hlawka inequality, the error of an average is at most the star discrepancy D* times the variation of f.
"""
