"""Going on with an integral or a study from its file."""

import contextlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from workbench.engine.checkpoints import field, has_content, reading_document, write_document
from workbench.engine.executors import Runner, runner_for
from workbench.engine.identity import IntegrandIdentity, same_settings, settings_identity
from workbench.engine.jobs import Job
from workbench.engine.recheck import LIGHT, THOROUGH, Recheck, recheck
from workbench.errors import warn
from workbench.estimators.adaptive.components import Component
from workbench.problems.base import Problem
from workbench.studies.integration import Integration
from workbench.studies.series import Series
from workbench.studies.store import load_study
from workbench.transforms.defended import Defended
from workbench.version import __version__

INTEGRAL_FORMAT_VERSION = 2


@contextlib.contextmanager
def _refusing_another(path: str | Path, kind: str, parts: str) -> Iterator[None]:
    try:
        yield
    except (KeyError, TypeError, ValueError, OverflowError):
        raise ValueError(
            f"{path} is not a checkpoint of this {kind}: its {parts} differ, or it is damaged. "
            "Repeat the first call, or give another file"
        ) from None


def _rechecked(
    jobs: list[Job], stored: dict[str, Any], integrand: IntegrandIdentity, problem: Problem, runner: Runner
) -> tuple[Recheck, bool]:
    """Repeat a little of the stored work, or more if the function may have changed. The flag says that its code has."""
    before = stored.get("fingerprint")
    is_same = before == integrand.fingerprint._asdict()
    code = before.get("code") if isinstance(before, dict) else None
    is_edited = isinstance(code, str) and code != integrand.fingerprint.code
    return recheck(jobs, LIGHT if is_same else THOROUGH, runner, problem.block, integrand.is_noisy), is_edited


def _refusal(path: str | Path, kind: str, found: Recheck) -> ValueError:
    return ValueError(
        f"{path} is not a checkpoint of this {kind}: {found.repeated:,} of its {found.stored:,} evaluations were "
        "repeated and gave other values, so the function has changed. Restore the function, or give another file"
    )


def _report_edit(path: str | Path, found: Recheck) -> str:
    """What was found for an edited function. It is a warning too, unless all of the work was repeated."""
    agree = "agree within its noise" if found.is_noisy else "agree, the extreme ones included"
    text = (
        f"The function's code or constants have changed since {path} was written: {found.repeated:,} of its "
        f"{found.stored:,} evaluations were repeated, and {agree}."
    )
    if found.repeated < found.stored or (found.is_noisy and found.stored):
        warn(
            f"{text} The rest is kept. An edit that changes values only in a region smaller than about "
            f"1/{max(found.repeated // 3, 1):,} of the domain may go unseen; after such an edit, give another file"
        )
    return text


def _reached_a_clip(work: Integration) -> bool:
    """Whether a proposal goes so far into an upper tail that format 1's sums were rounded there, and may be wrong."""
    learned = work.sampling and work.sampling.rule.transform
    components = [each for each in learned.maps if isinstance(each, Component)] if isinstance(learned, Defended) else []
    return any((each.centre + 6 * np.sqrt(np.diag(each.covariance)) > 6).any() for each in components)


class IntegralCheckpoint:
    """The tolerance, the budget and the confidence may change between calls; all that decides the sums may not."""

    def __init__(self, path: str | Path) -> None:
        self.path, self._stored, self.seed = path, None, None
        if has_content(path):
            with reading_document(path, "integral", INTEGRAL_FORMAT_VERSION) as self._stored:
                self.seed = field(self._stored, "seed", int)

    def attach(self, work: Integration, executor: Any) -> None:
        """Give `work` what the file holds, and have it save there. A file of another integral is refused, and kept."""
        integrand, request = IntegrandIdentity(work.problem), work.request
        settings = settings_identity(work.problem, work.points, work.estimator)
        plan = {"n": request.n, "replicates": request.replicates, "start": request.start}
        head = {"seed": work.points.seed, "plan": plan, "settings": settings} | integrand.as_json()
        # A call that failed at once has left nothing to resume or to lose.
        if (stored := self._stored) and stored.get("evaluations") != 0:
            with _refusing_another(self.path, "integral", "function, region, method, n, replicates or seed"):
                same_plan = (stored["seed"], stored["plan"]) == (work.points.seed, plan)
                if not (same_plan and same_settings(stored["settings"], settings) and integrand.matches(stored)):
                    raise ValueError
                work.restore(stored)
            if work.sampling:
                with runner_for(work.problem, executor) as runner:
                    self._verify(work, *_rechecked([work.sampling.job], stored, integrand, work.problem, runner))
        work.save = lambda: write_document(self.path, "integral", INTEGRAL_FORMAT_VERSION, head | work.as_json())

    def _verify(self, work: Integration, found: Recheck, is_edited: bool) -> None:
        if found.agrees:
            work.provenance = _report_edit(self.path, found) if is_edited and found.stored else ""
        elif self._stored and self._stored["version"] == 1 and _reached_a_clip(work):
            warn(
                f"the sums in {self.path} come from a version that rounded the upper tail in which this integral "
                "lies, and differ from today's, so the work begins again"
            )
            work.forget()
        else:
            raise _refusal(self.path, "integral", found)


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
        with _refusing_another(self.path, "study", "problem, methods, sizes, runs or seed"):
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
        found, is_edited = _rechecked(
            [job for job in self._jobs if job not in relearned], work, integrand, problem, runner
        )
        if not found.agrees:
            raise _refusal(self.path, "study", found)
        if is_edited and found.stored:
            _report_edit(self.path, found)

    def state(self) -> dict[str, Any]:
        return self._head | {"tallies": [job.as_json() for job in self._jobs]}


def _without_addresses(plan: Any) -> str:
    """Older files describe the functions of a method by their places in memory, which differ in every run."""
    return re.sub(" at 0x[0-9a-fA-F]+", "", repr(plan))
