"""The mean, spread, quantiles and Sobol' indices of a costly model's outputs, from one set of runs.

`design` chooses the runs, `running` makes them, and `returned` takes them back from elsewhere. A function g is fitted
to the runs (`fits`). An answer is that of g, from many cheap points, corrected by the runs' held-out residuals.
"""
