"""Far out on an infinite range a formula such as exp(x)·exp(−x²) gives ∞·0, long after it has fallen to nothing."""

from collections.abc import Callable

import numpy as np

from workbench.common.arrays import Floats

# Only a point this near to an infinite face is far out, and only a value this much below its line's peak is nothing.
_FAR, _LOG_NOTHING = 1 / 16, np.log(1e-20)


def zeroed_far_out(
    values: Floats,
    distances: Floats,
    is_infinite: np.ndarray,
    evaluate: Callable[[Floats, Floats], Floats],
    is_logarithm: bool,
) -> Floats:
    """`values`, with 0 for each NaN or infinity whose function had died away on the way out to it.

    `distances` are those of the points from the lower and the upper faces, (2, n, d), and `evaluate` takes the two.
    Each failed point is moved in by halves, up to the first number and, if that is not 0, on to a far greater one.
    """
    columns = values.reshape(len(values), -1).copy()
    failed = ~(columns < np.inf) if is_logarithm else ~np.isfinite(columns)
    is_open = is_infinite[:, None]
    is_far = (is_open & (distances <= _FAR)).any(axis=(0, 2)) & (distances > 0).all(axis=(0, 2))
    rows = np.flatnonzero(failed.any(axis=1) & is_far)
    distances, first = distances[:, rows], np.full((len(rows), columns.shape[1]), np.nan)
    while len(rows):
        moves = is_open & (distances < 0.5)
        inward = np.minimum(2 * distances, 0.5)
        distances = np.where(moves, inward, np.where(moves[::-1], 1 - inward[::-1], distances))
        found = evaluate(*distances).reshape(len(rows), -1)
        logs = found if is_logarithm else np.log(np.abs(found))
        logs = np.where(logs < np.inf, logs, np.nan)
        first = np.where(np.isnan(first), logs, first)
        has_died = failed[rows] & (np.isneginf(first) | (first < logs + _LOG_NOTHING))
        columns[rows] = np.where(has_died, -np.inf if is_logarithm else 0, columns[rows])
        failed[rows] &= ~has_died
        goes_on = failed[rows].any(axis=1) & moves.any(axis=(0, 2))
        rows, distances, first = rows[goes_on], distances[:, goes_on], first[goes_on]
    return columns.reshape(values.shape)
