"""The pictures of the home page, as SVG: an emblem of each chapter's idea, in the palette's colours."""

import functools
import itertools
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from workbench.plots.palette import PALETTE

# A picture is 200 units wide and 100 high, with the origin at its lower left corner.
_HEIGHT = 100


def _colour(name: str) -> str:
    return PALETTE[name].mark if name in PALETTE else f"var(--{name})"


def _places(x: ArrayLike, y: ArrayLike) -> list[str]:
    return [f"{a:.1f} {_HEIGHT - b:.1f}" for a, b in zip(*map(np.ravel, np.broadcast_arrays(x, y)), strict=True)]


def _stroke(path: str, colour: str, width: float, dashed: bool = False) -> str:
    dashes = ' stroke-dasharray="3 4"' if dashed else ""
    return f'<path d="{path}" stroke="{_colour(colour)}" stroke-width="{width}"{dashes}/>'


def _dots(x: ArrayLike, y: ArrayLike, colour: str, size: float = 4) -> str:
    return _stroke("".join(f"M{place}h0" for place in _places(x, y)), colour, size)


def _line(x: ArrayLike, y: ArrayLike, colour: str, width: float = 1.8, dashed: bool = False) -> str:
    return _stroke("M" + "L".join(_places(x, y)), colour, width, dashed)


def _svg(inside: str, box: str = "0 0 200 100", label: str = "") -> str:
    meaning = f'role="img" aria-label="{label}"' if label else 'aria-hidden="true"'
    return f'<svg viewBox="{box}" {meaning} fill="none" stroke-linecap="round" stroke-linejoin="round">{inside}</svg>'


def _even(digits: int) -> np.ndarray:
    """The first two coordinates of 2^digits Sobol' points, each in the middle of its cell, as two rows.

    They are worked out here so that the home page need not wait for a kernel to compile.
    """
    points, direction = np.zeros((2, 1), int), 1 << (digits - 1)
    for k in range(digits):
        points = np.hstack([points, points ^ [[1 << (digits - 1 - k)], [direction]]])
        direction ^= direction >> 1
    return (points + 0.5) / 2**digits


def _averages() -> str:
    def height(x: np.ndarray) -> np.ndarray:
        return 22 + 60 * np.exp(-(((x - 88) / 36) ** 2))

    x, nodes = np.linspace(14, 186, 60), 14 + 172 * _even(4)[0]
    stems = "".join(_line(a, [14, b], "sobol", 0.7) for a, b in zip(nodes, height(nodes), strict=True))
    mean = _line([14, 186], height(nodes).mean(), "truth", dashed=True)
    return _line(x, height(x), "ink", 1.2) + stems + mean + _dots(nodes, height(nodes), "sobol", 5)


