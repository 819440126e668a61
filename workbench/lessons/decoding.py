"""The text of a lesson, however an editor saved it."""

import codecs
import re
from pathlib import Path

from workbench.errors import FileFormatError

GREATEST_SIZE = 2**18
TYPEWRITER = str.maketrans("‘’′ʼ´`“”„−–‑", "''''''\"\"\"---")
_MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
# What another code page, or UTF-8 with a stray byte, looks like when it is read as Windows-1252.
_GARBLED = re.compile(
    r"[À-ÿ]{4}|[ÂÃ][\xa0-¿]|â€|[a-z][À-ÖØ-ÞŠŽŒŸ]|[A-Za-z][¡-¬¯³¹¾¿ƒ]+[a-z]|[^\x00-\x7f\xa0]{6}|\ufffd"
)


def mistake(path: Path, number: int, reason: str) -> FileFormatError:
    return FileFormatError(f"{path}, line {number}: {reason}")


def _decoded(path: Path, content: bytes) -> str:
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), "utf-8-sig")
    if content[:2] in (b"#\x00", b"\x00#"):
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        text = content.decode("cp1252", errors="replace")
        if encoding == "utf-8-sig" and not content.startswith(codecs.BOM_UTF8) and not _GARBLED.search(text):
            return text
        reason = "this text is neither Unicode nor Windows-1252; save the file as UTF-8"
        raise mistake(path, content.count(b"\n", 0, error.start) + 1, reason) from None


def lesson_text(path: Path) -> str:
    if path.stat().st_size > GREATEST_SIZE:
        raise mistake(path, 1, f"a lesson may take {GREATEST_SIZE // 1024} KiB; split it")
    # Some keyboards type a no-break space after #, which would then begin no heading.
    return re.sub(r"\r\n?", "\n", _decoded(path, path.read_bytes())).replace("#\u00a0", "# ")
