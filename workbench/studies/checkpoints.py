"""Resuming a study from its file."""

from pathlib import Path
from typing import Any

import numpy as np

from workbench.errors import IntegrandError
from workbench.points.sobol import Sobol
from workbench.problems.base import Problem
from workbench.studies.jobs import Tally
from workbench.studies.series import Series
from workbench.studies.store import load_study


def _fingerprint(problem: Problem) -> list[float]:
    """A file cannot hold a function, so a few of its values stand for it."""
    probes = Sobol(min(problem.dimension, 21_201), randomize="owen", seed=0).points(16)
    try:
        return problem.evaluate(np.resize(probes, (16, problem.dimension))).ravel().tolist()
    except IntegrandError:
        return []


class Checkpoint:
    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        self._stored = load_study(path) if self.path.exists() else None
        self.seed = self._stored.seed if self._stored else None

    def attach(self, problem: Problem, series: dict[str, Series], settings: list[Any]) -> None:
        """Give the jobs the work that the file holds. A file of another study is refused, and kept."""
        self._jobs = [job for each in series.values() for job in each.jobs]
        methods = [[label, each.description] for label, each in series.items()]
        self._plan = [*settings, problem.dimension, problem.block, methods]
        self._values = _fingerprint(problem)
        if self._stored is None:
            return
        work = self._stored.work or {}
        try:
            same_function = np.allclose(work["values"], self._values, rtol=1e-9, atol=0)
            if work["plan"] != self._plan or not same_function:
                raise ValueError
            for job, stored in zip(self._jobs, work["tallies"], strict=True):
                sizes = np.array(stored["sizes"], float).reshape(len(job.seeds))
                sums = np.array(stored["sums"], float).reshape(len(job.seeds), len(job.edges), -1)
                extremes = np.array(stored["extremes"], float).reshape(2, sums.shape[2] - 2)
                job.tally = Tally(
                    stored["offset"], stored["stream"], stored["length"], sizes, sums, extremes, stored["several"]
                )
        except (KeyError, TypeError, ValueError):
            raise ValueError(
                f"{self.path} is not a checkpoint of this study: its problem, methods, sizes, runs or seed "
                "differ. Repeat the first call, or give another file"
            ) from None

    def state(self) -> dict[str, Any]:
        tallies = [
            {name: np.asarray(value).tolist() for name, value in job.tally._asdict().items()} for job in self._jobs
        ]
        return {"plan": self._plan, "values": self._values, "tallies": tallies}
