"""Runs the tasks of jobs: in this thread, on the workbench's pool, or on the user's executor."""

import itertools
import pickle
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import Any

from workbench.errors import IntegrandError, LimitError
from workbench.kernels.pool import parallel_map, thread_count
from workbench.studies.jobs import Job
from workbench.studies.tasks import Answer, Task, run_together

_LOCAL_ROUND_SECONDS = 0.04
_REMOTE_ROUND_SECONDS = 2.0
# On less work than this, handing the interpreter between threads costs more than they save.
_LEAST_SHARED_SECONDS = 0.002
_BUNDLES = 128
_MOST_TASKS = 4096

_Group = Sequence[Task]


def as_executor(executor: Any) -> Executor | None:
    """`executor`, or the executor of a Dask client."""
    if executor is None or isinstance(executor, Executor):
        return executor
    if hasattr(executor, "get_executor"):
        return executor.get_executor(pure=False)
    raise TypeError(f"executor must be a concurrent.futures.Executor or a Dask client, not {executor!r}")


def _run_bundle(bundle: Sequence[_Group] | bytes) -> list[list[Answer]]:
    return [run_together(group) for group in (pickle.loads(bundle) if isinstance(bundle, bytes) else bundle)]


def _on_executor(groups: Sequence[_Group], executor: Executor) -> Iterator[list[Answer]]:
    import cloudpickle

    size = -(-len(groups) // _BUNDLES)
    bundles: list[Any] = [groups[first : first + size] for first in range(0, len(groups), size)]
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


def _on_pool(groups: Sequence[_Group]) -> Iterator[list[Answer]]:
    answers: dict[int, list[Answer]] = {}
    try:
        parallel_map(lambda i: answers.__setitem__(i, run_together(groups[i])), range(len(groups)))
    finally:
        # After Ctrl-C, what did finish is handed on before the interrupt is.
        for i in itertools.takewhile(answers.__contains__, itertools.count()):
            yield answers[i]


def _grouped(plans: Sequence[tuple[Job, list[Task]]]) -> list[list[tuple[Job, Task]]]:
    """Tasks with the same draw go together, if they have the same place in their jobs, which keeps each job's order."""
    groups: dict[Any, list[tuple[Job, Task]]] = {}
    for place in range(max(len(tasks) for _, tasks in plans)):
        for job, tasks in plans:
            if place < len(tasks):
                groups.setdefault((place, tasks[place].draw.key), []).append((job, tasks[place]))
    return list(groups.values())


def _absorb(job: Job, task: Task, answer: Answer) -> None:
    try:
        if isinstance(answer, ValueError):
            job.failure = job.failure or answer
        elif job.failure is None:
            job.absorb(task, answer)
    except IntegrandError as error:
        job.failure = error


def _plan(job: Job, quota: int) -> list[Task]:
    try:
        return list(itertools.islice(job.tasks(), quota))
    except (IntegrandError, LimitError) as error:
        job.failure = error
        return []


def advance(jobs: Sequence[Job], executor: Executor | None, concurrent: bool) -> Iterator[None]:
    """Bring the jobs to their goals together, yielding after each short round. A job keeps its own failure."""
    least = _BUNDLES if executor else 2 * thread_count()
    budget, seconds = 2 * least, _REMOTE_ROUND_SECONDS if executor else _LOCAL_ROUND_SECONDS
    while open_jobs := [job for job in jobs if not job.finished]:
        began = time.perf_counter()
        # Designs of fixed size make one job a size; the first few jobs are enough to fill a round.
        quota = max(1, budget // len(open_jobs))
        planned = _grouped([(job, _plan(job, quota)) for job in open_jobs[: 2 * budget]])
        groups = [[task for _, task in group] for group in planned]
        expected = sum(job.pace * task.draw.size for group in planned for job, task in group)
        if executor and groups:
            answers = _on_executor(groups, executor)
        else:
            answers = _on_pool(groups) if concurrent and expected > _LEAST_SHARED_SECONDS else map(run_together, groups)
        for group, group_answers in zip(planned, answers, strict=True):
            for (job, task), answer in zip(group, group_answers, strict=True):
                _absorb(job, task, answer)
        elapsed = max(time.perf_counter() - began, 1e-6)
        points = sum(task.draw.size for group in groups for task in group)
        for job in open_jobs:
            job.pace = elapsed / max(points, 1)
        budget = int(min(max(least, sum(map(len, groups)) * min(seconds / elapsed, 4)), _MOST_TASKS))
        yield


def run_job(job: Job, executor: Executor | None, concurrent: bool) -> Iterator[float]:
    """Bring one job to its goal, yielding the fraction done. Its failure is raised."""
    for _ in advance([job], executor, concurrent):
        if job.failure:
            raise job.failure
        yield job.fraction
