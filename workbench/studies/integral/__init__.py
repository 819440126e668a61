"""One integral: the mean of R randomized replicates of N points, with N given or doubled up to a tolerance."""
