"""From a file to numbered lines of text. Every reader comes through here."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from workbench.errors import FileFormatError, LimitError

Line = tuple[int, str]
ZIP_MARK = b"PK\x03\x04"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_KINDS = {
    ZIP_MARK: "a zip archive, such as a workbook or an .npz",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook",
    b"\x1f\x8b": "compressed",
    b"MATLAB 5": "a MAT-file",
    b"MATLAB 7": "a MAT-file",
    b"\x89HDF": "an HDF5 file",
    b"PAR1": "a Parquet file",
    **{b"\x80" + bytes([protocol]): "a pickle, which could run code and is never loaded" for protocol in range(2, 6)},
}
_SPELLINGS = {"\ufeff": "", "\u200b": "", "\x1a": "", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u3000": " "}
_SPELLINGS |= {"−": "-", "–": "-"}
_PIECE = 2**13
_CONTROL = re.compile("[\x00-\x08\x1a\f]")


@contextmanager
def open_within(path: str | Path, greatest: int) -> Iterator[BinaryIO]:
    """The file, ready to be read several times. One that is too large is refused before it is read."""
    with open(Path(path), "rb") as opened:
        # A pipe reports no size and can be read only once, so it is copied, up to the limit.
        file = opened if Path(path).stat().st_size and opened.seekable() else io.BytesIO(opened.read(greatest + 1))
        if file.seek(0, io.SEEK_END) > greatest:
            raise LimitError(f"{path} is larger than the limit of {greatest >> 20:,} MiB")
        file.seek(0)
        yield file


def read_bytes(path: str | Path, greatest: int) -> bytes:
    with open_within(path, greatest) as file:
        return file.read()


def _encoding(file: BinaryIO) -> str:
    file.seek(0)
    head = file.read(2000)
    for mark, kind in _OTHER_KINDS.items():
        if head.startswith(mark):
            raise FileFormatError(f"it is {kind}; save the numbers as CSV or .npy")
    encoding = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    if encoding is None and head.count(0) > len(head) // 4:
        encoding = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    decoder = codecs.getincrementaldecoder(encoding or "utf-8")()
    file.seek(0)
    try:
        while block := file.read(_PIECE):
            decoder.decode(block)
        decoder.decode(b"", final=True)
    except UnicodeError:
        if encoding:
            raise FileFormatError(f"it begins as {encoding.upper()} text but is damaged or binary") from None
        # Digits are the same in every legacy code page.
        return "cp1252"
    return encoding or "utf-8"


def plain_spelling(text: str) -> str:
    """`text` with one spelling for spaces and minus signs."""
    for spelling, plain in _SPELLINGS.items():
        text = text.replace(spelling, plain)
    return text


class Text:
    """A file's numbered lines. Each loop over them reads the file again, so loops must not be nested."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self.encoding = file, _encoding(file)

    def __iter__(self) -> Iterator[Line]:
        self._file.seek(0)
        stream, number = io.TextIOWrapper(self._file, self.encoding, errors="replace"), 0
        try:
            while piece := stream.readline(_PIECE):
                # A long line grows in place, where reading it whole would hold it twice.
                line = piece.removesuffix("\n")
                while not piece.endswith("\n") and (piece := stream.readline(_PIECE)):
                    line += piece.removesuffix("\n")
                if line.isascii() and not _CONTROL.search(line):
                    yield (number := number + 1), line
                    continue
                for part in plain_spelling(line).split("\f"):
                    if _CONTROL.search(part):
                        raise at_line(number + 1, "this is binary data, not text; save as CSV or .npy")
                    yield (number := number + 1), part
        finally:
            # Otherwise the wrapper would close the file.
            if not self._file.closed:
                stream.detach()


def at_line(number: int, reason: str) -> FileFormatError:
    return FileFormatError(f"line {number}: {reason}")
