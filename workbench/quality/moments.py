"""Sample moments beside those of the uniform law, and coordinates that move together."""

import math

import numpy as np

from workbench.common.arrays import Floats

UNIFORM_MOMENTS = {
    "minimum": 0.0,
    "maximum": 1.0,
    "mean": 1 / 2,
    "median": 1 / 2,
    "standard deviation": math.sqrt(1 / 12),
    "variance": 1 / 12,
    "skewness": 0.0,
    "kurtosis": 9 / 5,
}


def moments(values: Floats) -> dict[str, float]:
    """The statistics of `UNIFORM_MOMENTS`. As in Naik's table, the standard deviation divides by n − 1."""
    mean = values.mean()
    squares = np.square(values - mean)
    variance = squares.sum() / (len(values) - 1) if len(values) > 1 else math.nan
    with np.errstate(invalid="ignore"):
        skewness, kurtosis = (squares * (values - mean)).mean() / variance**1.5, np.square(squares).mean() / variance**2
    found = values.min(), values.max(), mean, np.median(values), math.sqrt(variance), variance, skewness, kurtosis
    return dict(zip(UNIFORM_MOMENTS, map(float, found), strict=True))


def collinear_pairs(x: Floats) -> list[tuple[int, int]]:
    """Pairs of coordinates, counted from 1, whose projection lies on one straight line."""
    if len(x) < 5:
        return []
    # If all points lie on a line then so do a few, which rules out nearly every column that varies among those few.
    few = x[:256]
    suspects = np.flatnonzero((_on_a_line(few).sum(axis=0) > 1) | (np.ptp(few, axis=0) == 0))
    return [(i + 1, j + 1) for i, j in suspects[np.argwhere(np.triu(_on_a_line(x[:, suspects]), 1))].tolist()]


def _on_a_line(x: Floats) -> np.ndarray:
    centred, varies = x - x.mean(axis=0), np.ptp(x, axis=0) > 0
    centred /= np.linalg.norm(centred, axis=0).clip(1e-300)
    return (np.abs(centred.T @ centred) > 1 - 1e-9) & np.outer(varies, varies)


def empty_cells(x: Floats) -> tuple[int, int, float]:
    """On a square grid with at least four points a cell: its side, the empty cells, and how many
    random points would leave empty."""
    side = 2 ** max(0, (len(x).bit_length() - 3) // 2)
    cells = np.bincount((x[:, 0] * side).astype(int) * side + (x[:, 1] * side).astype(int), minlength=side**2)
    return side, int((cells == 0).sum()), side**2 * (1 - side**-2.0) ** len(x)
