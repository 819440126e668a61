"""What users store: integral checkpoints, a lesson and pickled results. `tests.released` records them at a release."""

import contextlib
import json
import pickle
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import stats

import workbench as wb
from workbench.lessons.reading import read_lesson


class Saved(NamedTuple):
    f: Callable
    options: dict
    exact: float
    stop_at: float = 0.8
    """The share of its evaluations after which the stored call was interrupted."""


def two_peaks(x):
    return sum(w * np.exp(-400 * np.square(x - c).sum(axis=1)) for w, c in ((0.6, 0.25), (0.4, 0.75))) * 400 / np.pi


def automatic(**options):
    return {"estimator": wb.Automatic(), "block": 512} | options


Z = stats.norm()
SMOOTH = sum((k + 1.0) ** -3 / np.prod(np.arange(1.0, k + 1)) for k in range(20))
INTEGRALS = {
    "tolerance": Saved(lambda x: np.exp(x.prod(axis=1)), {"dimension": 3, "abs_tol": 1e-6}, SMOOTH),
    "size": Saved(lambda x: np.exp(1j * x[:, 0]), {"measure": [Z], "n": 2048, "block": 512}, np.exp(-0.5)),
    "automatic-peaks": Saved(two_peaks, automatic(dimension=2, rel_tol=1e-4), 1.0),
    "automatic-pilot": Saved(two_peaks, automatic(dimension=2, rel_tol=1e-2), 1.0, stop_at=0.15),
    "automatic-finished": Saved(
        lambda x: x.sum(axis=1) > 6, automatic(measure=[Z] * 2, rel_tol=0.02), Z.sf(6 / 2**0.5), stop_at=np.inf
    ),
    "automatic-logarithm": Saved(
        lambda x: stats.norm.logpdf(x[:, 0], 1, 0.01),
        automatic(measure=[Z], log=True, rel_tol=1e-4),
        stats.norm.logpdf(1, 0, 1.0001**0.5),
    ),
    "automatic-smooth": Saved(lambda x: np.exp(x.prod(axis=1)), automatic(dimension=3, abs_tol=1e-8), SMOOTH),
    "automatic-kink": Saved(lambda x: (x @ [1, 0.5] - 1).clip(0), automatic(dimension=2, abs_tol=1e-7), 1 / 24),
    "automatic-size": Saved(
        lambda x: (x.sum(axis=1) / 3).clip(0), automatic(measure=[Z] * 9, n=4096), (2 * np.pi) ** -0.5
    ),
    "map": Saved(two_peaks, {"dimension": 2, "n": 1024, "estimator": wb.AdaptiveMap(passes=2), "block": 512}, 1.0),
    "controls": Saved(
        lambda x: np.exp(x.prod(axis=1)),
        {"dimension": 3, "n": 1024, "estimator": wb.RegressionControls(terms=20), "block": 512},
        SMOOTH,
    ),
}

LESSON = """# Creases

## Few variables

```settings
page = convergence
problem = genz-continuous
dimension = 2
highlight = Sobol', Owen scrambling
axis = 1e-7, 1
mark = 0.3, 0.7, the crest, roughly
slider = dimension
```

The error falls faster than $1/N$. **Predict.** Will it with more variables?

## More variables

```settings
dimension = 8
mark =
```

It falls more *slowly*.
"""


def stored_integral(name, stop_after=np.inf, **options):
    """The result, and the points evaluated. Ctrl-C comes once there have been `stop_after` of them."""
    case, seen = INTEGRALS[name], []

    def f(x):
        if sum(seen) >= stop_after:
            raise KeyboardInterrupt
        seen.append(len(x))
        return case.f(x)

    return wb.integrate(f, seed=7, progress=False, **case.options | options), sum(seen)


def lesson_content(path):
    lesson = read_lesson(path)
    steps = [[step.title, step.prose, step.settings, step.slider, step.focus[:3]] for step in lesson.steps]
    return json.loads(json.dumps([lesson.title, lesson.page, steps]))


def results():
    f = wb.formula("exp(x1 * x2)")
    return {
        "integral": wb.integrate(f, abs_tol=1e-6, seed=1),
        "outputs": wb.integrate(lambda x: x * 1j, 64, dimension=2, seed=1),
        "study": wb.convergence(f, {"a": wb.PseudoRandom()}, [8, 16], 3, 1),
        "indices": wb.sobol_indices(f, 16, second_order=True, seed=1),
        "ranking": wb.recommend(f, 2**15, seed=1),
        "learned ranking": wb.recommend(wb.formula("exp(-60 * sum((x - 0.3)^2))"), 2**19, dimension=2, seed=1),
        "chains": wb.metropolis(lambda x: -(x**2).sum(axis=1) / 2, start=[0.0], scale=2.4, n=256, seed=1),
        "levels": wb.multilevel(wb.AsianOption(average="arithmetic"), abs_tol=0.1, seed=1),
        "sample": wb.Rejection().sample(wb.formula("2 * x1"), 8, dimension=1, ceiling=2, seed=1),
        "box": wb.worst_box(wb.PseudoRandom(2, seed=1).points(8)),
    }


def numbers_in(result):
    """The numbers that a user would read off a result, by name."""
    if isinstance(result, wb.Ranking):
        middle = np.full((1, 2), 0.3)
        return {each.method: [each.error, *each.problem.evaluate(middle)] for each in result.entrants}
    if isinstance(result, wb.Study):
        return {label: curve.estimates.ravel().tolist() for label, curve in result.curves.items()}
    names = ("value", "interval", "evaluations", "seed", "bias", "first_order", "total", "points", "discrepancy")
    found = {name: np.ravel(value) for name in names if (value := getattr(result, name, None)) is not None}
    return {name: (value.real + value.imag).tolist() for name, value in found.items()}


def record(folder):
    (checkpoints := folder / "integrals").mkdir()
    outcomes = {}
    for name, case in INTEGRALS.items():
        whole, file = stored_integral(name)[0], checkpoints / f"{name}.json"
        with contextlib.suppress(KeyboardInterrupt):
            stored_integral(name, case.stop_at * whole.evaluations, checkpoint=file)
        done = json.loads(file.read_text())["evaluations"]
        outcomes[name] = {"value": numbers_in(whole)["value"], "left": whole.evaluations - done, "method": whole.method}
    (folder / "lesson.md").write_text(LESSON)
    (folder / "results.pickle").write_bytes(pickle.dumps(found := results()))
    contents = {
        "integrals": outcomes,
        "lesson": lesson_content(folder / "lesson.md"),
        "results": {name: numbers_in(result) for name, result in found.items()},
    }
    (folder / "saved.json").write_text(json.dumps(contents, indent=1) + "\n")
