"""An integral's work survives an exception and a killed process, and is never given to another integral."""

import json
import re
import subprocess
import sys

import numba
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import interpolate, stats

import workbench as wb
from tests import STORED, released
from workbench.engine.checkpoints.fingerprint import fingerprint

PROBES = 16 + 2


def model(seen, fail_at=None, error=ZeroDivisionError, shape=np.exp):
    def f(x):
        if len(seen) == fail_at:
            raise error
        seen.append(len(x))
        return shape(x.sum(axis=1))

    return f


def repeated(caught):
    return int(re.search(r"([\d,]+) of its", str(caught[0].message))[1].replace(",", ""))


CASES = {
    "tolerance": ({"abs_tol": 1e-6}, np.exp),
    "n": ({"n": 2**13}, np.exp),
    "logarithm": ({"rel_tol": 1e-6, "log": True}, lambda s: s - 900),
    "complex outputs": ({"n": 2**13}, lambda s: np.exp(np.outer(s, [1j, 1]))),
}


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("error", [ZeroDivisionError, ValueError, SystemExit])
def test_the_same_call_goes_on_after_an_exception(tmp_path, case, error):
    (goal, shape), before, after = CASES[case], [], []
    options = {"dimension": 3, "block": 2048, "checkpoint": tmp_path / "work.json"} | goal
    with pytest.raises(error):
        wb.integrate(model(before, 20, error, shape), **options)
    with pytest.warns(wb.WorkbenchWarning, match="code or constants have changed.*and agree") as caught:
        resumed = wb.integrate(model(after, shape=shape), **options)
    assert resumed == wb.integrate(model([], shape=shape), **options | {"checkpoint": None, "seed": resumed.seed})
    assert sum(before) + sum(after) == resumed.evaluations + 2 * PROBES + repeated(caught)
    assert repeated(caught) < sum(before) / 4
    after.clear()
    assert wb.integrate(model(after, shape=shape), **options) == resumed
    assert PROBES < sum(after) <= PROBES + resumed.evaluations / 64


def test_a_file_without_work_does_not_stand_in_the_way_of_a_mended_function(tmp_path):
    with pytest.raises(wb.IntegrandError, match="nan"):
        wb.integrate(lambda x: np.log(-x), 64, dimension=1, checkpoint=tmp_path / "work.json")
    assert wb.integrate(np.log, 64, dimension=1, checkpoint=tmp_path / "work.json").converged


def test_rejection_goes_on_too(tmp_path):
    def integrate(f, **options):
        problem = wb.Integral(f, 2, importance=lambda x: 0.5 + x[:, 0], ceiling=1.5, block=512)
        return wb.integrate(problem, 2000, estimator=wb.SmoothedRejection(), seed=1, **options)

    with pytest.raises(ZeroDivisionError):
        integrate(model([], 20), checkpoint=tmp_path / "work.json")
    with pytest.warns(wb.WorkbenchWarning, match="code or constants have changed"):
        assert integrate(model([]), checkpoint=tmp_path / "work.json") == integrate(model([]))


def test_an_exception_carries_the_work_so_far():
    seen, broken = [], [True]

    def f(x):
        return model(seen, 9 if broken else None)(x)

    with pytest.raises(ZeroDivisionError, match="partial_result") as caught:
        wb.integrate(f, dimension=3, abs_tol=1e-6, seed=1)
    partial = caught.value.partial_result
    assert not partial.converged and partial.evaluations == sum(seen) - 2
    broken.clear()
    assert wb.resume(partial) == wb.integrate(f, dimension=3, abs_tol=1e-6, seed=1)


KILLED = """
import json, os, sys, numpy as np, workbench as wb
def f(x):
    work = os.path.exists(sys.argv[1]) and json.load(open(sys.argv[1]))["work"]
    if work and sum(work["sizes"]) > 4096:
        os._exit(9)
    return np.exp(x.sum(axis=1))
wb.integrate(f, 2**30, dimension=3, block=64, checkpoint=sys.argv[1], seed=1)
"""


def test_a_killed_process_has_saved_its_work(tmp_path, recwarn):
    def fails_once_the_file_is_accepted(x):
        if any("code or constants have changed" in str(each.message) for each in recwarn):
            raise ZeroDivisionError
        return np.exp(x.sum(axis=1))

    file = tmp_path / "work.json"
    assert subprocess.run([sys.executable, "-c", KILLED, file], timeout=300).returncode == 9
    work = json.loads(file.read_text())["work"]
    with pytest.raises(ZeroDivisionError) as caught:
        wb.integrate(fails_once_the_file_is_accepted, 2**30, dimension=3, block=64, checkpoint=file)
    partial = caught.value.partial_result
    assert partial.evaluations == sum(work["sizes"]) >= 16 * 64
    assert partial.value == pytest.approx((np.e - 1) ** 3, rel=1e-2)


