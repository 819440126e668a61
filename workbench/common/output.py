"""Writing files without harming what is there, and text that spreadsheets leave as text."""

import contextlib
import csv
import errno
import io
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

_ROOM, _ELSEWHERE = "free some space, or choose another disk", "choose a folder that you can write to"
_CURES = {errno.ENOSPC: _ROOM, errno.EDQUOT: _ROOM, errno.EFBIG: _ROOM}


def _cannot_write(path: str | Path, code: int) -> OSError:
    """The subclass that goes with `code`, such as PermissionError."""
    return OSError(code, f"cannot write {path}: {os.strerror(code).lower()}; {_CURES.get(code, _ELSEWHERE)}")


def check_target(path: str | Path) -> None:
    """Refuse a path that cannot become a file; worth calling before long work."""
    if Path(path).is_dir():
        raise IsADirectoryError(f"{path} is a folder; give the name of a file")
    if not Path(path).parent.is_dir():
        raise FileNotFoundError(f"cannot write {path}: the folder {Path(path).parent} does not exist")
    if not _is_stream(path) and not os.access(Path(path).resolve().parent, os.W_OK):
        raise _cannot_write(path, errno.EACCES)


def _is_stream(path: str | Path) -> bool:
    return Path(path).exists() and not Path(path).is_file()


@contextlib.contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    draft = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with open(draft, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        # On a read-only disk this fails even if there is no draft.
        with contextlib.suppress(OSError):
            draft.unlink()


@contextlib.contextmanager
def write_atomically(path: str | Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once it is whole. A failure to write it names `path`."""
    check_target(path)
    try:
        # A pipe or a device cannot be replaced, and holds nothing to lose.
        with open(path, "wb") if _is_stream(path) else _replacing(Path(path).resolve()) as file:
            yield file
    except OSError as error:
        is_of_another_file = error.filename and not str(error.filename).endswith((".part", Path(path).name))
        if error.errno is None or is_of_another_file:
            raise
        raise _cannot_write(path, error.errno) from None


def harmless_cell(value: object) -> Any:
    if isinstance(value, str) and (value.lstrip()[:1] in tuple("=+-@") or value[:1] in tuple("\t\r")):
        return "'" + value
    return "" if value != value else value


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    """CSV in which text that a spreadsheet would run as a formula has an apostrophe in front."""
    text = io.StringIO()
    csv.writer(text).writerows(map(harmless_cell, row) for row in rows)
    return text.getvalue()
