"""Random designs of a fixed size."""

from workbench.common.arrays import Floats, Words
from workbench.kernels.designs import fill_latin_hypercube, fill_stratified
from workbench.points.base import PointSet


class _Design(PointSet):
    is_sequence = False

    def check_span(self, span: range) -> None:
        super().check_span(span)
        if span.start:
            raise ValueError(
                f"{type(self).__name__} is a design of fixed size, not a sequence, so it has no start=; "
                "ask for all of its points at once, or use a sequence such as Sobol"
            )


class LatinHypercube(_Design):
    """n points with exactly one in each of n equal slices of every axis. Not a sequence.

    Parameters
    ----------
    dimension : int
        The number of coordinates of a point.
    seed : int
        Drawn once, and kept here, if none is given.

    Examples
    --------
    >>> sorted((LatinHypercube(2, seed=1).points(4)[:, 0] * 4).astype(int).tolist())
    [0, 1, 2, 3]
    """

    title = "Latin hypercube"

    def fill(self, out: Floats, seeds: Words, start: int, span: range) -> None:
        fill_latin_hypercube(len(span), seeds, start, out)


class Stratified(_Design):
    """One random point in each of n boxes of equal volume: a regular grid if n = k^d. Not a sequence.

    Parameters
    ----------
    dimension : int
        The number of coordinates of a point.
    seed : int
        Drawn once, and kept here, if none is given.

    Examples
    --------
    >>> (Stratified(2, seed=1).points(4) * 2).astype(int).tolist()
    [[0, 0], [0, 1], [1, 0], [1, 1]]
    """

    title = "stratified"

    def fill(self, out: Floats, seeds: Words, start: int, span: range) -> None:
        fill_stratified(len(span), seeds, start, out)
