"""Functions that are fitted to runs: a sparse polynomial or a Gaussian `process`, in standardized `coordinates`.

Each is fitted once for every fold of the runs, without that fold, and the held-out errors make the `choice`.
"""
