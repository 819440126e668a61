"""Describes all that a program can rely on. `python -m tests.released FOLDER` records it at a release."""

import argparse
import contextlib
import dataclasses
import hashlib
import inspect
import json
import sys
import warnings
from pathlib import Path
from unittest import mock

import numpy as np
from scipy import stats

import workbench as wb
from tests import saved
from workbench import exercises, pages, report
from workbench.cli import main
from workbench.points.registry import SEQUENCES, make_points

MODULES = (wb, pages, report, exercises)


def _arguments(function):
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def _own_members(cls):
    ours = [base for base in cls.__mro__ if base.__module__.startswith("workbench")]
    names = {name for base in ours for name in vars(base) if not name.startswith("_")} - {"name"}
    return names | ({each.name for each in dataclasses.fields(cls)} if dataclasses.is_dataclass(cls) else set())


def names():
    """For each public name: its arguments, and for a class its members and the defaults of its settings."""
    found = {}
    for module in MODULES:
        for name in module.__all__:
            value, entry = getattr(module, name), {}
            if inspect.isfunction(value):
                entry["arguments"] = _arguments(value)
            elif inspect.isclass(value) and not issubclass(value, Exception):
                entry["arguments"] = _arguments(value.__init__)
                entry["members"] = sorted(_own_members(value))
                if hasattr(value, "setting_names"):
                    entry["settings"] = {each: repr(value.param[each].default) for each in value.setting_names()}
            found[f"{module.__name__}.{name}"] = entry
    return found


def flags():
    """For each command, its flags and positional arguments with their defaults and choices."""
    parsers = []

    def capture(parser, *_):
        parsers.append(parser)
        raise SystemExit

    with mock.patch.object(argparse.ArgumentParser, "parse_known_args", capture), contextlib.suppress(SystemExit):
        main([])
    [commands] = [action.choices for action in parsers[0]._actions if isinstance(action.choices, dict)]
    return {
        command: {
            flag: {"default": action.default, "choices": list(action.choices or ())}
            for action in parser._actions
            for flag in action.option_strings or [action.dest]
        }
        for command, parser in commands.items()
    }


def links():
    """For each route, the settings of its URL with their defaults and the values that they admit."""
    found = {}
    for name in pages.__all__:
        if name.endswith("Viewer"):
            model = getattr(pages, name).model_type()
            found[model.route] = settings = {}
            for setting, text in model.as_text().items():
                declared = model.declared(setting)
                options = model.views if setting == "view" else declared.metadata.get("titles", ())
                bounds = declared.bounds if "stops" in declared.metadata else None
                settings[setting] = {"default": text, "options": list(options), "bounds": bounds and list(bounds)}
    return found


def _point_sets():
    for sequence in SEQUENCES:
        dimension = 1 if sequence == "van-der-corput" else 11
        for randomize in make_points(sequence).randomizations or ("none",):
            yield f"{sequence} {randomize}", make_points(sequence, dimension, randomize, seed=20261220)
    yield "gray", wb.Sobol(3, order="gray", randomize="owen", seed=2**64 - 1)
    yield "base 5", wb.Niederreiter(4, base=5, randomize="linear", seed=3)
    yield "prime lattice", wb.Lattice(vector=[1, 374, 428], size=8191, randomize="shift", seed=3)
    yield "own net", wb.DigitalNet(matrices=wb.Faure(3).generating_matrices(), base=3, randomize="owen", seed=3)
    yield "replicate", wb.Sobol(5, randomize="owen", seed=1).replicate(7)


def point_digests():
    digests = {}
    for name, points in _point_sets():
        x = [points.points(5000)]
        if points.is_sequence:
            x.append(points.points(9, start=min(2**32 - 3, points.greatest_index - 8)))
        # Shaking takes a logarithm, whose last bit depends on the maths library.
        kept = np.vstack(x).astype("<f4" if name.startswith("shaken") else "<f8")
        digests[name] = hashlib.sha256(kept.tobytes()).hexdigest()[:24]
    return digests


def polynomial(x):
    return (1 + x[:, 0] * x[:, 1]) * (2 - x[:, -1])


