"""A problem in, and a problem with the same mean out: g′(u) = Σₖ wₖ(u)·g(φₖ(u)).

The images φₖ and weights wₖ make g′ smoother, flatter or periodic, so that the same points give a smaller error.
"""
