"""The package in a user's own program: it leaves the process as it was, and its settings are ordinary Param ones."""

import ast
import inspect
import subprocess
import sys

import jedi
import panel as pn
import pytest

import workbench as wb
from tests import ROOT
from tests.signatures import CLASSES, STUB, stub


@pytest.mark.parametrize("kind", CLASSES)
def test_a_signature_shows_every_setting(kind):
    shown = inspect.signature(kind).parameters
    assert set(kind.setting_names()) <= set(shown)
    assert all(each.kind is not each.VAR_KEYWORD for each in shown.values())


def test_the_signatures_for_editors_are_up_to_date():
    assert ast.dump(ast.parse(STUB.read_bytes())) == ast.dump(ast.parse(stub())), "run `make signatures`"


@pytest.mark.parametrize("kind", CLASSES)
def test_an_editor_shows_every_setting_and_the_docstring_without_running_the_code(kind):
    text = f"import workbench as wb\nwb.{kind.__name__}("
    script = jedi.Script(text, project=jedi.Project(ROOT), environment=jedi.InterpreterEnvironment())
    (shown,) = script.get_signatures()
    named = [(each.name, each.kind) for each in shown.params if each.kind is not inspect.Parameter.VAR_KEYWORD]
    expected = [(each.name, each.kind) for each in inspect.signature(kind).parameters.values()]
    assert named == expected, "workbench/common/signatures.py says what the class must do"
    assert shown.docstring(raw=True) == inspect.getdoc(kind)


def test_panel_makes_sensible_widgets_of_a_point_set():
    points = wb.Sobol(3)
    pane = pn.Param(points)
    assert isinstance(pane.widget("seed"), pn.widgets.IntInput)
    assert isinstance(pane.widget("interlace"), pn.widgets.IntSlider)
    assert list(pn.Param(wb.Lattice()).widget("randomize").options) == ["none", "shift"]
    pane.widget("randomize").value = "owen"
    assert points.points(4).tolist() == wb.Sobol(3, randomize="owen", seed=points.seed).points(4).tolist()


@pytest.mark.parametrize(("base", "method"), [(wb.PointSet, "fill"), (wb.Problem, "integrand")])
def test_a_subclass_is_told_at_once_what_it_lacks(base, method):
    with pytest.raises(TypeError, match=f"abstract method '?{method}"):
        type("Mine", (base,), {})()


PROGRAM = """
import sys
import numpy as np
import workbench as wb

def profiler(frame, event, argument):
    calls.add(frame.f_code.co_name)

def payoff(point):
    return max(point.sum() - 1, 0)

calls = set()
sys.setprofile(profiler)
sys.setprofile = None
result = wb.integrate(lambda x: np.apply_along_axis(payoff, 1, x), n=16, dimension=2, seed=1)
assert sys.getprofile() is profiler and "payoff" in calls and abs(result.value - 1 / 6) < 0.02
"""


def test_a_profiler_is_left_alone():
    subprocess.run([sys.executable, "-c", PROGRAM], check=True)
