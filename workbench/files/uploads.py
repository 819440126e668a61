"""A visitor's file: points, or a generator of them."""

import hashlib
from dataclasses import dataclass, field

from workbench.arrays import Floats
from workbench.errors import FileFormatError, LimitError
from workbench.files.generators import generator_format, parse_generator
from workbench.files.points import parse_points
from workbench.files.text import text_lines
from workbench.points.base import PointSet

GREATEST_UPLOAD = 8 * 2**20
GREATEST_POINTS = 2**16
GREATEST_DIMENSION = 1000


@dataclass(frozen=True, eq=False)
class Upload:
    name: str
    digest: str
    content: bytes = field(repr=False)
    source: Floats | PointSet = field(repr=False)


def read_upload(name: str, content: bytes) -> Upload:
    name = "".join(filter(str.isprintable, name))[:100]
    if len(content) > GREATEST_UPLOAD:
        raise LimitError(
            f"{name} is larger than {GREATEST_UPLOAD >> 20} MiB; `qmc-workbench assess` takes larger files"
        )
    try:
        is_generator = not content.startswith(b"\x93NUMPY") and generator_format(text_lines(content))
        source = parse_generator(content) if is_generator else parse_points(content)
    except FileFormatError as error:
        hint = " (Such options are those of wb.read_points.)" if "; give " in str(error) else ""
        raise FileFormatError(f"{name}: {error}.{hint}") from None
    if not isinstance(source, PointSet) and not (
        2 <= len(source) <= GREATEST_POINTS and source.shape[1] <= GREATEST_DIMENSION
    ):
        raise LimitError(
            f"{name} has {len(source):,} points in {source.shape[1]:,} dimensions; the page takes 2 to "
            f"{GREATEST_POINTS:,} in up to {GREATEST_DIMENSION:,}, and `qmc-workbench assess` takes more"
        )
    return Upload(name, hashlib.sha256(name.encode() + content).hexdigest(), content, source)
