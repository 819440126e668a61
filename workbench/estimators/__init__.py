"""Ways to turn uniform points into an estimate."""
