"""The probability that an output passes a threshold: p = P(g(Z) < 0), for a `margin` g of standard normal scores Z.

The `search` covers the failures with `pieces`, each a `quadratic` fitted to g and the normal that it tilts Z to. The
`answer` samples their mixture afresh, with the fits as a control, and `regions` describes where the failures lie.
These steps are coroutines that yield points and are sent their margins, so `work` alone counts, stores and resumes.
"""
