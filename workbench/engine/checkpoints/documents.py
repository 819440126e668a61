"""Files of versioned JSON, and saving one while work goes on."""

import contextlib
import json
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from workbench.common.output import write_atomically
from workbench.common.types import Json
from workbench.errors import LimitError
from workbench.version import __version__

GREATEST_FILE = 2**30
# Saving takes at most about one part in this many of the time.
_WORK_TO_SAVING = 30


def write_document(path: str | Path, kind: str, version: int, content: Json) -> None:
    head = {"format": f"qmc-workbench {kind}", "version": version, "written_by": __version__}
    with write_atomically(path) as file:
        file.write(json.dumps(head | content, allow_nan=False).encode())


def field(record: Json, name: str, kind: type) -> Any:
    if not isinstance(record, dict) or not isinstance(record.get(name), kind):
        raise ValueError(f"its field {name!r} is missing or is not of type {kind.__name__}")
    return record[name]


@contextlib.contextmanager
def reading_document(path: str | Path, kind: str, version: int) -> Iterator[Json]:
    """The content of a file of this version or an earlier one. A ValueError in the block is reported as damage."""
    if Path(path).stat().st_size > GREATEST_FILE:
        raise LimitError(f"{path} is larger than the limit of {GREATEST_FILE >> 20:,} MiB")
    try:
        document = json.loads(Path(path).read_bytes())
        if field(document, "format", str) != f"qmc-workbench {kind}":
            raise ValueError(f"its format is {document['format'][:40]!r}, not 'qmc-workbench {kind}'")
        if not 1 <= field(document, "version", int) <= version:
            raise ValueError(
                f"it has format version {document['version']}, and this release reads up to {version}; "
                "upgrade qmc-workbench"
            )
        yield document
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} cannot be read as {'an' if kind[0] in 'aeiou' else 'a'} {kind}: {error}") from None


def has_content(path: str | Path) -> bool:
    """An empty file, such as a fresh temporary one, holds nothing to resume or to lose."""
    return Path(path).is_file() and Path(path).stat().st_size > 0


def saving(steps: Iterator[Any], save: Callable[[], None]) -> Iterator[Any]:
    """The same steps, with `save` called before the first, as often as is cheap, and however they end."""

    def next_due() -> float:
        began = time.monotonic()
        save()
        return time.monotonic() + _WORK_TO_SAVING * (time.monotonic() - began)

    due = next_due()
    try:
        for step in steps:
            if time.monotonic() >= due:
                due = next_due()
            yield step
    finally:
        save()
