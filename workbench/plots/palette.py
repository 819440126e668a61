"""The colours of the product. Each means one thing, on every page, and a lesson's words can take it by its name."""

from typing import NamedTuple


class Colour(NamedTuple):
    mark: str
    """For lines and points: a middle tone, which shows on both themes."""
    on_light: str
    on_dark: str
    """For words, which need more contrast than marks do."""
    meaning: str


PALETTE = {
    "random": Colour("#8a8f98", "#5b616b", "#b4b9c2", "random points"),
    "sobol": Colour("#2b7fd4", "#1763b0", "#7db8f2", "Sobol' points"),
    "halton": Colour("#e2711d", "#a84a05", "#f5a464", "Halton points"),
    "other": Colour("#18a5b5", "#08707c", "#5fd0dd", "other points: a grid, strata, a lattice, another sequence"),
    "truth": Colour("#2a9d5c", "#17713e", "#6ed39a", "the true value, or the exact curve"),
    "method": Colour("#9b5de5", "#7637c2", "#c6a1f5", "the technique that a page teaches"),
    "plain": Colour("#b8922a", "#7d6008", "#e0c061", "the plainer technique that it is compared with"),
    "fault": Colour("#e0446d", "#bb1f4b", "#f590aa", "what goes wrong: a gap, a miss, a bias"),
}


def _between(first: str, second: str, share: float) -> str:
    channels = zip(bytes.fromhex(first[1:]), bytes.fromhex(second[1:]), strict=True)
    return "#" + "".join(f"{round(a + share * (b - a)):02x}" for a, b in channels)


def tone(name: str, step: int) -> str:
    """A lighter (1) or darker (−1) mark, for another curve in the same role."""
    mark = PALETTE[name].mark
    return _between(mark, "#ffffff", 0.38) if step > 0 else _between(mark, "#000000", 0.28)


# The role of each mark, in any of its tones.
ROLES = {mark: name for name, colour in PALETTE.items() for mark in (colour.mark, tone(name, 1), tone(name, -1))}

# For a curve that a lesson is not speaking of. Half transparent, it recedes on both themes.
FADED = PALETTE["random"].mark + "80"
# From low to high. It has no hue to speak of, so that the marks stand out on it.
HEAT = tuple(_between("#f1f3f6", "#4a5362", step / 255) for step in range(256))
