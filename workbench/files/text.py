"""From a file to numbered lines of text. Every reader comes through here."""

import codecs
import re
from pathlib import Path

from workbench.errors import FileFormatError, LimitError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_KINDS = {
    b"PK\x03\x04": "a zip archive, such as a workbook or an .npz",
    b"\xd0\xcf\x11\xe0": "an old Excel workbook",
    b"\x1f\x8b": "compressed",
    b"MATLAB 5": "a MAT-file",
    b"MATLAB 7": "a MAT-file",
    b"\x89HDF": "an HDF5 file",
    b"PAR1": "a Parquet file",
    **{b"\x80" + bytes([protocol]): "a pickle, which could run code and is never loaded" for protocol in range(2, 6)},
}
_SPELLINGS = {"\ufeff": "", "\u200b": "", "\x1a": "", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u3000": " "}
_SPELLINGS |= {"−": "-", "–": "-", "\r\n": "\n", "\r": "\n", "\f": "\n"}


def read_bytes(path: str | Path, greatest: int) -> bytes:
    """The file's content. One that is too large is refused before it is read."""
    with open(Path(path), "rb") as file:
        size = Path(path).stat().st_size
        # A pipe reports no size, so it is read up to the limit.
        content = b"" if size > greatest else file.read(None if size else greatest + 1)
    if max(size, len(content)) > greatest:
        raise LimitError(f"{path} is larger than the limit of {greatest >> 20:,} MiB")
    return content


def _decode(content: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    head = content[:2000]
    if encoding is None and head.count(0) > len(head) // 4:
        encoding = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise FileFormatError(f"it begins as {encoding.upper()} text but is damaged or binary") from None
        # Digits are the same in every legacy code page, and the words around them are not used.
        return content.decode("cp1252", errors="replace")


def text_lines(content: bytes) -> list[str]:
    """The lines, with one spelling for line ends, spaces and minus signs."""
    for mark, kind in _OTHER_KINDS.items():
        if content.startswith(mark):
            raise FileFormatError(f"it is {kind}; save the numbers as CSV or .npy")
    text = _decode(content)
    for spelling, plain in _SPELLINGS.items():
        text = text.replace(spelling, plain)
    if binary := re.search("[\x00-\x08]", text):
        raise at_line(text.count("\n", 0, binary.start()) + 1, "this is binary data, not text; save as CSV or .npy")
    return text.split("\n")


def at_line(number: int, reason: str) -> FileFormatError:
    return FileFormatError(f"line {number}: {reason}")
