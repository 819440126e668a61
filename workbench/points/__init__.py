"""Point sets u₀, u₁, … in [0, 1)^d, one construction a file, and their randomizations.

A point is a pure function of the settings, the seed and its index. Under a randomization each point is uniform, so an
average over them is unbiased, and the spread of independent replicates measures its error.
"""
