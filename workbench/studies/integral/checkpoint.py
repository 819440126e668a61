"""Going on with an integral from its file."""

from pathlib import Path

import numpy as np

from workbench.common.types import Executor
from workbench.engine.checkpoints.documents import field, has_content, reading_document, write_document
from workbench.engine.checkpoints.identity import IntegrandIdentity, same_settings, settings_identity
from workbench.engine.checkpoints.recheck import Recheck
from workbench.engine.remote.executors import runner_for
from workbench.errors import warn
from workbench.estimators.adaptive.components import Component
from workbench.studies.integral.work import Integration
from workbench.studies.shared.rechecking import compared, rechecked, refusal, refusing_another, report_edit
from workbench.transforms.defended import Defended

INTEGRAL_FORMAT_VERSION = 2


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

    def attach(self, work: Integration, executor: Executor | None) -> None:
        """Give `work` what the file holds, and have it save there. A file of another integral is refused, and kept."""
        integrand, request = IntegrandIdentity(work.problem), work.request
        settings = settings_identity(work.problem, work.points, work.estimator)
        plan = {"n": request.n, "replicates": request.replicates, "start": request.start}
        head = {"seed": work.points.seed, "plan": plan, "settings": settings} | integrand.as_json()
        # A call that failed at once has left nothing to resume or to lose.
        if (stored := self._stored) and stored.get("evaluations") != 0:
            with refusing_another(self.path, "integral", "function, region, method, n, replicates or seed"):
                same_plan = (stored["seed"], stored["plan"]) == (work.points.seed, plan)
                if not (same_plan and same_settings(stored["settings"], settings) and integrand.matches(stored)):
                    raise ValueError
                work.restore(stored)
            if work.sampling:
                with runner_for(work.problem, executor) as runner:
                    self._verify(work, *rechecked([work.sampling.job], stored, integrand, work.problem, runner))
            elif work.is_looking and not (change := compared(stored, integrand))[0]:
                with runner_for(work.problem, executor) as runner:
                    self._verify(
                        work, work.new_look(work.new_pilot(runner)).recheck(runner, integrand.is_noisy), change[1]
                    )
        work.save = lambda: write_document(self.path, "integral", INTEGRAL_FORMAT_VERSION, head | work.as_json())

    def _verify(self, work: Integration, found: Recheck, is_edited: bool) -> None:
        if found.agrees:
            work.provenance = report_edit(self.path, found) if is_edited and found.stored else ""
        elif self._stored and self._stored["version"] == 1 and _reached_a_clip(work):
            warn(
                f"the sums in {self.path} come from a version that rounded the upper tail in which this integral "
                "lies, and differ from today's, so the work begins again"
            )
            work.forget()
        else:
            raise refusal(self.path, "integral", found)
