"""Going on with an integral or a study from its file."""

import contextlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from workbench.engine.checkpoints import field, has_content, reading_document, write_document
from workbench.engine.executors import Runner
from workbench.engine.identity import IntegrandIdentity, same_settings, settings_identity
from workbench.engine.jobs import Job
from workbench.engine.running import advance
from workbench.problems.base import Problem
from workbench.studies.integration import Integration
from workbench.studies.series import Series
from workbench.studies.store import load_study

INTEGRAL_FORMAT_VERSION = 1
_POINTS_REPLAYED = 1024


@contextlib.contextmanager
def _refusing_another(path: str | Path, kind: str, parts: str) -> Iterator[None]:
    try:
        yield
    except (KeyError, TypeError, ValueError, OverflowError):
        raise ValueError(
            f"{path} is not a checkpoint of this {kind}: its {parts} differ, or it is damaged. "
            "Repeat the first call, or give another file"
        ) from None


class IntegralCheckpoint:
    """The tolerance, the budget and the confidence may change between calls; all that decides the sums may not."""

    def __init__(self, path: str | Path) -> None:
        self.path, self._stored, self.seed = path, None, None
        if has_content(path):
            with reading_document(path, "integral", INTEGRAL_FORMAT_VERSION) as self._stored:
                self.seed = field(self._stored, "seed", int)

    def attach(self, work: Integration) -> None:
        """Give `work` what the file holds, and have it save there. A file of another integral is refused, and kept."""
        integrand, request = IntegrandIdentity(work.problem), work.request
        settings = settings_identity(work.problem, work.points, work.estimator)
        plan = {"n": request.n, "replicates": request.replicates, "start": request.start}
        head = {"seed": work.points.seed, "plan": plan, "settings": settings} | integrand.as_json()
        with _refusing_another(self.path, "integral", "function, region, method, n, replicates or seed"):
            # A call that failed at once has left nothing to resume or to lose.
            if (stored := self._stored) and stored["evaluations"] != 0:
                same_plan = (stored["seed"], stored["plan"]) == (work.points.seed, plan)
                if not (same_plan and same_settings(stored["settings"], settings) and integrand.matches(stored)):
                    raise ValueError
                work.restore(stored)
        work.save = lambda: write_document(self.path, "integral", INTEGRAL_FORMAT_VERSION, head | work.as_json())


class StudyCheckpoint:
    def __init__(self, path: str | Path) -> None:
        self.path = path
        self._stored = load_study(path) if has_content(path) else None
        self.seed = self._stored.seed if self._stored else None

    def attach(self, problem: Problem, series: dict[str, Series], settings: list[Any], runner: Runner) -> None:
        """Give the jobs the work that the file holds. A file of another study is refused, and kept."""
        self._jobs = [job for each in series.values() for job in each.jobs]
        methods = [[label, each.description] for label, each in series.items()]
        integrand, plan = IntegrandIdentity(problem), [*settings, problem.dimension, problem.block, methods]
        identities = [settings_identity(problem, *each.method) for each in series.values()]
        self._head = {"plan": plan, "settings": identities} | integrand.as_json()
        if self._stored is None:
            return
        work = self._stored.work or {}
        with _refusing_another(self.path, "study", "problem, methods, sizes, runs or seed"):
            if _without_addresses(work["plan"]) != _without_addresses(plan) or not integrand.matches(work):
                raise ValueError
            if "settings" in work and not all(map(same_settings, work["settings"], identities)):
                raise ValueError
            for job, stored in zip(self._jobs, work["tallies"], strict=True):
                job.restore(stored)
            if "settings" not in work:
                _check_by_replay(self._jobs, problem, runner)

    def state(self) -> dict[str, Any]:
        return self._head | {"tallies": [job.as_json() for job in self._jobs]}


def _without_addresses(plan: Any) -> str:
    """Older files describe the functions of a method by their places in memory, which differ in every run."""
    return re.sub(" at 0x[0-9a-fA-F]+", "", repr(plan))


def _check_by_replay(jobs: list[Job], problem: Problem, runner: Runner) -> None:
    """A file without `settings` names its methods in a way that two can share, so its first sums are made again."""
    for job in jobs:
        replay = Job(job.rule, job.points, job.seeds, job.accumulator, job.start, problem.block)
        finished = int(np.searchsorted(job.segment_ends, job.reached, side="right"))
        compared = min(finished, max(1, int(np.searchsorted(job.segment_ends, _POINTS_REPLAYED, side="right"))))
        if not compared:
            job.state = replay.state
        elif job.segment_ends[0] <= _POINTS_REPLAYED or job.points.is_sequence:
            replay.goal = float(job.segment_ends[compared - 1])
            for _ in advance([replay], runner):
                pass
            stored, fresh = (each.totals.sums[:, :compared] for each in (job, replay))
            if not np.allclose(stored, fresh, rtol=1e-9, atol=1e-9 * np.abs(job.totals.extremes).max(initial=0)):
                raise ValueError
