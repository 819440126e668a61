"""The answers of a costly model from one set of runs, made here or elsewhere."""

import contextlib
import dataclasses
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from workbench.common.arguments import check_option, explaining_keywords
from workbench.common.settings import Seed, resolve_seed
from workbench.common.types import Executor
from workbench.engine.progress import Progress
from workbench.engine.runner import Runner
from workbench.errors import IntegrandError, LimitError, warn
from workbench.problems.named.inputs import Correlations, unknown_name
from workbench.problems.named.model import Model, output_names
from workbench.studies.analysis.checkpoint import RunLog
from workbench.studies.analysis.design import check_size, inputs_of
from workbench.studies.analysis.elsewhere.headers import RESERVED
from workbench.studies.analysis.fits.choice import KINDS
from workbench.studies.analysis.fits.coordinates import Coordinates
from workbench.studies.analysis.result import Analysis
from workbench.studies.analysis.returned import returned_runs
from workbench.studies.analysis.running import Running, runner_for_runs, side_by_side
from workbench.studies.analysis.runs import LEAST_RUNS, MOST_OUTPUTS, Runs, design_seed
from workbench.studies.analysis.work import OutputWork

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_BUDGET = 256
_FITS = {"best": tuple(KINDS), "none": ()} | {kind: (kind,) for kind in KINDS}


@explaining_keywords
def analyze(
    model: "Model | pd.DataFrame | Mapping[str, Any] | str | Path",
    budget: int | None = None,
    *,
    inputs: Mapping[str, Any] | Model | None = None,
    outputs: str | Sequence[str] | None = None,
    correlation: Correlations | None = None,
    units: Mapping[str, str] | None = None,
    fit: str = "best",
    seed: Seed = None,
    executor: Executor | None = None,
    checkpoint: str | Path | None = None,
    progress: bool | None = None,
) -> Analysis:
    """The mean, sd, quantiles, probabilities and Sobol' indices of a model's outputs, each with a 95% interval.

    A function is fitted to the runs and serves as a control. Runs that it has not seen choose it and correct it, so a
    good fit narrows the intervals and a bad one leaves them as the runs alone would give them.

    Parameters
    ----------
    model : Model, or a table of finished runs
        The table is a DataFrame, a dict of columns, or the path of a CSV or xlsx file.
    budget : int
        How many runs of a Model to make; 256 by default.
    inputs : dict or Model
        For a table: the inputs, as a `Model` takes them.
    outputs : str or list of str, optional
        Which outputs, or which columns of a table, to analyse.
    correlation, units : dict, optional
        For a table: as a `Model` takes them.
    fit : {"best", "polynomial", "process", "none"}
        Which kinds of function may be fitted. The indices need one.
    seed : int or Generator, optional
        For a Model it is drawn if none is given. A table always gives the same answers.
    executor : Executor or Dask client, optional
        Makes the runs side by side. Threads do so unless the Model says `concurrent=False`.
    checkpoint : path, optional
        Keeps every run as it finishes. A later call, with this or another budget, uses them again.
    progress : bool, optional
        Whether to draw a progress bar; by default once the runs have taken two seconds.

    Examples
    --------
    >>> import workbench as wb
    >>> plank = wb.Model(lambda load, depth: load / depth**2, {"load": (1, 3), "depth": (1, 2)})
    >>> a = analyze(plank, budget=64, seed=1)
    >>> round(a.mean.value, 3), a.indices.names
    (1.0, ('load', 'depth'))
    """
    check_option(fit, "fit", _FITS)
    names = output_names(outputs)
    if isinstance(model, Model):
        _refuse("belongs to the Model", inputs=inputs, correlation=correlation, units=units)
        model.check_runnable()
        budget = check_size(inputs_of(model, None, None), DEFAULT_BUDGET if budget is None else budget, "budget")
        runs = _made_runs(side_by_side(model, executor), names, budget, seed, executor, checkpoint, progress)
        with _keeping(lambda: runs):
            return _analysis(runs, names, _FITS[fit], runs.seed, model.title)
    if callable(model) or not (isinstance(model, str | Path | Mapping) or hasattr(model, "columns")):
        raise TypeError(f"analyze takes a wb.Model(function, inputs) or a table of finished runs, not {model!r:.80}")
    _refuse("is for a Model; these runs are finished", budget=budget, executor=executor, checkpoint=checkpoint)
    if inputs is None:
        raise TypeError("give inputs=, the distributions that these runs stand for, as a dict or as a wb.Model")
    stated = inputs_of(inputs, correlation, units)
    runs = returned_runs(model, stated, names or (inputs.asked_outputs if isinstance(inputs, Model) else None))
    return _analysis(runs, None, _FITS[fit], runs.seed if seed is None else seed, getattr(inputs, "title", ""))


