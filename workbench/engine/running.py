"""Brings jobs to their goals, in rounds that are short enough to show progress and to stop between."""

import contextlib
import itertools
import time
from collections.abc import Hashable, Iterator, Sequence
from functools import partial

from workbench.common.findings import TooManyOutputsError
from workbench.engine.jobs import Job
from workbench.engine.runner import Runner
from workbench.engine.tasks import Answer, Task, run_together
from workbench.errors import IntegrandError, LimitError

_MOST_TASKS = 4096
_SECONDS_BETWEEN_YIELDS = 0.05


Group = list[tuple[Job, Task]]
"""Tasks that take the same uniforms, and so run together."""


def _next_tasks(job: Job, quota: int) -> list[Task]:
    try:
        return list(itertools.islice(job.tasks(), quota))
    except (IntegrandError, LimitError) as error:
        job.failure = error
        return []


def _plan_round(jobs: Sequence[Job], size: int) -> list[Group]:
    """About `size` tasks. Those of a group have the same place in their jobs, which keeps each job's order."""
    # Designs of fixed size make one job a size; the first few jobs are enough to fill a round.
    plans = [(job, _next_tasks(job, max(1, size // len(jobs)))) for job in jobs[: 2 * size]]
    groups: dict[Hashable, Group] = {}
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


def _run_round(groups: Sequence[Group], runner: Runner, in_step: bool) -> Iterator[None]:
    """Run the groups and add their answers in order, yielding now and then."""
    calls = [partial(run_together, [task for _, task in group]) for group in groups]
    expected = sum(job.seconds_a_point * task.draw.size for group in groups for job, task in group)
    yielded, planned = time.perf_counter(), dict(itertools.chain(*groups))
    with contextlib.closing(runner.run(calls, expected, in_step)) as answers:  # type: ignore[type-var]
        for group, group_answers in zip(groups, answers, strict=True):
            for (job, task), answer in zip(group, group_answers, strict=True):
                if _is_wanted(job, task):
                    _absorb(job, task, answer)
            if not any(itertools.starmap(_is_wanted, planned.items())):
                return
            if time.perf_counter() - yielded > _SECONDS_BETWEEN_YIELDS and group is not groups[-1]:
                yield
                yielded = time.perf_counter()


def _next_size(jobs: Sequence[Job], groups: Sequence[Group], seconds: float, runner: Runner) -> int:
    """Note the pace of a round that took `seconds`, and say how many tasks fill the next."""
    points = sum(task.draw.size for group in groups for _, task in group)
    for job in jobs:
        job.seconds_a_point = seconds / max(points, 1)
    if len(jobs) == 1 and jobs[0].seconds_left < runner.round_seconds:
        return _MOST_TASKS
    size = sum(map(len, groups)) * min(runner.round_seconds / seconds, 4)
    return int(min(max(runner.least_calls, size), _MOST_TASKS))


def advance(jobs: Sequence[Job], runner: Runner) -> Iterator[None]:
    """Bring the jobs to their goals together, yielding often. One that fails keeps its error, and the others go on."""
    size = 2 * runner.least_calls
    while open_jobs := [job for job in jobs if not job.finished]:
        began, groups = time.perf_counter(), _plan_round(open_jobs, size)
        yield from _run_round(groups, runner, in_step=len(jobs) == 1)
        size = _next_size(open_jobs, groups, max(time.perf_counter() - began, 1e-6), runner)
        yield


def run_job(job: Job, runner: Runner) -> Iterator[float]:
    """Bring one job to its goal, yielding the fraction done. Its failure is raised, and a later call tries again."""
    job.failure = None
    for _ in advance([job], runner):
        if job.failure:
            raise job.failure
        yield job.fraction
