"""What `means` and `failures` share: counted runs, the best peer of a case, and the tables.

These environment variables choose a part of the work:

BENCH_SET        in-view or set-aside; both by default
BENCH_PROBLEMS   names, with spaces between them; all by default
BENCH_SIDE       peers, or ours, which shows the peers' stored results and runs none; both by default
BENCH_SEEDS      how many seeds our side gets; 100 by default
BENCH_SECONDS    the processor time after which our side starts no more seeds of a case, once it has had five
BENCH_PROCESSES  for our side; one for each processor by default

The peers' results are stored in `.benchmark-peers.json`. Delete it after changing a peer's settings or a formula.
"""

import json
import math
import os
import sys
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import cloudpickle
import numpy as np
from scipy import stats

from benchmarks.timing import print_table, verdict
from workbench import errors

# Constants were set on seeds below 100.
FIRST_SEED, LEAST_RUNS = 100, 5
STORE = Path(__file__).parents[1] / ".benchmark-peers.json"
COVERAGE_GOAL = 0.93


class Problem(NamedTuple):
    f: Callable
    """Of an (n, d) array of physical inputs."""
    inputs: list
    exact: float


class Case(NamedTuple):
    name: str
    problem: Problem
    accuracy: float
    relative: bool = True

    @property
    def dimension(self):
        return len(self.problem.inputs)

    @property
    def tolerance(self):
        return self.accuracy * (abs(self.problem.exact) if self.relative else 1)

    @property
    def label(self):
        return f"{self.name}, {'' if self.relative else '± '}{self.accuracy:.0e}".replace("e-0", "e-")


class Run(NamedTuple):
    evaluations: int
    miss: float
    """The error, in tolerances. It is infinite if there was no answer."""
    warned: bool = False
    finished: bool = True


class Counted:
    """Counts the points that `f` gets, from any thread, and refuses to go beyond a budget."""

    def __init__(self, f, budget=math.inf):
        self.f, self.budget, self.evaluations, self._lock = f, budget, 0, threading.Lock()

    def __call__(self, x):
        with self._lock:
            self.evaluations += math.prod(np.shape(x)[:-1])
        if self.evaluations > self.budget:
            raise OverflowError
        return self.f(x)


def by_column(inputs, method, u):
    """A method of each input on its column, in one call if all inputs are the same."""
    if all(each is inputs[0] for each in inputs):
        return getattr(inputs[0], method)(u)
    return np.column_stack([getattr(each, method)(column) for each, column in zip(inputs, u.T, strict=True)])


def median(runs):
    return float(np.median([run.evaluations for run in runs]))


def within(runs):
    return float(np.mean([run.miss <= 1 for run in runs]))


def silently_wrong(runs):
    """How many are more than twice the tolerance off, with no warning."""
    return sum(run.miss > 2 and not run.warned for run in runs)


def reached(runs):
    return 2 * sum(run.finished for run in runs) > len(runs)


def peer_runs(attempt, seeds, to_beat=math.inf, keep_on=False):
    """`attempt(seed)` on each seed, until the peer cannot be the best. With `keep_on`, only a lack of answers ends it.

    Otherwise a peer that cannot finish its first run within the budget gets no second.
    """
    runs, allowed = [], len(seeds) // 10
    for seed in seeds:
        runs.append(attempt(seed))
        if sum(not run.finished for run in runs) > allowed:
            break
        is_dearer = 2 * sum(run.evaluations >= to_beat for run in runs) > len(seeds)
        if not keep_on and (is_dearer or not runs[0].finished or sum(run.miss > 1 for run in runs) > allowed):
            break
    return runs


def best_peer(trials, seeds):
    """The least median, and its peer, among those that are within tolerance in nine runs of ten."""
    right = [(median(runs), name) for name, runs in trials.items() if len(runs) == len(seeds) and within(runs) >= 0.9]
    return min(right, default=(math.inf, "none"))


class Group(NamedTuple):
    """A comparison."""

    sets: dict
    """Each makes a list of cases."""
    ours: Callable
    """(f, case, seed) to a result of the workbench."""
    peers: Callable
    """(case, the trials of the case before it on that problem) to the runs of each peer."""
    peer_seeds: range
    packages: tuple
    summarize: Callable
    """Prints the goals from a list of rows."""


class Row(NamedTuple):
    case: Case
    own: list
    trials: dict | None
    least: float
    peer: str

    @property
    def ratio(self):
        return median(self.own) / self.least if self.own and math.isfinite(self.least) else None

    def cells(self):
        peer = f"{self.least:,.0f}, {self.peer}" if math.isfinite(self.least) else self.peer
        if not self.own:
            return self.case.label, peer
        more = "" if reached(self.own) else "> "
        return (
            self.case.label,
            f"{more}{median(self.own):,.0f}",
            peer,
            f"{more}{self.ratio:.2f}" if self.ratio else "",
            f"{within(self.own):.0%}",
            f"{np.mean([run.warned for run in self.own]):.0%}",
            len(self.own),
        )


def _stored():
    return json.loads(STORE.read_text()) if STORE.exists() else {}


def _trials(group, case, looser, may_run):
    versions = ", ".join(f"{name} {version(name)}" for name in group.packages)
    key = f"{case.label}; exact {case.problem.exact:.9g}; {len(group.peer_seeds)} seeds; {versions}"
    if key in (stored := _stored()):
        return {name: [Run(*run) for run in runs] for name, runs in stored[key].items()}
    if not may_run:
        return None
    with warnings.catch_warnings(action="ignore"):
        trials = group.peers(case, looser)
    draft = STORE.with_suffix(f".{os.getpid()}.json")
    draft.write_text(json.dumps(_stored() | {key: trials}))
    draft.replace(STORE)
    return trials


