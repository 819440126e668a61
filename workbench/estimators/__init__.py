"""Ways to turn uniform points into an estimate Σ wᵢ·tᵢ / Σ wᵢ.

An `Estimator` binds to a problem as a `Rule`, which gives each point its term tᵢ and its weight wᵢ. Those in
`adaptive` first learn from a pilot sample, which the estimate never uses.
"""
