"""What a reader left out of a file."""

from collections.abc import Iterable
from itertools import islice


class Notes:
    """`warnings` are those of `all` that concern data, or what could be taken for it."""

    def __init__(self) -> None:
        self.all: list[str] = []
        self.warnings: list[str] = []

    def add(self, note: str, *, warn: bool) -> None:
        self.all.append(note)
        if warn:
            self.warnings.append(note)


def listed(noun: str, items: Iterable[object], count: int) -> str:
    """Such as 'line 3', 'lines 3 and 5' or 'lines 1, 2, 3, 4, 5 and 7 more'."""
    shown = [str(item) for item in islice(items, 5)]
    if count > 5:
        shown.append(f"{count - 5:,} more")
    return f"{noun} {shown[0]}" if count == 1 else f"{noun}s {', '.join(shown[:-1])} and {shown[-1]}"