def _transforms(box):
    return {
        "mirrored": wb.Mirrored(box),
        "tent": wb.Periodized(box),
        "sidi": wb.Periodized(box, kind="sidi"),
        "reweighted": wb.Reweighted(box, [stats.norm(0.5, 1), stats.norm(1, 2), stats.uniform(2, 0.5)]),
        "controlled": wb.Controlled(box, lambda x: x[:, 0], 1.0),
    }


def estimates():
    """Seeded values of each estimator and kind of domain. Intervals are left out, since a correction may widen them."""
    weighted = wb.Integral(polynomial, 3, importance=lambda x: 0.5 + x[:, 0], ceiling=1.5)
    covariance = [[2, 0.3, 0.1], [0.3, 1, -0.2], [0.1, -0.2, 0.5]]
    problems = {
        "box": wb.Integral(polynomial, bounds=([0, -1, 2], [1, 3, 2.5])),
        "marginals": wb.Integral(polynomial, measure=[stats.norm(1, 2), stats.expon(), stats.poisson(3)]),
        "normal": wb.Integral(polynomial, measure=stats.multivariate_normal([0, 1, 2], covariance)),
    } | {name: wb.catalogue[name] for name in wb.catalogue}
    estimators = [
        *(wb.Antithetic(), wb.Antithetic(kind="full"), wb.Antithetic(kind="first", k=2), wb.SixNodeRule()),
        *(wb.FixedNodeRule(), wb.RegionMapping([lambda x: 1 - x]), wb.Rejection(), wb.WeightedUniform()),
        *(wb.SmoothedRejection(), wb.SmoothedRejection(form="printed"), wb.BSplineRejection()),
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", wb.WorkbenchWarning)
        results = {name: wb.integrate(problem, n=256, seed=5) for name, problem in problems.items()}
        for number, estimator in enumerate(estimators):
            results[f"{number} {estimator.title}"] = wb.integrate(weighted, n=1024, estimator=estimator, seed=5)
        for name, transform in _transforms(problems["box"]).items():
            results[name] = wb.integrate(transform, n=256, seed=5)
        results["array"] = wb.integrate(wb.catalogue["queue"], n=256, estimator=wb.ArrayRQMC(), seed=5)
    found = {name: [*np.ravel(result.value).tolist(), result.evaluations] for name, result in results.items()}
    indices = wb.sobol_indices(problems["box"], 64, seed=5)
    found["indices"] = [*indices.first_order.value, *indices.total.value, *indices.cumulative.value]
    found["race"] = [each.error for each in wb.recommend(weighted, 2**16, seed=5).entrants]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", wb.WorkbenchWarning)
        chains = wb.metropolis(lambda x: -(x**2).sum(axis=1) / 2, start=[0.0, 1.0], scale=1.7, n=256, seed=5)
    found["metropolis"] = chains.samples[:2, -1].ravel().tolist()
    return found


def stored_study(stop_at=None, **options):
    """The study of the stored files. With `stop_at`, Ctrl-C comes at that call of the integrand."""
    calls = []

    def f(x):
        calls.append(len(x))
        if len(calls) == stop_at:
            raise KeyboardInterrupt
        return np.stack([polynomial(x), x[:, 1]], axis=1)

    problem = wb.Integral(f, 60, exact=[1.875, 0.5], importance=lambda x: 0.5 + x[:, 0], ceiling=1.5, block=512)
    methods = {
        "Owen": wb.Sobol(randomize="owen"),
        "own lattice": wb.Lattice(vector=[pow(1571, j, 4096) for j in range(60)], size=4096, randomize="shift"),
        "smoothed": (wb.Halton(), wb.SmoothedRejection()),
        "mirrored": (wb.LatinHypercube(), wb.Antithetic()),
    }
    return wb.convergence(problem, methods, [16, 256, 2048], runs=3, seed=9, **options)


def record(folder):
    surface = {"names": names(), "flags": flags(), "links": links(), "points": point_digests()}
    (folder / "surface.json").write_text(json.dumps(surface | {"estimates": estimates()}, indent=1) + "\n")
    stored_study().save(folder / "study.json")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", wb.WorkbenchWarning)
        stored_study(stop_at=20, checkpoint=folder / "checkpoint.json")
        saved.record(folder)


if __name__ == "__main__":
    record(Path(sys.argv[1]))
