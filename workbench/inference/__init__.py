"""From the sums of replicates to an interval μ̂ ± h, and to the decision to stop: numbers in, numbers out.

h is Student's half-width, with allowances for jumps, for tails of Pareto shape k̂, and for mass that no point reached.
"""
