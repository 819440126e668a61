"""The steps from a table that was filled in elsewhere to runs that can be trusted.

`headers` finds each name's column, and `variables` reads the inputs, up to their `rounding`. `numbering` recognizes a
design of ours. `misfits` refuses runs of other inputs, and `sampling` tells whether the rest are a sample.
"""
