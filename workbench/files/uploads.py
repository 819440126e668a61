"""A visitor's file: points, or a generator of them."""

import hashlib
import io
import re
from dataclasses import dataclass, field

from workbench.common.arrays import Floats
from workbench.errors import FileFormatError, LimitError
from workbench.files.generators import generator_format, parse_generator
from workbench.files.notes import Notes
from workbench.files.points import BINARY_MARKS, parse_points
from workbench.files.text import Text
from workbench.points.base import PointSet

GREATEST_UPLOAD = 8 * 2**20
GREATEST_UNPACKED = 32 * 2**20
GREATEST_POINTS = 2**16
GREATEST_DIMENSION = 1000


@dataclass(frozen=True, eq=False)
class Upload:
    name: str
    digest: str
    content: bytes = field(repr=False)
    source: Floats | PointSet = field(repr=False)
    notes: tuple[str, ...] = ()
    """What was left out of the file."""


def _is_generator(content: bytes) -> bool:
    if content.startswith(BINARY_MARKS):
        return False
    lines = Text(io.BytesIO(content))
    name = generator_format(lines)
    # `# sobol` is also a natural comment above Sobol' points, which have fractions.
    return bool(name) and not (
        name == "sobol" and any(re.match(r"[^#]*(\.[0-9]|\b0,[0-9])", text) for _, text in lines)
    )


def read_upload(name: str, content: bytes) -> Upload:
    name = "".join(filter(str.isprintable, name))[:100]
    if len(content) > GREATEST_UPLOAD:
        raise LimitError(
            f"{name} is larger than {GREATEST_UPLOAD >> 20} MiB; `qmc-workbench assess` takes larger files"
        )
    notes = Notes()
    try:
        source = parse_generator(content) if _is_generator(content) else parse_points(content, notes, GREATEST_UNPACKED)
    except FileFormatError as error:
        hint = " (Such options are those of wb.read_points.)" if re.search("give [a-z]+=|columns=", str(error)) else ""
        raise FileFormatError(f"{name}: {error}.{hint}") from None
    if not isinstance(source, PointSet) and not (
        2 <= len(source) <= GREATEST_POINTS and source.shape[1] <= GREATEST_DIMENSION
    ):
        raise LimitError(
            f"{name} has {len(source):,} points in {source.shape[1]:,} dimensions; the page takes 2 to "
            f"{GREATEST_POINTS:,} in up to {GREATEST_DIMENSION:,}, and `qmc-workbench assess` takes more"
        )
    # The page has no options, so its notes advise none.
    shown = tuple(re.sub(r" \([a-z]+=[^()]*\)$", "", note) for note in notes.all)
    return Upload(name, hashlib.sha256(name.encode() + content).hexdigest(), content, source, shown)
