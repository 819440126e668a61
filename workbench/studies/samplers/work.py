"""The work of a Metropolis or Gibbs sampler."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats, read_only, real_columns
from workbench.engine.chains.walks import Position, Sampler, Walk
from workbench.engine.runner import Runner
from workbench.engine.sums import Outputs
from workbench.inference.chains import LEAST_TIMES, SHORTENING, autocorrelation_time, biased_interval, share_that_moved
from workbench.points.base import PointSet, replicate_seeds
from workbench.points.cud import CUD
from workbench.points.pseudorandom import PseudoRandom
from workbench.studies.samplers.checks import Checks
from workbench.studies.samplers.result import ChainResult
from workbench.studies.shared.result import Result
from workbench.studies.shared.work import Work

_ROUNDING = 16 * np.finfo(float).eps


class Spread(NamedTuple):
    """By column: the half-widths and the bias that they include. Then each reason for doubt."""

    half_widths: Floats
    bias: Floats
    doubts: list[str]


def drives_a_chain(points: PointSet) -> bool:
    return isinstance(points, CUD | PseudoRandom)


class ChainRun(Work[ChainResult]):
    """A burn-in, the chains, the short chains that show their bias, and then a look beyond the draws."""

    label = "sampling"

    def __init__(
        self,
        sampler: Sampler,
        starts: Floats,
        points: PointSet,
        n: int,
        burn_in: int,
        confidence: float,
        block: int,
        method: str,
    ) -> None:
        self.problem = self._sampler = sampler
        self._starts, self._points, self._confidence, self._method = starts, points, confidence, method
        chains = len(starts)
        seeds = replicate_seeds(points.seed, 3 * chains).reshape(3, chains)
        has_interval = drives_a_chain(points) and chains > 1 and n >= LEAST_TIMES
        # The burn-in takes pseudorandom numbers, which leaves the whole period to the draws that count.
        self._burn_in = Walk(PseudoRandom(sampler.transition.uniforms, seed=0), seeds[1], burn_in, block, False)
        self._main = Walk(points, seeds[0], n, block)
        self._short = Walk(points, seeds[2], n // SHORTENING * has_interval, block)
        self._walks = self._burn_in, self._main, self._short
        self._checks = None if drives_a_chain(points) else Checks()

    def steps(self, runner: Runner | None = None) -> Iterator[float]:
        runner, origin = runner or Runner(self.problem), Position(0, self._starts)
        for walk in self._walks:
            for _ in walk.steps(self._sampler, self._burn_in.position or origin, runner):
                yield sum(each.done for each in self._walks) / sum(each.length for each in self._walks)
        if self._checks is None:
            columns = real_columns(self._main.values)
            self._checks = Checks.of(self._sampler, self._main.samples, columns, self._points.seed, runner)

    @property
    def evaluations(self) -> int:
        begun = 1 if self._burn_in.length else bool(self._main.done) + bool(self._short.done)
        at_starts = begun * self._sampler.transition.evaluations_at_start
        of_checks = self._checks.evaluations if self._checks else 0
        return len(self._starts) * (sum(walk.done for walk in self._walks) + at_starts) + of_checks

    @property
    def has_estimate(self) -> bool:
        return self._main.done > 0

    @property
    def _is_done(self) -> bool:
        return self._checks is not None and all(walk.done == walk.length for walk in self._walks)

    def _obstacle(self, time: float, acceptance: float) -> tuple[str, bool]:
        """Why there can be no interval, if there cannot, and whether that is news to the user."""
        n, advice = self._main.length, self._sampler.transition.advice
        if not drives_a_chain(self._points):
            return f"{self._points.title} points drive a chain to a wrong answer, however long it runs", True
        if not self._is_done:
            return "the chains were interrupted", False
        if len(self._starts) == 1:
            return "one chain shows no spread; raise replicates=", False
        if not n >= LEAST_TIMES * time:
            worth = f"are worth about {n / time:.2g} independent ones" if acceptance else "never left the start"
            return (
                f"the chains mix too slowly for their bias to be bounded: the {n:,} draws of each {worth}, and "
                f"{acceptance:.0%} of the steps moved. Raise n or burn_in, or {advice}. Chains also "
                "wander for ever if the target is improper, as a density is when it is given in place of its logarithm"
            ), True
        return "", False

    def result_and_warnings(self) -> tuple[ChainResult, list[str]]:
        checks = self._checks or Checks()
        checks.require_cover()
        samples, values = read_only(self._main.samples), self._main.values
        (chains, n, _), columns = samples.shape, real_columns(values)
        outputs, means = Outputs(values.shape[2] > 1, np.iscomplexobj(values)), columns.mean(axis=1)
        watched = [*np.moveaxis(samples, 2, 0), *(np.moveaxis(columns, 2, 0) if self._sampler.value else ())]
        time = float(np.fmax.reduce([autocorrelation_time(each) for each in watched]))
        acceptance = share_that_moved(samples)
        (obstacle, is_news), value = self._obstacle(time, acceptance), means.mean(axis=0)
        warnings, notes, interval, bias = list[str](), list[str](), None, None
        if isinstance(self._points, CUD) and (good := self._points.good_size(self._main.length)) != self._main.length:
            warnings.append(f"CUD gains little unless a chain takes its whole period; use n = {good}")
        spread = None if obstacle else self._spread(columns, means, time)
        doubts = list(checks.doubts(columns, time, spread.half_widths if spread else None))
        warnings += [f"no interval: {each.message}" if each.voids_interval else each.message for each in doubts]
        if spread is None:
            (warnings if is_news else notes).append(f"no interval: {obstacle}")
        elif not any(each.voids_interval for each in doubts):
            interval = outputs.restore(value - spread.half_widths), outputs.restore(value + spread.half_widths)
            bias = outputs.restore(spread.bias)
            warnings += spread.doubts
        return ChainResult(
            outputs.restore(value),
            interval,
            self.evaluations,
            "n" if self._is_done else "interrupted",
            self._confidence,
            n,
            chains,
            self._points.seed,
            (*warnings, *notes),
            work=self,
            method=f"{self._method} Driver: {self._points.title}.",
            samples=samples,
            chain_means=outputs.restore(means),
            bias=bias,
            acceptance=acceptance,
            autocorrelation_time=time,
        ), warnings

    def in_groups(self, chains: int, with_bias: bool) -> list[Result]:
        """For a lesson: what each group of so many chains would report of its first output."""
        means, short = (walk.values[..., 0].mean(axis=1).reshape(chains, -1) for walk in (self._main, self._short))
        # Short chains that agree with the long ones show no bias.
        widths = biased_interval(means, short if with_bias else means, SHORTENING, self._confidence).half_width
        rest = self.evaluations // len(widths), "n", self._confidence, self._main.length, chains, self._points.seed
        return [
            Result(value, (value - width, value + width), *rest)  # type: ignore[arg-type]
            for value, width in zip(means.mean(axis=0), widths, strict=True)
        ]

    def _spread(self, columns: Floats, means: Floats, time: float) -> Spread:
        short = real_columns(self._short.values.astype(self._main.values.dtype, copy=False)).mean(axis=1)
        found = biased_interval(means, short, self._main.length / self._short.length, self._confidence)
        low, high = columns.min(axis=(0, 1)), columns.max(axis=(0, 1))
        size, doubts = np.maximum(-low, high), []
        # If all chains tie, the next could still differ by one visit: the rule of three.
        jump = np.where(low < high, high - low, np.where(size > 0, size, 1.0))
        one_visit = -math.log1p(-self._confidence) * jump * time / columns[..., 0].size
        if (low == high).any():
            doubts.append("an output had one value at every draw; if it has a rare event, raise n")
        elif (is_stuck := (self._main.samples == self._starts[:, None]).all(axis=(0, 1))).any():
            doubts.append(
                f"coordinate {is_stuck.argmax()} never left its start, so the mean is the one given that value; "
                "unless it is meant to be fixed, let each step change it"
            )
        if found.is_biased.any():
            worst = np.argmax(found.is_biased * np.abs(found.bias) / found.half_width.clip(1e-300))
            where = f" in column {worst} of the value" if len(low) > 1 else ""
            doubts.append(
                f"the chains share a bias of about {found.bias[worst]:.2g}{where}, which their spread does not show; "
                "the interval has been widened for it. It falls like 1/n, and burn_in= removes the part that is due "
                "to the start"
            )
        is_tied = np.ptp(means, axis=0) <= _ROUNDING * size
        return Spread(np.maximum(found.half_width, one_visit * is_tied), found.bias, doubts)