def own_run(ours, case, seed):
    f = Counted(case.problem.f)
    with warnings.catch_warnings(record=True, action="ignore") as caught:
        warnings.simplefilter("always", errors.WorkbenchWarning)
        try:
            result = ours(f, case, seed)
        except errors.IntegrandError as error:
            print(f"{case.label}, seed {seed}: {error}", file=sys.stderr)
            return Run(f.evaluations, math.inf, warned=True, finished=False)
    miss = abs(result.value - case.problem.exact) / case.tolerance
    return Run(f.evaluations, float(miss), bool(caught) or not result.converged, bool(result.converged))


def _own_runs(ours, seeds, seconds, pickled_case):
    case, runs, deadline = cloudpickle.loads(pickled_case), [], time.process_time() + seconds
    for seed in seeds:
        runs.append(own_run(ours, case, seed))
        if len(runs) >= LEAST_RUNS and (time.process_time() > deadline or not any(run.finished for run in runs)):
            break
    return runs


def _rows(group, cases, side):
    trials, latest = [], {}
    for case in cases:
        latest[case.name] = _trials(group, case, latest.get(case.name) or {}, may_run=side != "ours")
        trials.append(latest[case.name])
    count = 0 if side == "peers" else int(os.environ.get("BENCH_SEEDS", 100))
    seeds, seconds = range(FIRST_SEED, FIRST_SEED + count), float(os.environ.get("BENCH_SECONDS", "inf"))
    processes = int(os.environ.get("BENCH_PROCESSES", 0)) or None
    with ProcessPoolExecutor(processes) as pool:
        work, waiting = partial(_own_runs, group.ours, seeds, seconds), []
        for case, found in zip(cases, trials, strict=True):
            best = (math.inf, "not run") if found is None else best_peer(found, group.peer_seeds)
            # A relative tolerance that no peer reaches gives no ratio, and would take most of the time.
            is_run = seeds and not (case.relative and best[1] == "none")
            waiting.append((case, is_run and pool.submit(work, cloudpickle.dumps(case)), found, best))
        for case, future, found, best in waiting:
            row = Row(case, future.result() if future else [], found, *best)
            print(*row.cells(), sep="; ", file=sys.stderr, flush=True)
            yield row


def _chosen(variable, options):
    if (value := os.environ.get(variable)) and value not in options:
        sys.exit(f"{variable} must be {' or '.join(options)}, not {value!r}.")
    return value


def compare(group):
    side, only = _chosen("BENCH_SIDE", ("ours", "peers")), _chosen("BENCH_SET", group.sets)
    sets = {title: make() for title, make in group.sets.items() if title == (only or title)}
    names = set(os.environ.get("BENCH_PROBLEMS", "").split())
    if unknown := names - {case.name for cases in sets.values() for case in cases}:
        sys.exit(f"BENCH_PROBLEMS has names that are not in {' or '.join(sets)}: {', '.join(sorted(unknown))}.")
    for title, cases in sets.items():
        if not (cases := [case for case in cases if not names or case.name in names]):
            continue
        print(f"### {title.replace('-', ' ').capitalize()}\n", flush=True)
        rows, left_out = [], []
        for row in _rows(group, cases, side):
            is_reached = math.isfinite(row.least) or reached(row.own)
            (rows if is_reached else left_out).append(row)
        header = "case", "ours", "best peer", "ratio", "within tolerance", "warned", "runs"
        print_table(("case", "best peer") if side == "peers" else header, (row.cells() for row in rows))
        if left_out:
            print(f"Left out, since no peer reached them: {'; '.join(row.case.label for row in left_out)}.\n")
        group.summarize(rows + left_out)
        print(flush=True)


def print_goals(rows, mean_goal, worst_goal=None):
    """The ratios are of cases that a peer reached. The shares are of cases that either side reached."""
    if compared := [row for row in rows if row.ratio]:
        mean, worst = stats.gmean([row.ratio for row in compared]), max(compared, key=lambda row: row.ratio)
        whole = all(reached(row.own) for row in compared)
        print(
            f"- Geometric mean of ours over the best peer's, on {len(compared)} cases: "
            f"{'' if whole else 'more than '}{mean:.2f}. Goal {mean_goal}: {verdict(whole and mean <= mean_goal)}."
        )
        goal = f" Goal {worst_goal}: {verdict(whole and worst.ratio <= worst_goal)}." if worst_goal else ""
        print(f"- Worst ratio: {worst.ratio:.2f} ({worst.case.label}).{goal}")
    if alone := [row.case.label for row in rows if reached(row.own) and not row.ratio]:
        print(f"- Not in the ratios, for lack of a peer: {'; '.join(alone)}.")
    if judged := [row for row in rows if row.ratio or reached(row.own)]:
        least, runs = min(judged, key=lambda row: within(row.own)), [run for row in judged for run in row.own]
        print(
            f"- Least share within tolerance: {within(least.own):.0%} of {len(least.own)} runs ({least.case.label}). "
            f"Goal {COVERAGE_GOAL:.0%}: {verdict(within(least.own) >= COVERAGE_GOAL)}."
        )
        print(
            f"- Of all our {len(runs):,} runs, {within(runs):.1%} were within tolerance, "
            f"and {silently_wrong(runs)} missed by more than twice the tolerance with no warning."
        )
