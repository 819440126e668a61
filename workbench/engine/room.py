"""How the number of outputs bounds a job's plan, so that memory stays linear in it.

The outputs show only once the integrand is called. So a job is first planned for few, its tasks stop as soon as they
see more, and it is then planned again.
"""

import math

from workbench.common.arrays import Floats, power_of_two_within
from workbench.engine.tails import KEPT
from workbench.errors import LimitError

GREATEST_OUTPUTS, GREATEST_SUMS = 2**18, 2**26
GREATEST_REPLICATE = 2**27
# Every plan has room for this many.
_FEW_OUTPUTS = 64
_VALUES_IN_A_TASK, _NUMBERS_IN_A_ROUND = 2**24, 2**26
# Each task copies the sums, so they are kept smaller than its values where segments can be joined.
_SUMS_WANTED = 2**23


def outputs_that_fit(evaluations: int, sums: int) -> int:
    """For tasks of this many evaluations, and this many sums of each output."""
    return min(max(min(_VALUES_IN_A_TASK // evaluations, _SUMS_WANTED // sums), _FEW_OUTPUTS), GREATEST_OUTPUTS)


def rows_that_fit(outputs: int, nodes: int) -> int:
    # Each task sorts both tails of every output, which outweighs its values unless it has about as many rows.
    values = min(max(_VALUES_IN_A_TASK, 2 * KEPT * outputs), 2 * _VALUES_IN_A_TASK)
    return power_of_two_within(values // (outputs * nodes))


def tasks_that_fit(outputs: int) -> int:
    """How many may be under way, since their answers wait to be added up in order."""
    return max(2, _NUMBERS_IN_A_ROUND // (2 * KEPT * outputs))


def segments_that_fit(segment_ends: Floats, streams: int, outputs: int) -> Floats:
    """Joins equal segments, whose number is a power of a prime, and stays one."""
    while (count := len(segment_ends)) > 1 and count * streams * outputs > _SUMS_WANTED:
        radix = next((k for k in range(2, math.isqrt(count) + 1) if not count % k), count)
        segment_ends = segment_ends[radix - 1 :: radix].copy()
    return segment_ends


def check_outputs(outputs: int, sums: int = 1) -> None:
    """Refuse more outputs than can be held, with this many sums of each."""
    if outputs > GREATEST_OUTPUTS:
        raise LimitError(
            f"a function may have at most {GREATEST_OUTPUTS:,} outputs, not {outputs:,}; take them in several parts, "
            "with the same seed"
        )
    if outputs * sums > GREATEST_SUMS:
        raise LimitError(
            f"outputs × replicates, or in a study outputs × runs × sizes, may be at most {GREATEST_SUMS:,}, not "
            f"{outputs:,} × {sums:,}; lower one of them"
        )


def check_whole_replicate(n: int, dimension: int) -> None:
    """Refuse more points than an estimator can hold at once."""
    if n * dimension > GREATEST_REPLICATE:
        raise LimitError(
            f"this estimator holds a whole replicate at once, which may have {GREATEST_REPLICATE:,} uniform numbers, "
            f"not {n:,} × {dimension:,}; lower n, and raise replicates instead"
        )
