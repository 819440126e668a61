"""Every page's model, with no browser."""

import queue
import threading
from dataclasses import replace

import holoviews as hv
import numpy as np
import pytest
from bokeh.document import Document
from bokeh.io.doc import patch_curdoc
from hypothesis import given, settings
from hypothesis import strategies as st

from workbench.common.cache import Cache
from workbench.files.uploads import read_upload
from workbench.lessons.library import own_lessons
from workbench.pages import PAGES
from workbench.pages.points import PointsModel
from workbench.plots import figures
from workbench.plots.drawing import to_holoviews
from workbench.plots.figures import new_figure, refresh
from workbench.ui import markup
from workbench.ui.model import PageModel
from workbench.ui.scene import Scene, Table
from workbench.ui.server.workers import Worker

MODELS = [viewer.model_type for viewer in PAGES.values()]
VIEWS = [pytest.param(model, view, id=f"{model.route}-{view}") for model in MODELS for view in model.views]
STEPS = [
    pytest.param(PAGES[lesson.page].model_type, lesson.name, step, id=f"{lesson.name}-{step}")
    for lesson in own_lessons()
    for step in range(1, len(lesson.steps) + 1)
]
# Keeps generated settings quick; the code path is the same at any size.
SMALL = {"n": 512, "runs": 5, "steps": 64, "budget": 2**18}
# Many steps and generated settings differ only in controls that are out of sight, or show the same code.
DRAWN, RUN = set(), set()


def small(model):
    least = {name: model.allowed(name)[0] for name in SMALL if name in model.setting_names()}
    model.change(**{name: max(low, min(getattr(model, name), SMALL[name])) for name, low in least.items()})
    return model


def assert_draws(scene):
    assert not scene.problem and scene.progress == 1 and (scene.charts or scene.sketch)
    for chart in scene.charts:
        assert any(np.size(column) for layer in chart.layers for column in layer.columns.values()), chart
        for axis in (chart.x, chart.y):
            assert np.isfinite(axis[1:3]).all() and (0 if axis.log else -np.inf) < axis.low < axis.high
    markup.above_charts(scene)
    markup.below_charts(scene)


def assert_view_draws(model):
    if model.key() not in DRAWN:
        assert_draws(model.scene())
        DRAWN.add(model.key())


def plain(setting):
    return getattr(setting, "value", setting)


def drawn(figure):
    data = [{name: np.array(column).tolist() for name, column in r.data_source.data.items()} for r in figure.renderers]
    labels = [item.label.value for legend in figure.legend for item in legend.items]
    ranges = [(span.start, span.end) for span in (figure.x_range, figure.y_range)]
    names = "size", "marker", "fill_color", "line_color", "line_dash"
    styles = [
        [v for n in names if isinstance(v := plain(getattr(r.glyph, n, None)), str | float | int | list)]
        for r in figure.renderers
    ]
    return repr(
        (styles, figure.title.text, labels, np.round(ranges, 12).tolist(), [sorted(each.items()) for each in data])
    )


@pytest.mark.parametrize(("model", "lesson", "step"), STEPS)
def test_steps_draw(model, lesson, step):
    shown = model()
    shown.go_to(lesson, step)
    assert shown.settings() == model(lesson=lesson, step=step).settings()
    assert_view_draws(small(shown))


@pytest.mark.parametrize(("model", "view"), VIEWS)
@settings(max_examples=25)
@given(data=st.data())
def test_any_setting_that_the_controls_allow_draws(model, view, data):
    shown = model(view=view)
    for name in shown.control_names():
        declared = shown.declared(name)
        if "stops" in declared.metadata:
            shown.change(**{name: data.draw(st.sampled_from(shown.stops(name)), name)})
        elif "titles" in declared.metadata:
            option = st.sampled_from(shown.allowed(name))
            several = isinstance(declared.default, list)
            shown.change(**{name: data.draw(st.lists(option, max_size=3) if several else option, name)})
    assert_view_draws(small(shown))
    again = model()
    assert again.apply_text(shown.as_text()) == [] and again.settings() == shown.settings()


@pytest.mark.parametrize(("model", "view"), VIEWS)
def test_refreshing_a_figure_equals_drawing_it_anew(model, view):
    first, second = small(model(view=view)), small(model(view=view, seed=2))
    if name := second.main_slider:
        second.change(**{name: second.stops(name)[2]})
    if "sequence" in second.settings():
        second.change(sequence="niederreiter")
    for before, after in zip(first.scene().charts, small(second).scene().charts, strict=True):
        # A new shape would mean a slow redraw at each move of the view's main slider.
        assert before.shape == after.shape
        shape = repr(after.shape)
        refresh(figure := new_figure(before), after, before)
        assert drawn(figure) == drawn(hv.render(to_holoviews(after)))
        assert repr(before.shape) == repr(after.shape) == shape


