"""The distributions that failures are sampled from.

A quadratic ĝ tilts the standard normal φ into another normal, q ∝ φ·exp(−λĝ), where λ makes E_q ĝ = 0 (Glasserman,
Heidelberger and Shahabuddin, 2000). On all of {ĝ < 0} the weight φ/q is then at most E exp(−λĝ), whether that set is a
half-space, a paraboloid, an island or the outside of a sphere. The *gap* λĝ(z) is the logarithm of the weight at z
over that bound, so a failure with a great gap is one that the piece does not account for.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats, inside_cube
from workbench.problems.normals import quantiles
from workbench.studies.probability.fitting import Fit
from workbench.studies.probability.quadratic import Quadratic

UNEXPLAINED = 2.5
"""A failure with a greater gap to every piece is a surprise."""
SKIRT = 6.0
"""A piece's wider normal reaches failures up to this gap."""
# The share of a piece's points that come from a wider normal, and that of all points which come from φ itself.
_WIDE_SHARE, _PLAIN_SHARE = 0.25, 0.02
_GREATEST_FUZZ = 1.0
# A fit with less fuzz than this claims to be exact, so a failure beyond the second gap is of another region.
_EXACT, _BEYOND_EXACT = 0.02, 0.25


class Normal(NamedTuple):
    """Independent normals along `axes`, which are the scores' own if None. `means` are along them too."""

    means: Floats
    spreads: Floats
    axes: Floats | None = None

    @classmethod
    def around(cls, centre: Floats, spread: float) -> "Normal":
        return cls(centre, np.full(len(centre), spread))

    @property
    def centre(self) -> Floats:
        return self.means if self.axes is None else self.axes @ self.means

    @property
    def widest_axis(self) -> Floats:
        return (np.eye(len(self.means)) if self.axes is None else self.axes)[:, np.argmax(self.spreads)]

    def scores(self, standard: Floats) -> Floats:
        t = self.means + self.spreads * standard
        return t if self.axes is None else t @ self.axes.T

    @property
    def log_ratio(self) -> Quadratic:
        """log(q/φ)."""
        precisions = self.spreads**-2.0
        constant = -np.log(self.spreads).sum() - precisions @ np.square(self.means) / 2
        return Quadratic(float(constant), precisions * self.means, 1 - precisions, self.axes)

    def widened(self) -> "Normal":
        """Nearer to φ where it is narrow, and a little wider all round."""
        spreads = np.maximum(self.spreads, np.minimum(2 * self.spreads, 1))
        return self._replace(spreads=spreads * (1 + min(0.5, len(spreads) ** -0.5)))

    def divergence(self, other: "Normal") -> float:
        """Kullback and Leibler's, of this from `other`."""
        own, theirs = (np.eye(len(self.means)) if each.axes is None else each.axes for each in (self, other))
        spread = np.square((theirs.T @ own) * self.spreads / other.spreads[:, None]).sum()
        shift = np.square((self.centre @ theirs - other.means) / other.spreads).sum()
        return float((spread + shift - len(self.means)) / 2 + np.log(other.spreads / self.spreads).sum())