def _refuse(reason: str, **arguments: object) -> None:
    for name, value in arguments.items():
        if value is not None:
            raise TypeError(f"{name}= {reason}")


def _made_runs(
    model: Model,
    wanted: Sequence[str] | None,
    budget: int,
    seed: Seed,
    executor: Executor | None,
    checkpoint: str | Path | None,
    progress: bool | None,
) -> Runs:
    log = None if checkpoint is None else RunLog(checkpoint)
    seed = design_seed(log.seed if log and seed is None else seed)
    with runner_for_runs(model, executor) as runner:
        running = Running(model, budget, seed, log.open_for(model, seed, runner) if log else {})
        notes, finished = log.notes if log else (), running.outcomes
        with _keeping(running.runs):
            try:
                steps = _steps(running, runner, log, wanted)
                Progress("Runs", progress).follow(steps, lambda: f"{len(finished):,} of {budget:,}")
            except KeyboardInterrupt:
                if len(finished) < LEAST_RUNS:
                    raise
                notes += (f"interrupted: these are the answers of the {len(finished):,} runs that had finished",)
            finally:
                if log:
                    log.vouch_for(model)
    return dataclasses.replace(running.runs(), notes=notes, remarks=log.remarks if log else ())


def _steps(running: Running, runner: Runner, log: RunLog | None, wanted: Sequence[str] | None) -> Iterator[float]:
    for batch in running.batches(runner):
        if log:
            log.add(batch)
        if given := max((each.outputs for each in batch.values() if not each.reason), key=len, default=None):
            _check_outputs(running.model, given, wanted or given)
        yield len(running.outcomes) / len(running.x)


def _check_outputs(model: Model, given: Collection[str], wanted: Collection[str]) -> None:
    """As soon as a run shows them, so that no budget is spent in vain."""
    for name in wanted:
        if name not in given:
            raise ValueError(f"in outputs=, {unknown_name(name, given, 'output')}. wb.Model(…, outputs=…) names them")
    for name in set(given).intersection([*model.named_inputs.names, *RESERVED]):
        raise ValueError(f"the output {name!r} has the name of another column in the table of runs; rename it")
    if len(wanted) > MOST_OUTPUTS:
        raise LimitError(f"analyze takes up to {MOST_OUTPUTS} outputs, not {len(wanted):,}; choose some in outputs=")


@contextlib.contextmanager
def _keeping(runs_so_far: Callable[[], Runs]) -> Iterator[None]:
    """Runs are dear, so no error or interruption takes them along."""
    try:
        yield
    except BaseException as error:
        if len((runs := runs_so_far()).x):
            vars(error)["runs"] = runs.to_frame()
            error.add_note(f"The {len(runs.x):,} runs are kept, as the DataFrame error.runs.")
        raise


def _analysis(runs: Runs, wanted: Sequence[str] | None, kinds: Sequence[str], seed: Seed, title: str) -> Analysis:
    finished = {name: int(np.isfinite(runs.outputs.get(name, [])).sum()) for name in wanted or runs.outputs}
    usable = [name for name, count in finished.items() if count >= LEAST_RUNS]
    reason = next((f" (a failure: {each})" for each in runs.failures if each), "")
    shortages = [
        f"only {count} of {len(runs.x):,} runs gave {name!r}{reason}, and an analysis needs {LEAST_RUNS}"
        for name, count in finished.items()
        if name not in usable
    ]
    if not usable:
        raise IntegrandError(shortages[0] if shortages else f"no run gave an output{reason}")
    seed, space = resolve_seed(0 if seed is None else seed), Coordinates(runs.inputs)
    answers = {name: OutputWork(runs, name, space, kinds, seed).answers() for name in usable}
    analysis = Analysis(answers, dataclasses.replace(runs, notes=(*runs.notes, *shortages)), seed, title)
    for caution in analysis.cautions:
        warn(caution)
    return analysis