@pytest.mark.parametrize(("model", "view"), VIEWS)
def test_a_hidden_control_has_no_effect(model, view):
    """Scenes are cached by the controls in sight alone."""

    def content(scene):
        return repr(
            (
                scene.notes,
                scene.tables,
                scene.headline,
                scene.sketch,
                [(c, [e.columns for e in c.layers]) for c in scene.charts],
            )
        )

    shown = small(model(view=view))
    moved = shown.snapshot()
    for name in shown.control_names():
        if not shown.is_relevant(name):
            options = moved.stops(name) if "stops" in shown.declared(name).metadata else moved.allowed(name)
            other = next((option for option in options or [] if option != getattr(shown, name)), getattr(shown, name))
            moved.change(**{name: [other] if isinstance(getattr(shown, name), list) else other})
    assert moved.key() == shown.key() and content(moved.scene()) == content(shown.scene())


@pytest.mark.filterwarnings("ignore::workbench.errors.WorkbenchWarning")
@pytest.mark.parametrize(("model", "lesson", "step"), STEPS)
def test_the_code_shown_runs(model, lesson, step):
    code, names = small(model(lesson=lesson, step=step)).code(), {}
    if code not in RUN:
        exec(code, names)
        assert {"x", "study", "result"} & set(names)
        RUN.add(code)


def test_the_code_shown_repeats_the_view():
    model, names = PointsModel(sequence="faure", randomize="owen", seed=0, x=3, y=5), {}
    exec(model.code(), names)
    assert np.array_equal(model.scene().charts[0].layers[0].columns["y"], names["x"][:, 4].astype(np.float32))
    study = PAGES["convergence"].model_type(n=256, runs=5)
    exec(study.code(), names)
    assert study.scene().charts[0].layers[-1].columns["y"].tolist() == names["study"].table.rmse.tolist()[-4:]


def test_bad_values_are_refused_one_by_one():
    model = PointsModel()
    texts = {"y": "12", "n": "many", "dimension": "12", "sequence": "lattice", "randomize": "owen", "x": "13", "z": "1"}
    refused = model.apply_text(texts | {"seed": "9" * 5000})
    assert sorted(message.split("=")[0] for message in refused) == ["n", "randomize", "seed", "x", "z"]
    assert (model.sequence, model.dimension, model.y, model.n) == ("lattice", 12, 12, 256)


def test_dependent_settings_follow():
    model = PointsModel(dimension=30, x=29, y=30, randomize="owen")
    model.dimension = 5
    model.sequence = "lattice"
    assert (model.x, model.y, model.randomize) == (5, 5, "none")


@pytest.mark.parametrize(
    ("route", "values"),
    [
        ("points", {"x": 29, "y": 30, "dimension": 30}),
        ("nets", {"across": 5, "up": 5, "m": 10}),
        ("convergence", {"dimension": 5, "step": 3, "lesson": "rates"}),
    ],
)
def test_params_update_accepts_what_change_does_and_can_be_undone(route, values):
    updated, changed, calls = PAGES[route].model_type(), PAGES[route].model_type(), []
    before = updated.settings()
    updated.param.watch(lambda *events: calls.append(events), updated.setting_names())
    changed.change(**values)
    with updated.param.update(values):
        assert updated.settings() == changed.settings() and len(calls) == 1
        updated.param.trigger("seed")
        assert len(calls) == 2
    assert updated.settings() == before
    for bad in ({"dimension": 0}, {"dimensoin": 3}):
        with pytest.raises(ValueError, match="dimension"):
            updated.param.update(**bad)


def test_asking_for_refusals_changes_nothing():
    model = PointsModel()
    assert list(model.refusals({"dimension": "12", "x": "13"})) == ["x"]
    assert model.settings() == PointsModel().settings()


def test_a_page_must_give_its_code():
    with pytest.raises(TypeError, match=r"abstract.*code"):
        PageModel()


def test_the_points_page_points_out_haltons_line():
    assert "straight line: 7 and 8" in PointsModel(sequence="halton", dimension=8, n=16).scene().notes[0]


def test_many_points_are_counted_by_cell_and_the_plot_says_so():
    chart = PointsModel(n=2**16).scene().charts[0]
    assert "density" in chart.title and (chart.layers[0].columns["image"][0] == 1).all()


def test_text_is_escaped():
    attack = "<img src=x onerror=alert(1)>"
    scene = Scene(notes=[attack], tables=[Table([attack], [[attack]])], headline=attack, problem=attack)
    assert "<img" not in markup.above_charts(scene) + markup.below_charts(scene) + markup.code_html(attack)


class Endless:
    def __init__(self):
        self.closed = threading.Event()

    def key(self):
        return self

    def scenes(self):
        try:
            while True:
                yield Scene(progress=0.5)
        finally:
            self.closed.set()


def test_endless_work_blocks_nobody_and_is_dropped_when_stale():
    begun, finished = threading.Semaphore(0), threading.Event()
    heavy = {Worker(lambda *_: begun.release()): Endless() for _ in range(12)}
    for worker, model in heavy.items():
        worker.show(model)
    assert begun.acquire(timeout=30)
    Worker(lambda scene, _: scene.progress == 1 and finished.set()).show(PointsModel(seed=77))
    assert finished.wait(30)
    for worker, model in heavy.items():
        worker.show(None)
        assert model.closed.wait(30)


