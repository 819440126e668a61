"""Long Markov chains, and the points beyond their draws at which the target is examined."""
