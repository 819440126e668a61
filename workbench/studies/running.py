"""Runs the tasks of jobs: in this thread, on the workbench's pool, or on the user's executor."""

import itertools
import pickle
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import Any

from workbench.errors import IntegrandError, LimitError
from workbench.kernels.pool import parallel_map, thread_count
from workbench.studies.jobs import Job, Outcome, Task

_LOCAL_ROUND_SECONDS = 0.04
_REMOTE_ROUND_SECONDS = 2.0
_BUNDLES = 128
_MOST_TASKS = 4096

_Answer = Outcome | ValueError


def as_executor(executor: Any) -> Executor | None:
    """`executor`, or the executor of a Dask client."""
    if executor is None or isinstance(executor, Executor):
        return executor
    if hasattr(executor, "get_executor"):
        return executor.get_executor(pure=False)
    raise TypeError(f"executor must be a concurrent.futures.Executor or a Dask client, not {executor!r}")


def _attempt(task: Task) -> _Answer:
    try:
        return task()
    except (IntegrandError, LimitError) as error:
        return error


def _run_bundle(bundle: Sequence[Task] | bytes) -> list[_Answer]:
    return [_attempt(task) for task in (pickle.loads(bundle) if isinstance(bundle, bytes) else bundle)]


def _on_executor(tasks: Sequence[Task], executor: Executor) -> Iterator[_Answer]:
    import cloudpickle

    size = -(-len(tasks) // _BUNDLES)
    bundles: list[Any] = [tasks[first : first + size] for first in range(0, len(tasks), size)]
    if not isinstance(executor, ThreadPoolExecutor):
        # Plain pickle cannot send a lambda, or a function that was defined in a notebook.
        bundles = [cloudpickle.dumps(bundle) for bundle in bundles]
    futures = [executor.submit(_run_bundle, bundle) for bundle in bundles]
    try:
        for future in futures:
            yield from future.result()
    finally:
        for future in futures:
            future.cancel()


def _on_pool(tasks: Sequence[Task]) -> Iterator[_Answer]:
    answers: dict[int, _Answer] = {}
    try:
        parallel_map(lambda i: answers.__setitem__(i, _attempt(tasks[i])), range(len(tasks)))
    finally:
        # After Ctrl-C, what did finish is handed on before the interrupt is.
        for i in itertools.takewhile(answers.__contains__, itertools.count()):
            yield answers[i]


def _plan(job: Job, quota: int) -> list[Task]:
    try:
        return list(itertools.islice(job.tasks(), quota))
    except (IntegrandError, LimitError) as error:
        job.failure = error
        return []


def advance(
    jobs: Sequence[Job], executor: Executor | None, concurrent: bool, together: int | None = None
) -> Iterator[None]:
    """Bring the jobs to their goals together, yielding after each short round. A job keeps its own failure."""
    least = _BUNDLES if executor else 2 * thread_count()
    budget, seconds = 2 * least, _REMOTE_ROUND_SECONDS if executor else _LOCAL_ROUND_SECONDS
    while open_jobs := [job for job in jobs if not job.finished][:together]:
        began = time.perf_counter()
        # Designs of fixed size make one job a size; the first few jobs are enough to fill a round.
        quota = max(1, budget // len(open_jobs))
        planned = [(job, task) for job in open_jobs[: 2 * budget] for task in _plan(job, quota)]
        tasks = [task for _, task in planned]
        if executor and tasks:
            answers = _on_executor(tasks, executor)
        else:
            answers = _on_pool(tasks) if concurrent else map(_attempt, tasks)
        for (job, task), answer in zip(planned, answers, strict=True):
            if job.failure is None:
                try:
                    if isinstance(answer, ValueError):
                        raise answer
                    job.absorb(task, answer)
                except (IntegrandError, LimitError) as error:
                    job.failure = error
        pace = seconds / max(time.perf_counter() - began, 1e-6)
        budget = int(min(max(least, len(tasks) * min(pace, 4)), _MOST_TASKS))
        yield
