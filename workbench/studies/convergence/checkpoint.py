"""Going on with a study from its file."""

import re
from pathlib import Path
from typing import Any

from workbench.common.types import Json
from workbench.engine.checkpoints.documents import has_content
from workbench.engine.checkpoints.identity import IntegrandIdentity, same_settings, settings_identity
from workbench.engine.runner import Runner
from workbench.problems.base import Problem
from workbench.studies.convergence.series import Series
from workbench.studies.convergence.store import load_study
from workbench.studies.shared.rechecking import rechecked, refusal, refusing_another, report_edit
from workbench.version import __version__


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
        self._head = {"plan": plan, "settings": identities, "learned_by": __version__} | integrand.as_json()
        if self._stored is None:
            return
        work = self._stored.work or {}
        with refusing_another(self.path, "study", "problem, methods, sizes, runs or seed"):
            if _without_addresses(work["plan"]) != _without_addresses(plan) or not integrand.matches(work):
                raise ValueError
            if "settings" in work and not all(map(same_settings, work["settings"], identities)):
                raise ValueError
            for job, stored in zip(self._jobs, work["tallies"], strict=True):
                job.restore(stored)
        # A study does not store what its pilots learn, and another version may learn something else from them.
        relearned = [job for each in series.values() if each.method[1].learns for job in each.jobs]
        relearned = relearned if work.get("learned_by") != __version__ else []
        if relearned:
            # Their finished runs stay, and could never be repeated by this version.
            self._head["learned_by"] = work.get("learned_by")
        for job in relearned:
            if not job.finished:
                job.start_over()
        found, is_edited = rechecked(
            [job for job in self._jobs if job not in relearned], work, integrand, problem, runner
        )
        if not found.agrees:
            raise refusal(self.path, "study", found)
        if is_edited and found.stored:
            report_edit(self.path, found)

    def state(self) -> Json:
        return self._head | {"tallies": [job.as_json() for job in self._jobs]}


def _without_addresses(plan: object) -> str:
    """Older files describe the functions of a method by their places in memory, which differ in every run."""
    return re.sub(" at 0x[0-9a-fA-F]+", "", repr(plan))
