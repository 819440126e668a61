"""Judges a first row of whole numbers, which may be a point, the table's size, or numbered columns."""

import re

import numpy as np

from workbench.common.arrays import Floats
from workbench.files.fields import SPACE, WORD, is_whole
from workbench.files.layout import Layout, stated_sizes

SIZE, NAMES, TITLE = "the size of the table", "the numbers of the columns", "a title"
# pandas writes a random float with at least this many characters.
_FULL_PRECISION = 16


def in_cube(x: Floats) -> bool:
    return x.size > 0 and bool(x.min() >= 0 and x.max() <= 1)


def is_size(numbers: list[int], n: int, dimensions: set[int]) -> bool:
    return numbers == [n] or any(sorted(numbers) == sorted([n, d]) for d in dimensions)


def _lies_apart(top: Floats, rest: Floats) -> bool:
    """Whether some coordinate of `top` is further from the other points than they are from each other."""
    low, high = rest[:, :100].min(axis=0) / 4, rest[:, :100].max(axis=0) / 4
    return len(rest) > 1 and bool((np.abs(top[:100] / 4 - (low + high) / 2) / 1.5 > high - low).any())


def _follows_origin(x: Floats) -> bool:
    """Whether numbers go on from 0 as those of a grid, a lattice or a radical inverse do."""
    if x[0] == 0.5 and (len(x) == 1 or x[1] in (0.25, 0.75)):
        return True
    return len(x) > 1 and min(abs(x[1] / 2 - x[0] + wrap) for wrap in (0, 0.5)) < 1e-4


def _is_header_of_one_column(top: float, rest: Floats, spellings: list[str]) -> bool | None:
    if top or any(map(is_whole, spellings)) or _follows_origin(rest):
        return None if top and min(map(len, spellings)) >= _FULL_PRECISION else False
    # A program that writes a fixed number of decimals would have written 0.000000.
    decimals = [re.fullmatch(r"-?[0-9]+[.,]([0-9]{4,})", text) for text in spellings]
    fixed = all(decimals) and len({len(match[1]) for match in decimals if match}) == 1
    return True if fixed and len(spellings) > 2 and len({len(text.strip("-0.,")) for text in spellings}) > 1 else None


def _is_header(top: Floats, rest: Floats, spellings: list[str]) -> bool | None:
    """For a first row of 0, 1, 2, … or 1, 2, 3, …; None if there is no telling."""
    # A program that writes 0.0 for zero would not have written a coordinate as 0.
    if any(re.fullmatch(r"[-+]?[0-9]+[.,]0", text) for text in spellings) or (top[-1] > 1 and in_cube(rest)):
        return True
    if not (rest[:100, :100] % 1).any():
        return None if top[0] == 0 and rest.min() > 10 * len(top) and _lies_apart(top, rest) else False
    return _is_header_of_one_column(top[0], rest[:, 0], spellings) if len(top) == 1 else None


def judge_first_row(
    x: Floats, layout: Layout, places: list[int] | None, spellings: list[str]
) -> tuple[str, bool | None]:
    """What else the first row of `x` could be, and whether it is that: None if there is no telling.

    `places` are the columns of `x` in the file, if they were chosen.
    """
    top, rest, row = x[0], x[1:], layout.first
    named, numbers = bool(layout.headers) and not layout.unnamed, stated_sizes(row)
    # Under a header it is a point, but between spaces a title can pass for a header.
    if named and row.delimiter != SPACE:
        return "", False
    if len(rest) > 1 and is_size(numbers, len(rest), {len(numbers)}):
        clear = in_cube(rest) or (not named and not any(map(is_whole, spellings)) and _lies_apart(top, rest))
        return SIZE, clear or None
    if any(_counts(top, places, start) for start in (0, 1)):
        verdict = _is_header(top, rest, spellings)
        is_lone_and_long = len(top) == 1 and min(map(len, spellings)) >= _FULL_PRECISION
        return NAMES, bool(verdict) if named and not is_lone_and_long else verdict
    if not named and WORD in row.kinds()[len(layout.pattern) :] and top.max() > 1 and _lies_apart(top, rest):
        return TITLE, in_cube(rest) or None
    if not named and top.min() > 1 and len(rest) > 1 and in_cube(rest[: int(min(top.max(), len(rest)))]):
        return f"names, or a size that does not match the {len(rest):,} rows below,", None
    return "", False


def _counts(top: Floats, places: list[int] | None, start: int) -> bool:
    return all(value == place + start for value, place in zip(top, places or range(len(top)), strict=True))
