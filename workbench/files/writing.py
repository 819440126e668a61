"""Streams a point set to a file, in constant memory, so that it reads back exactly."""

from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from workbench.common.arrays import Floats
from workbench.points.base import PointSet


def point_batches(points: PointSet, span: range, numbers: int = 2**18) -> Iterator[Floats]:
    """The points of `span`, about `numbers` coordinates at a time."""
    rows = max(1, numbers // points.dimension)
    for first in range(0, len(span), rows):
        yield points.part(span[first : first + rows], span)


def write_csv(file: BinaryIO, points: PointSet, span: range) -> None:
    """A header, then each number in the fewest digits that read back as the same float."""
    points.check_span(span)
    file.write((",".join(f"x{j + 1}" for j in range(points.dimension)) + "\n").encode())
    line = ",".join(["%r"] * points.dimension) + "\n"
    for block in point_batches(points, span, 2**13):
        file.write((line * len(block) % tuple(block.ravel().tolist())).encode())


def write_npy(file: BinaryIO, points: PointSet, span: range) -> None:
    points.check_span(span)
    header = {"descr": "<f8", "fortran_order": False, "shape": (len(span), points.dimension)}
    np.lib.format.write_array_header_1_0(file, header)
    for block in point_batches(points, span):
        file.write(block.astype("<f8", copy=False).tobytes())