def test_a_served_worker_has_new_charts_drawn_before_it_delivers(monkeypatch):
    threads, delivered = [], queue.Queue()
    monkeypatch.setattr(figures, "_TEMPLATES", Cache(128))
    monkeypatch.setattr(figures, "to_holoviews", lambda c: threads.append(threading.get_ident()) or to_holoviews(c))
    Worker(lambda scene, _: delivered.put(scene), draws=True).show(PointsModel(seed=78))
    for chart in delivered.get(timeout=60).charts:
        assert new_figure(chart).title.text == chart.title
    assert threads and threading.get_ident() not in threads


def test_drawing_a_new_shape_leaves_the_current_document_alone(monkeypatch):
    monkeypatch.setattr(figures, "_TEMPLATES", Cache(128))
    with patch_curdoc(visitors := Document()):
        theme = visitors.theme
        new_figure(PointsModel().scene().charts[0])
    assert visitors.theme is theme and not visitors.session_destroyed_callbacks


def test_the_cache_is_bounded_and_keeps_what_is_in_use():
    cache = Cache(3 * Scene().size, lambda scene: scene.size)
    for key in range(10):
        cache.put(key, Scene())
        cache.get(0)
    assert [key for key in range(10) if cache.get(key)] == [0, 8, 9]


def test_typed_potentials_and_densities():
    bridge = PAGES["bridge"].model_type(view="solution", initial="cos(x)", potential="t", t=1.0, n=4096)
    estimates = bridge.scene().charts[0].layers[-1].columns
    # The potential's factor e^(t²/2) and the diffusion's e^(−t/2) cancel at t = 1.
    np.testing.assert_allclose(estimates["y"], np.cos(estimates["x"]), atol=3e-3)
    rejection = PAGES["rejection"].model_type(view="error", problem="typed", density="7*x1", integrand="x1^2", n=256)
    means = [float(row[3]) for row in rejection.scene().tables[0].rows if row[1] == 256 and "random" not in row[0]]
    assert means == pytest.approx([1 / 3] * 5, abs=0.003)
    rejection.density = "x1 - 0.5"
    assert "negative at" in rejection.scene().problem


@pytest.mark.parametrize(("sampler", "sizes"), [("halton", ["64", "2,048"]), ("latin-hypercube", ["2,048"])])
def test_the_widths_begin_at_a_small_n_where_the_points_extend(sampler, sizes):
    model = PAGES["rejection"].model_type(view="widths", problem="narrow-peak", sampler=sampler, n=2048, runs=5)
    drawn = [scene for scene in model.scenes() if scene.charts]
    assert list(dict.fromkeys(scene.charts[0].title.rpartition(" ")[2] for scene in drawn)) == sizes
    assert drawn[-1].notes == ["5 runs for each width."]


def test_infinite_and_variable_limits_on_the_integrate_page():
    model = PAGES["integrate"].model_type(formula="exp(-x1)*x2", dimension=2, upper="inf, x1", tolerance=1e-3)
    assert float(model.scene().headline.split()[0]) == pytest.approx(1, abs=1e-3)


def test_a_hundred_uploaded_points_get_a_square_grid():
    model, x = PAGES["nets"].model_type(), np.random.default_rng(1).random((100, 2))
    model.open_file(read_upload("x.csv", "\n".join(f"{a},{b}" for a, b in x).encode()))
    assert (model.net_base**model.across, model.net_base**model.up) == (10, 10)


def test_the_start_page_draws_no_true_value_for_an_integral_that_diverges():
    scenes = [
        PAGES["start"].model_type(function="typed", formula=text).scene() for text in ("1/x1", "x1^-0.3", "2 + 0*x1")
    ]
    assert "may be infinite" in scenes[0].problem
    assert [each.sketch.data["truth"] for each in scenes[1:]] == pytest.approx([1 / 0.7, 2], rel=1e-3)


@pytest.mark.parametrize(
    ("route", "view"),
    [
        ("integrate", "replicates"),
        ("bridge", "effective"),
        ("chains", "walk"),
        ("levels", "bias"),
        ("levels", "levels"),
    ],
)
def test_a_long_view_shows_early_pictures_of_the_final_shape(route, view):
    *early, last = (scene for scene in PAGES[route].model_type(view=view).scenes() if not scene.is_blank)
    assert early[0].progress < 0.5 and last.progress == 1
    for scene in early:
        assert scene.progress < 1
        assert_draws(replace(scene, progress=1))
        assert [chart.shape for chart in scene.charts] == [chart.shape for chart in last.charts]


@pytest.mark.parametrize("how", ["change", "update"])
def test_a_change_that_is_refused_in_part_changes_nothing(how):
    model, events = PAGES["points"].model_type(), []
    before = model.settings()
    model.param.watch(events.append, model.setting_names())
    with pytest.raises(ValueError, match="seed"):
        (model.change if how == "change" else model.param.update)(dimension=3, seed=-1)
    assert model.settings() == before and not events
