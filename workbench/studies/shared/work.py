"""Runs work to its end with a progress bar, and keeps what there is if it is interrupted or fails."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Generic, TypeVar

from workbench.common.types import Executor
from workbench.engine.checkpoints.documents import saving
from workbench.engine.progress import Progress
from workbench.engine.remote.executors import runner_for
from workbench.engine.runner import Runner, Workload
from workbench.errors import warn
from workbench.studies.shared.result import Result

Outcome = TypeVar("Outcome", bound=Result)
NO_BUDGET = "max_evaluations goes with a tolerance; with n= the work is fixed already"


class Work(Generic[Outcome], ABC):
    """It is done in short steps, can be read between any two, and can be taken up again."""

    label: str
    problem: Workload
    save: Callable[[], None] | None = None
    """Writes the checkpoint, if there is one."""

    @abstractmethod
    def steps(self, runner: Runner | None = None) -> Iterator[float]:
        """Do the work, yielding the fraction done."""

    @property
    @abstractmethod
    def evaluations(self) -> int:
        """How many evaluations of the user's function have been made."""

    @property
    @abstractmethod
    def has_estimate(self) -> bool:
        """Whether `result` can be called yet."""

    def set_budget(self, budget: int) -> None:
        raise ValueError(NO_BUDGET)

    @abstractmethod
    def result_and_warnings(self) -> tuple[Outcome, list[str]]:
        """The result so far, and those of its notes that are worth a warning."""

    def result(self) -> Outcome:
        return self.result_and_warnings()[0]

    def finish(self, executor: Executor | None, progress: bool | None) -> Outcome:
        interruption = []
        try:
            with runner_for(self.problem, executor) as runner:
                steps = saving(self.steps(runner), self.save) if self.save else self.steps(runner)
                Progress(self.label, progress).follow(steps, lambda: f"{self.evaluations:,} evaluations")
        except KeyboardInterrupt:
            if not self.has_estimate:
                raise
            interruption.append("interrupted: this is the estimate so far, and wb.resume(result) goes on from it")
        except Exception as error:
            if self.has_estimate:
                vars(error)["partial_result"] = self.result()
                error.add_note(
                    f"The first {self.evaluations:,} evaluations are kept: wb.resume(error.partial_result) goes on."
                )
            raise
        result, warnings = self.result_and_warnings()
        for message in (*warnings, *interruption):
            warn(message)
        return result
