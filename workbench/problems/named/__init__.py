"""A model y = f(x) whose inputs and outputs have names.

`inputs` reads what the user states about x, `copula` ties correlated inputs together, `calling` hands x to f by name,
and `model` makes a problem of the three.
"""