class Piece(NamedTuple):
    fit: Fit
    tilt: float
    """λ."""
    normal: Normal
    falls_short: bool
    """Whether the reach held λ back, so that the points do not reach the fit's limit surface."""

    @classmethod
    def tilted(cls, fit: Fit, reach: float, least_spread: float = 0.0) -> "Piece":
        """It diverges from φ no more than a unit normal at the distance `reach`, nor narrows below `least_spread`."""
        constant, slopes, curvatures, axes = fit.margin
        size = max(float(np.sqrt(slopes @ slopes + curvatures @ curvatures)), 1e-12)
        low, high = 0.0, 1e9 / size if curvatures.min() > -1e-9 * size else -1 / curvatures.min()
        # The mean of ĝ falls with λ and the divergence rises, so a grid that is refined finds where either ends.
        for shares in (np.geomspace(1e-13, 1, 64), *[np.linspace(0, 1, 32)] * 4):
            tilts = low + (high - low) * shares[:, None]
            variances = 1 / (1 + tilts * curvatures).clip(1e-12)
            means = -tilts * slopes * variances
            squares = np.square(means) + variances
            levels = constant + means @ slopes + squares @ curvatures / 2
            is_near = (squares - 1 - np.log(variances)).sum(axis=1) < reach**2
            is_allowed = (levels > 0) & is_near & (variances.min(axis=1) >= least_spread**2)
            last = int(np.clip(np.count_nonzero(is_allowed), 1, len(tilts) - 1)) - 1
            low, high = tilts[last, 0], tilts[last + 1, 0]
        normal = Normal(means[last], np.sqrt(variances[last]), axes)
        return cls(fit, float(low), normal, not is_near[last + 1])

    def change_from(self, other: "Piece") -> float:
        """The divergence of their normals, or half the logarithm of their masses' ratio if that is more."""
        log_ratio = np.log(max(self.mass, 1e-300) / max(other.mass, 1e-300))
        return max(self.normal.divergence(other.normal), abs(float(log_ratio)) / 2)

    def gaps(self, z: Floats) -> Floats:
        return self.tilt * self.fit.margin(z)

    @property
    def bound(self) -> float:
        """E exp(−λĝ): the weight on the fit's limit surface, and Chernoff's bound on its probability."""
        return float(np.exp(min(-self.normal.log_ratio.constant - self.tilt * self.fit.margin.constant, 0)))

    @property
    def mass(self) -> float:
        """The saddlepoint approximation of P(ĝ < 0), which is exact for a half-space."""
        from scipy.special import erfcx

        return self.bound * float(erfcx(self._spread_of_gaps / np.sqrt(2))) / 2

    @property
    def _spread_of_gaps(self) -> float:
        (_, slopes, curvatures, _), (means, spreads, _) = self.fit.margin, self.normal
        variance = (
            np.square((slopes + curvatures * means) * spreads).sum() + np.square(curvatures * spreads**2).sum() / 2
        )
        return self.tilt * float(np.sqrt(variance))

    @property
    def defence(self) -> Normal:
        """A wider normal, tilted only as far as suits a margin that is the fit plus noise of the size of its blur."""
        noise = min(self.tilt * self.fit.blur / max(self._spread_of_gaps, 1e-300), 0.6)
        tilt, (_, slopes, curvatures, axes) = self.tilt / (1 + noise**2), self.fit.margin
        variances = 1 / (1 + tilt * curvatures).clip(1e-12)
        spreads = np.maximum(np.sqrt(variances), self.normal.spreads)
        return Normal(-tilt * slopes * variances, spreads, axes).widened()

    @property
    def fuzz(self) -> float:
        """The fit's blur, as a gap. Its errors are not believed to have normal tails beyond this."""
        return min(self.tilt * self.fit.blur, _GREATEST_FUZZ)

    def chances(self, z: Floats) -> Floats:
        """The chance that each point fails, by the fit and its errors."""
        from scipy.special import ndtr

        return ndtr(-self.fit.margin(z) / min(self.fit.blur, _GREATEST_FUZZ / max(self.tilt, 1e-300)))


def least_gaps(pieces: Sequence[Piece], z: Floats) -> Floats:
    """How far each point is from the nearest piece, beyond what the errors of its fit allow."""
    return np.min([np.full(len(z), np.inf), *(piece.gaps(z) - 2 * piece.fuzz for piece in pieces)], axis=0)


def are_surprises(pieces: Sequence[Piece], z: Floats, allowed: float = UNEXPLAINED) -> np.ndarray:
    """Which of these failures no piece accounts for. One that is not exact is `allowed` so great a gap."""
    found = np.ones(len(z), bool)
    for piece in pieces:
        found &= least_gaps([piece], z) > (_BEYOND_EXACT if piece.fuzz < _EXACT else allowed)
    return found


class Draw(NamedTuple):
    """Points of a mixture, and what the pieces say about each."""

    z: Floats
    weights: Floats
    """φ/q."""
    chances: Floats
    owners: np.ndarray
    """The piece whose density is greatest there."""

    def at(self, rows: np.ndarray) -> "Draw":
        return Draw(*(each[rows] for each in self))


class Mixture:
    """The pieces' normals, wider ones, and φ, which keeps every weight finite."""

    def __init__(self, pieces: Sequence[Piece]) -> None:
        self.pieces, self.dimension = tuple(pieces), len(pieces[0].normal.means)
        bounds = np.array([piece.bound for piece in pieces]).clip(1e-300)
        # A slight piece may be greater than its fit says, so it gets more than its share.
        shares = (bounds / bounds.max()) ** 0.75
        shares *= (1 - _PLAIN_SHARE) / shares.sum()
        self.bound = float(bounds @ (bounds / shares) / bounds.sum() / (1 - _WIDE_SHARE / 2))
        """The usual weight on the limit surface."""
        self._normals = [each for piece in pieces for each in (piece.normal, piece.defence)]
        self._normals.append(Normal.around(np.zeros(self.dimension), 1))
        self._shares = np.r_[np.outer(shares, [1 - _WIDE_SHARE, _WIDE_SHARE]).ravel(), _PLAIN_SHARE]
        self._log_ratios = [each.log_ratio for each in self._normals]

    def draw(self, u: Floats) -> Draw:
        """The first coordinate of `u` chooses the normal, and the others a point of it."""
        chosen = np.searchsorted(np.cumsum(self._shares[:-1]), u[:, 0])
        z = quantiles(inside_cube(u[:, 1:]))
        for number in np.unique(chosen):
            z[chosen == number] = self._normals[number].scores(z[chosen == number])
        return self.read(z)

    def read(self, z: Floats) -> Draw:
        logs = np.array([ratio(z) for ratio in self._log_ratios]) + np.log(self._shares)[:, None]
        owners, top = logs[:-1].argmax(axis=0) // 2, logs.max(axis=0)
        chances = np.empty(len(z))
        for number in np.unique(owners):
            chances[owners == number] = self.pieces[number].chances(z[owners == number])
        weights = np.exp(-top) / np.exp(logs - top).sum(axis=0)
        return Draw(z, weights, chances, owners)
