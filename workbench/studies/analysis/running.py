"""Makes the runs of a design: side by side if asked, past failures, and never the same run twice."""

import contextlib
import math
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats
from workbench.common.types import Executor
from workbench.engine.remote.executors import runner_for
from workbench.engine.runner import Runner
from workbench.errors import IntegrandError
from workbench.kernels.pool import thread_count
from workbench.problems.functions.row_loops import may_loop_over_rows
from workbench.problems.named.calling import MANY_RUNS, read_outputs
from workbench.problems.named.model import Model
from workbench.studies.analysis.runs import LEAST_RUNS, Runs, design_variables

# A vectorized model first gets this many runs a call, and more while a call takes less than this time.
_FIRST_BATCH, _BATCH_SECONDS = 4, 0.5


class Outcome(NamedTuple):
    """What one run gave."""

    outputs: dict[str, float]
    failure: str = ""

    @property
    def reason(self) -> str:
        """Why it lacks an output, or an empty text."""
        return self.failure or "; ".join(f"{name} is {y}" for name, y in self.outputs.items() if not math.isfinite(y))

    @property
    def is_void(self) -> bool:
        return not any(map(math.isfinite, self.outputs.values()))


def _reason(error: Exception) -> str:
    return f"{type(error).__name__}: {error!s:.500}".removesuffix(": ")


def make_runs(model: Model, x: Floats) -> list[Outcome]:
    """An exception is a failed run, and so is a result of one run that is no number."""
    inputs = model.named_inputs
    try:
        with np.errstate(all="ignore"):
            result = model.named_function(**(inputs.by_name(x) if model.vectorized else inputs.of_one_run(x[0])))
    except Exception as error:
        if len(x) == 1:
            return [Outcome({}, _reason(error))]
        # The call has finished no run, and does not say which of them is to blame.
        outcomes = [make_runs(model, row[None])[0] for row in x]
        if isinstance(error, TypeError | ValueError) and not any(each.failure for each in outcomes):
            raise IntegrandError(f"the model works on one run, and fails on several: {error}. {MANY_RUNS}") from error
        return outcomes
    if result is None and len(x) == 1:
        return [Outcome({}, "the model returned None")]
    try:
        outputs = read_outputs(result, inputs, model.asked_outputs, len(x) if model.vectorized else None)
    except IntegrandError as error:
        if model.vectorized:
            raise
        return [Outcome({}, str(error))]
    return [Outcome({name: float(values[k]) for name, values in outputs.items()}) for k in range(len(x))]


def _numbered(model: Model, numbers: Sequence[int], x: Floats) -> dict[int, Outcome]:
    return dict(zip(numbers, make_runs(model, x), strict=True))


def side_by_side(model: Model, executor: Executor | None) -> Model:
    """To hand in a pool of threads is to say that they may call the model at once, unless the model denies it."""
    is_left_open = model.concurrent is None and isinstance(executor, ThreadPoolExecutor)
    return model.replace(concurrent=True) if is_left_open else model


@contextlib.contextmanager
def runner_for_runs(model: Model, executor: Executor | None) -> Iterator[Runner]:
    """A concurrent model that is given no executor gets a thread for each core."""
    needs_own = executor is None and model.concurrent
    with ThreadPoolExecutor(thread_count()) as own, runner_for(model, own if needs_own else executor) as runner:
        yield runner


class Running:
    """`outcomes` holds the finished runs by their number."""

    def __init__(self, model: Model, budget: int, seed: int, known: dict[int, Outcome]) -> None:
        self.model, self.seed = model, seed
        self.x = design_variables(model.named_inputs, seed, np.arange(1, budget + 1))
        self.outcomes = {number: each for number, each in known.items() if number <= budget}

    def batches(self, runner: Runner) -> Iterator[dict[int, Outcome]]:
        """Make the missing runs, and yield them as they finish."""
        model, waiting = self.model, [k for k in range(1, len(self.x) + 1) if k not in self.outcomes]
        # A NumPy row loop casts all runs to the type of the first.
        one_a_call = not model.vectorized or may_loop_over_rows(model.named_function)
        size = 1 if one_a_call else model.block or _FIRST_BATCH
        while waiting:
            count = len(waiting) if one_a_call or model.block else size * runner.workers
            now, waiting, began = waiting[:count], waiting[count:], time.monotonic()
            parts = (now[first : first + size] for first in range(0, len(now), size))
            calls = [partial(_numbered, model, part, self.x[np.subtract(part, 1)]) for part in parts]
            for batch in runner.as_finished(calls):
                self.outcomes |= batch
                yield batch
                self._check_that_it_works()
            if time.monotonic() - began < _BATCH_SECONDS:
                size *= 2

    def _check_that_it_works(self) -> None:
        outcomes = self.outcomes.values()
        if len(outcomes) >= LEAST_RUNS and all(each.is_void for each in outcomes):
            number = min(self.outcomes)
            may_be_for_one = self.model.vectorized and self.outcomes[number].failure.startswith("TypeError")
            advice = f". {MANY_RUNS}" if may_be_for_one else ""
            raise IntegrandError(
                f"each of the model's first {len(outcomes)} runs failed, so no more are made. At "
                f"{self.model.named_inputs.in_words(self.x[number - 1])}: {self.outcomes[number].reason}{advice}"
            )

    def runs(self) -> Runs:
        numbers = np.array(sorted(self.outcomes), np.int64)
        outcomes = [self.outcomes[number] for number in numbers]
        names = dict.fromkeys(name for each in outcomes if not each.is_void for name in each.outputs)
        values = {name: np.array([each.outputs.get(name, np.nan) for each in outcomes]) for name in names}
        failures = tuple(
            each.reason or "; ".join(f"{name} is missing" for name in names if name not in each.outputs)
            for each in outcomes
        )
        outputs = {name: np.where(np.isfinite(y), y, np.nan) for name, y in values.items()}
        return Runs(self.model.named_inputs, self.x[numbers - 1], outputs, failures, numbers, self.seed)