def _evenness() -> str:
    parts, (x, y) = [], _even(3)
    for left, columns in ((12, 8), (74, 4), (136, 2)):
        parts += [_line(a, [24, 76], "edge", 0.5) for a in np.linspace(left, left + 52, columns + 1)]
        parts += [_line([left, left + 52], b, "edge", 0.5) for b in np.linspace(24, 76, 8 // columns + 1)]
        parts.append(_dots(left + 52 * x, 24 + 52 * y, "sobol", 4.5))
    return "".join(parts)


def _error_bars() -> str:
    bars = zip(np.linspace(20, 180, 15), 50 + 9 * np.random.default_rng(3).standard_normal(15), strict=True)
    coloured = ((x, y, "sobol" if abs(y - 50) <= 19 else "fault") for x, y in bars)
    drawn = "".join(_line(x, [y - 17, y + 17], colour, 1.5) + _dots(x, y, colour, 4.5) for x, y, colour in coloured)
    return _line([10, 190], 50, "truth", dashed=True) + drawn


def _dimension() -> str:
    tops = enumerate(16 + 68 * 0.68 ** np.arange(14))
    return "".join(_line(22 + 12 * k, [16, top], "method" if k < 3 else "random", 7) for k, top in tops)


def _paths() -> str:
    x, y = np.linspace(14, 186, 65), np.cumsum(np.random.default_rng(11).standard_normal(65))
    y = 16 + 68 * (y - y.min()) / np.ptp(y)
    return _line(x, y, "random", 1) + _line(x[::16], y[::16], "method") + _dots(x[::16], y[::16], "method", 5.5)


def _jumps() -> str:
    x = np.linspace(14, 186, 60)
    jump = _line([14, 100, 100, 186], [80, 80, 20, 20], "plain", dashed=True)
    return jump + _line(x, 50 - 30 * np.tanh((x - 100) / 24), "method", 2.4)


def _symmetry() -> str:
    angles = 0.35 + np.arange(6) * np.pi / 3
    x, y = 100 + 36 * np.cos(angles), 50 + 36 * np.sin(angles)
    circle = np.linspace(0, 2 * np.pi, 60)
    spokes = "".join(_line(x[k::3], y[k::3], "edge", 0.6) for k in range(3))
    ring = _line(100 + 36 * np.cos(circle), 50 + 36 * np.sin(circle), "edge", 0.6, dashed=True)
    return ring + spokes + _dots(x[1:], y[1:], "method", 8) + _dots(x[0], y[0], "ink", 8)


def _peaks() -> str:
    def gathered(u: np.ndarray) -> np.ndarray:
        return 0.3 * (2 * u - 1) + 0.7 * (2 * u - 1) ** 5

    edges, (x, y) = gathered(np.linspace(0, 1, 13)), gathered(_even(7))
    across = "".join(
        _line(100 + 86 * e, [10, 90], "edge", 0.3) + _line([14, 186], 50 + 40 * e, "edge", 0.3) for e in edges
    )
    return across + _dots(100 + 86 * x, 50 + 40 * y, "method", 2.6)


def _savings() -> str:
    x = np.linspace(14, 186, 80)
    control, rest = 26 + 56 * ((x - 14) / 172) ** 1.6, 3.5 * np.sin(x / 8)
    return (
        _line(x, control + rest + 4, "ink", 1.2)
        + _line(x, control + 4, "plain", dashed=True)
        + _line(x, 14 + rest, "method", 2.2)
    )


def _chains() -> str:
    rng, x = np.random.default_rng(2), np.linspace(18, 182, 7)
    states = np.linspace(18, 82, 7)
    moves = (np.argsort(np.argsort(np.arange(7) + 1.3 * rng.standard_normal(7))) for _ in x[1:])
    lines = "".join(
        _line(pair, [states[k], states[to]], "edge", 0.7)
        for pair, move in zip(itertools.pairwise(x), moves, strict=True)
        for k, to in enumerate(move)
    )
    return lines + _dots(x[:, None], states, "method", 5)


def _levels() -> str:
    rows = ((80 - 20 * level, np.linspace(20, 180, 2 ** (level + 1) + 1)) for level in range(4))
    return "".join(_line([20, 180], y, "edge", 0.7) + _dots(x, y, "method", 3 + 12 / len(x)) for y, x in rows)


def _any_other() -> str:
    x, y = _even(6)
    return _dots(14 + 172 * x, 12 + 76 * y, "sobol")


_CHAPTERS: dict[str, Callable[[], str]] = {
    "averages": _averages,
    "evenness": _evenness,
    "error-bars": _error_bars,
    "dimension": _dimension,
    "paths": _paths,
    "jumps": _jumps,
    "symmetry": _symmetry,
    "peaks": _peaks,
    "savings": _savings,
    "chains": _chains,
    "levels": _levels,
}


@functools.cache
def of_chapter(name: str) -> str:
    return _svg(_CHAPTERS.get(name, _any_other)())


@functools.cache
def hero() -> str:
    parts = []
    for left, name, title, (x, y) in (
        (1, "random", "256 random points", np.random.default_rng(4).random((2, 256))),
        (105, "sobol", "256 even points", _even(8)),
    ):
        parts.append(f'<rect x="{left}" y="3" width="94" height="94" rx="4" fill="var(--wash)"/>')
        parts.append(_dots(left + 3 + 88 * x, 6 + 88 * y, name, 2.3))
        words = f'font-size="6.5" font-weight="600" text-anchor="middle" fill="var(--tint-{name})"'
        parts.append(f'<text x="{left + 47}" y="107" {words}>{title}</text>')
    return _svg("".join(parts), "0 0 200 111", "Random points leave gaps and clumps; even points fill the square")


@functools.cache
def logo() -> str:
    x, y = _even(3)
    return _svg(_dots(6 + 88 * x, 6 + 88 * y, "sobol", 21), "0 0 100 100")
