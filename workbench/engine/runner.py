"""Runs calls in this process. The runners of `remote/` send them elsewhere."""

import itertools
from collections.abc import Iterator
from typing import Any, Protocol, Self

from workbench.estimators.pilot import Calls
from workbench.kernels.pool import parallel_map, thread_count, works_alone

# On less work than this, handing the interpreter between threads costs more than they save.
_LEAST_SHARED_SECONDS = 0.002


class Workload(Protocol):
    """A problem, or whatever else holds the user's functions."""

    @property
    def concurrent(self) -> bool: ...


class Runner:
    """Runs calls in this process: in turn, or on the workbench's own pool if the problem is `concurrent`."""

    round_seconds = 0.04
    """How much work to plan at a time."""

    def __init__(self, problem: Workload) -> None:
        self.concurrent = problem.concurrent

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        pass

    @property
    def workers(self) -> int:
        """How many calls `as_finished` makes at once."""
        return 1

    @property
    def least_calls(self) -> int:
        """How many calls at a time keep all workers busy."""
        return 2 * thread_count()

    def run(self, calls: Calls, seconds: float, in_step: bool = False) -> Iterator[Any]:
        """The answers in order. Those before an exception or Ctrl-C are handed on before it is.

        `seconds` is a guess at the time of all calls. With `in_step`, no thread runs more than one call ahead of
        the slowest, which limits what an interruption discards and costs little if the calls are alike.
        """
        if not self.concurrent or seconds < _LEAST_SHARED_SECONDS or works_alone():
            yield from (call() for call in calls)
            return
        answers: dict[int, Any] = {}
        try:
            parallel_map(lambda i: answers.__setitem__(i, calls[i]()), range(len(calls)), in_step)
        finally:
            for i in itertools.takewhile(answers.__contains__, itertools.count()):
                yield answers[i]

    def as_finished(self, calls: Calls) -> Iterator[Any]:
        """The answer of each call as soon as it is there. It is for calls so dear that none may wait to be stored."""
        return (call() for call in calls)


class Uninterrupted(Runner):
    """For work that no page has to draw between rounds. At the end of each round, threads wait for each other."""

    round_seconds = 0.4
