"""Brings jobs to their goals, in rounds that are short enough to show progress and to stop between."""

import contextlib
import itertools
import time
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from workbench.common.findings import TooManyOutputsError
from workbench.engine.jobs import Job
from workbench.engine.runner import Runner
from workbench.engine.tasks import Answer, Task, run_together
from workbench.errors import IntegrandError, LimitError

_MOST_TASKS = 4096
_SECONDS_BETWEEN_YIELDS = 0.05


def _plan(job: Job, quota: int, bundle_seconds: float) -> list[Task]:
    try:
        return list(itertools.islice(job.tasks(bundle_seconds), quota))
    except (IntegrandError, LimitError) as error:
        job.failure = error
        return []


def _grouped(plans: Sequence[tuple[Job, list[Task]]]) -> list[list[tuple[Job, Task]]]:
    """Tasks with the same draw go together, if they have the same place in their jobs, which keeps each job's order."""
    groups: dict[Any, list[tuple[Job, Task]]] = {}
    for place in range(max(len(tasks) for _, tasks in plans)):
        for job, tasks in plans:
            if place < len(tasks):
                groups.setdefault((place, job.draw_key(tasks[place])), []).append((job, tasks[place]))
    return list(groups.values())


def _is_wanted(job: Job, task: Task) -> bool:
    """A job that has failed, or has been planned again, has no use for the rest of its round."""
    return job.failure is None and task.most_outputs == job.most_outputs


def _absorb(job: Job, task: Task, answer: Answer) -> None:
    try:
        if isinstance(answer, TooManyOutputsError):
            job.make_room(*answer.args)
        elif isinstance(answer, ValueError):
            job.failure = answer
        else:
            job.absorb(task, answer)
    except (IntegrandError, LimitError) as error:
        job.failure = error


def advance(jobs: Sequence[Job], runner: Runner) -> Iterator[None]:
    """Bring the jobs to their goals together, yielding often. One that fails keeps its error, and the others go on."""
    budget = 2 * runner.least_calls
    while open_jobs := [job for job in jobs if not job.finished]:
        began = yielded = time.perf_counter()
        # Designs of fixed size make one job a size; the first few jobs are enough to fill a round.
        quota = max(1, budget // len(open_jobs))
        bundle_seconds = runner.bundle_seconds * (len(jobs) == 1)
        plans = [(job, _plan(job, quota, bundle_seconds)) for job in open_jobs[: 2 * budget]]
        groups = _grouped(plans)
        calls = [partial(run_together, [task for _, task in group]) for group in groups]
        expected = sum(job.seconds_a_point * task.draw.size for group in groups for job, task in group)
        # Joined tasks are quick to do again, so a thread need not wait for one that stalls.
        in_step = len(jobs) == 1 and all(task.parts == 1 for group in groups for _, task in group)
        with contextlib.closing(runner.run(calls, expected, in_step)) as answers:  # type: ignore[type-var]
            for group, group_answers in zip(groups, answers, strict=True):
                for (job, task), answer in zip(group, group_answers, strict=True):
                    if _is_wanted(job, task):
                        _absorb(job, task, answer)
                if not any(_is_wanted(job, tasks[0]) for job, tasks in plans if tasks):
                    break
                if time.perf_counter() - yielded > _SECONDS_BETWEEN_YIELDS and group is not groups[-1]:
                    yield
                    yielded = time.perf_counter()
        elapsed = max(time.perf_counter() - began, 1e-6)
        points = sum(task.draw.size for group in groups for _, task in group)
        for job in open_jobs:
            job.seconds_a_point = elapsed / max(points, 1)
        in_a_round = sum(map(len, groups)) * min(runner.round_seconds / elapsed, 4)
        if len(jobs) == 1 and jobs[0].seconds_left < runner.round_seconds:
            in_a_round = _MOST_TASKS
        budget = int(min(max(runner.least_calls, in_a_round), _MOST_TASKS))
        yield


def run_job(job: Job, runner: Runner) -> Iterator[float]:
    """Bring one job to its goal, yielding the fraction done. Its failure is raised, and a later call tries again."""
    job.failure = None
    for _ in advance([job], runner):
        if job.failure:
            raise job.failure
        yield job.fraction
