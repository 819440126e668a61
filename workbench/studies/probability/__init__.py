"""The probability that an output passes a threshold: p = P(g(Z) < 0), for a `margin` g of standard normal scores Z.

The `search` covers the failures with `pieces`. Each comes from a `descent`, and is a `quadratic` from `fitting` g and
the normal that this tilts Z to. The `answer` samples their mixture afresh, with the fits as a control, and `regions`
describes where the failures lie. `scores` says how far out all that may go, and `method` puts the steps in order.
They are coroutines that yield points and are sent their margins, so `work` alone counts, stores and resumes.
"""