def test_a_tighter_tolerance_and_a_larger_budget_go_on_from_the_file(tmp_path):
    options, seen = {"dimension": 3, "seed": 1, "checkpoint": tmp_path / "work.json"}, []
    options["checkpoint"].touch()
    with pytest.warns(wb.WorkbenchWarning, match="max_evaluations is spent"):
        wb.integrate(model(seen), abs_tol=1e-3, max_evaluations=1000, **options)
    loose = wb.integrate(model(seen), abs_tol=1e-3, **options)
    tight = wb.integrate(model(seen), abs_tol=1e-5, **options)
    # `seen` is data that the function reaches and that has changed, so each file's work is checked thoroughly.
    assert tight.half_width <= 1e-5 and 0 < sum(seen) - tight.evaluations - 3 * PROBES < 1000 + loose.evaluations / 3
    assert tight.value == pytest.approx(wb.integrate(model([]), tight.n, dimension=3, seed=1).value, rel=1e-14)


def lattice(last):
    return wb.Lattice(vector=[*(pow(1571, j, 4096) for j in range(59)), last], size=4096, randomize="shift")


def tail(x, threshold):
    return x[:, 0] > threshold


def weighted(slope):
    return wb.Integral(np.exp, 1, importance=lambda x: 1 + slope * (x - 0.5), ceiling=2)


def net(first_row):
    return wb.DigitalNet(matrices=[[first_row, *np.eye(8, dtype=int)[1:]]] * 60, randomize="digital-shift")


WIDE = wb.Integral(lambda x: x[:, -1] * x[:, 0], 60)
DIFFERENT = {
    "function": (lambda k: {"problem": wb.Integral(lambda x: x ** (2 + k), 1)}),
    "rare event": (lambda k: {"problem": wb.Integral(lambda x: tail(x, 0.995 + k / 500), 1)}),
    "args": (lambda k: {"problem": wb.Integral(tail, 1, args=1 - 1e-9 / (1 + k))}),
    "measure": (lambda k: {"problem": wb.Integral(tail, 1, args=9, measure=stats.norm(k))}),
    "importance": (lambda k: {"problem": weighted(1 + k), "estimator": wb.Rejection()}),
    "lattice vector": (lambda k: {"problem": WIDE, "points": lattice(3 + 2 * k)}),
    "matrices": (lambda k: {"problem": WIDE, "points": net([1, k, 0, 0, 0, 0, 0, 0])}),
    "maps": (
        lambda k: {"problem": weighted(1), "estimator": wb.RegionMapping([lambda x: (x + 0.5) % 1 if k else 1 - x])}
    ),
    "seed": (lambda k: {"problem": WIDE, "seed": k}),
}


def integral(problem, **options):
    return wb.integrate(problem, 256, **{"seed": 1} | options)


def study(problem, checkpoint, points=None, estimator=None, seed=1):
    return wb.convergence(problem, {"a": (points, estimator)}, [64, 256], 3, seed, checkpoint=checkpoint)


@pytest.mark.filterwarnings("ignore::workbench.errors.WorkbenchWarning")
@pytest.mark.parametrize("call", [integral, study])
@pytest.mark.parametrize("name", DIFFERENT)
def test_another_computations_file_is_refused_and_kept(tmp_path, call, name):
    file = tmp_path / "work.json"
    first = call(**DIFFERENT[name](0), checkpoint=file)
    content = file.read_bytes()
    with pytest.raises(ValueError, match="is not a checkpoint of this"):
        call(**DIFFERENT[name](1), checkpoint=file)
    assert file.read_bytes() == content and call(**DIFFERENT[name](0), checkpoint=file) == first


def test_a_checkpoint_of_the_first_release_is_not_given_to_another_lattice(tmp_path, monkeypatch):
    file, lattice_class = tmp_path / "work.json", wb.Lattice
    file.write_bytes((STORED / "f2430e9/checkpoint.json").read_bytes())
    monkeypatch.setattr(wb, "Lattice", lambda vector, **rest: lattice_class(vector=[*vector[:-1], 1001], **rest))
    with pytest.raises(ValueError, match="is not a checkpoint of this study"):
        released.stored_study(checkpoint=file)


def test_a_function_with_its_own_randomness_goes_on(tmp_path):
    rng = np.random.default_rng(1)
    first, second = (integral(lambda x: rng.random(len(x)), dimension=1, checkpoint=tmp_path / "w") for _ in "12")
    assert first == second


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("my notes", "cannot be read as an integral"),
        ((STORED / "study-1.json").read_text(), "its format is 'qmc-workbench study'"),
        ('{"format": "qmc-workbench integral", "version": 99}', "upgrade"),
    ],
    ids=["text", "study", "later version"],
)
def test_another_kind_of_file_is_refused_and_kept(tmp_path, content, message):
    (file := tmp_path / "work.json").write_text(content)
    with pytest.raises(ValueError, match=message):
        integral(WIDE, checkpoint=file)
    assert file.read_text() == content


@settings(max_examples=150)
@given(st.data(), st.sampled_from([None, "x", -1, 1.5, [], [[1]], [1, "a"], {}]))
def test_a_damaged_file_gives_our_own_error(tmp_path_factory, data, junk):
    file = tmp_path_factory.mktemp("damaged") / "work.json"
    options = {"dimension": 1, "abs_tol": 1e-3, "seed": 1, "checkpoint": file}
    right = wb.integrate(np.exp, **options)
    document = json.loads(file.read_text())
    record = data.draw(st.sampled_from([document, document["work"]]))
    record[data.draw(st.sampled_from(sorted(record)))] = junk
    file.write_text(json.dumps(document))
    try:
        assert wb.integrate(np.exp, **options) == right
    except ValueError as error:
        assert str(file) in str(error)


@pytest.mark.parametrize("estimator", [None, wb.Automatic()], ids=["plain", "automatic"])
@pytest.mark.parametrize("side", [0.8, 0.98])
@pytest.mark.parametrize("edit", ["a constant", "an array", "a file"])
def test_an_edit_that_the_fixed_points_miss_is_refused(tmp_path, edit, side, estimator):
    heights, source = np.array([100]), tmp_path / "height.txt"
    source.write_text("100")

    def function(constant):
        height = {
            "a constant": lambda: constant,
            "an array": lambda: heights[0],
            "a file": lambda: int(source.read_text()),
        }[edit]
        return lambda x: 1 + x[:, 0] + height() * (x > side).all(axis=1)

    options = {"dimension": 2, "n": 2**13, "estimator": estimator, "seed": 1, "checkpoint": tmp_path / "work.json"}
    wb.integrate(function(100), **options)
    content, heights[0] = options["checkpoint"].read_bytes(), 200
    source.write_text("200")
    with pytest.raises(ValueError, match="not a checkpoint of this integral"):
        wb.integrate(function(200 if edit == "a constant" else 100), **options)
    assert options["checkpoint"].read_bytes() == content


class Slotted:
    __slots__ = ("height",)

    def __init__(self, height):
        self.height = height


@pytest.mark.parametrize(
    "holder",
    [
        lambda c: pd.Series({"height": c}),
        lambda c: pd.DataFrame({"height": [c]}),
        lambda c: interpolate.CubicSpline([0, 1, 2], [0, c, 1]),
        lambda c: numba.njit(lambda x: c * x),
        stats.norm,
        Slotted,
    ],
)
def test_a_number_is_seen_wherever_a_function_keeps_it(holder):
    def of(held):
        np.random.random()  # noqa: NPY002  (SciPy's distributions hold the global generator.)
        return fingerprint(wb.Integral(lambda x: held, 2))

    assert of(holder(1.0)) == of(holder(1.0)) != of(holder(2.0))


def test_a_compiled_function_has_a_checkpoint(tmp_path):
    f, options = numba.njit(lambda x: x[:, 0] * x[:, 1]), {"dimension": 2, "n": 64, "checkpoint": tmp_path / "c.json"}
    assert wb.integrate(f, **options) == wb.integrate(f, **options)


def test_an_edit_that_cures_a_crash_goes_on(tmp_path):
    def crashing(x):
        if (x[:, 0] < 1e-5).any():
            raise ZeroDivisionError
        return np.sqrt(x).sum(axis=1)

    def cured(x):
        return np.sqrt(x).sum(axis=1)

    options = {"dimension": 2, "abs_tol": 1e-6, "seed": 1}
    with pytest.raises(ZeroDivisionError):
        wb.integrate(crashing, **options, checkpoint=tmp_path / "work.json")
    with pytest.warns(wb.WorkbenchWarning, match="were repeated, and agree"):
        resumed = wb.integrate(cured, **options, checkpoint=tmp_path / "work.json")
    assert resumed == wb.integrate(cured, **options)


@pytest.mark.parametrize(
    ("f", "measure"),
    [
        (lambda x: x.max(axis=1) > 4.5, [stats.norm()] * 6),
        (lambda x: x[:, 0] + 1e5 * x[:, 1], [stats.uniform(), stats.bernoulli(1e-5)]),
    ],
    ids=["many regions", "a rare value"],
)
def test_what_was_learned_is_read_and_not_learned_again(tmp_path, monkeypatch, f, measure):
    options = {"measure": measure, "rel_tol": 0.05, "estimator": wb.Automatic(), "checkpoint": tmp_path / "work.json"}
    first = wb.integrate(f, **options, seed=1)
    monkeypatch.setattr(wb.Automatic, "learn", lambda *_: pytest.fail("the pilot ran again"))
    assert wb.integrate(f, **options) == first
