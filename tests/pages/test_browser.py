"""The served pages, in Chromium. The `visitor` fixture fails on any console error or outside request."""

import io
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import workbench as wb
from tests import ROOT
from tests.browsing import Visitor, serious_findings, serving
from workbench.lessons.library import lessons_of
from workbench.pages import PAGES
from workbench.plots.numbers import with_powers

pytestmark = pytest.mark.browser


def first_plot(data):
    return np.column_stack([data[0][0]["x"], data[0][0]["y"]])


@pytest.mark.parametrize("route", PAGES)
def test_every_view_draws_is_accessible_and_follows_its_slider(server, visitor, route):
    model = PAGES[route].model_type
    visitor.open(f"{server.url}/{route}?seed=1")
    for number, (name, view) in enumerate(model.views.items()):
        if number:
            visitor.click("tab", view.title)
        visitor.page.wait_for_timeout(400)
        assert serious_findings(visitor.page) == [], view.title
        if view.slider is None:
            continue
        before = visitor.query()
        label = model.declared(view.slider).label
        visitor.nudge(
            label, "ArrowRight" if visitor.slider(label).get_attribute("aria-valuenow") == "0" else "ArrowLeft"
        )
        visitor.until(lambda before=before, view=view: visitor.query().get(view.slider) != before.get(view.slider))
        assert visitor.query()["view"] == name
        assert visitor.page.get_by_role("alert").count() == 0


def test_sliders_and_menus_show_the_points_that_the_library_makes(server, visitor):
    assert np.array_equal(first_plot(visitor.open(f"{server.url}/points")), wb.Sobol(2).points(256))
    assert np.array_equal(first_plot(visitor.nudge("N")), wb.Sobol(2).points(512))
    before = visitor.nudge("Coordinate up")
    assert np.array_equal(first_plot(before), wb.Sobol(3).points(512)[:, [0, 2]])
    visitor.page.get_by_label("Sequence", exact=True).select_option(label="Faure")
    shown = visitor.wait_for_plot(unlike=before)
    np.testing.assert_allclose(first_plot(shown), wb.Faure(8).points(512)[:, [0, 2]], atol=1e-7)
    visitor.click("link", "When many coordinates go wrong")
    shown = visitor.go_on()
    np.testing.assert_allclose(first_plot(shown), wb.Halton(30).points(256)[:, 28:], atol=1e-7)


def test_a_link_repeats_the_view_and_visitors_share_no_state(server, visitor, browser):
    visitor.open(f"{server.url}/points?randomize=owen&seed=42")
    shown = visitor.nudge("Coordinate across", "End")
    visitor.until(lambda: visitor.query().get("x") == "8")
    assert set(visitor.query()) == set(PAGES["points"].model_type.control_names()) | {"view"}
    other = Visitor(browser)
    assert other.open(visitor.page.url) == shown
    other.nudge("N")
    assert visitor.plotted() == shown
    other.close()


def test_a_bad_value_in_a_link_gives_a_notice_and_the_good_ones_apply(server, visitor):
    data = visitor.open(f"{server.url}/points?dimension=<b>many</b>&n=100&sequence=halton")
    np.testing.assert_allclose(first_plot(data), wb.Halton(2).points(100), atol=1e-7)
    assert "dimension=<b>many</b>: dimension must be a whole number" in visitor.page.get_by_role("alert").inner_text()


def test_a_slider_shows_its_value_when_its_stops_change(server, visitor):
    visitor.open(f"{server.url}/points?n=100")
    assert len(visitor.nudge("N")[0][0]["x"]) == 128
    visitor.until(lambda: visitor.slider("N").get_attribute("aria-valuenow") == "7")
    assert len(visitor.nudge("N")[0][0]["x"]) == 256


def test_a_study_fills_in_and_is_dropped_when_a_control_moves(server, visitor, browser):
    visitor.page.goto(f"{server.url}/convergence?problem=feynman-kac&dimension=8&n=262144&runs=200")
    partial = visitor.until(lambda: (data := visitor.plotted()) and data[0][-1]["x"])
    assert len(partial) < 14 and visitor.is_busy()
    other = Visitor(browser)
    other.open(f"{server.url}/points?seed=5")
    assert len(other.nudge("N")[0][0]["x"]) == 512
    other.close()
    visitor.slider("Greatest N").press("Home")
    visitor.until(lambda: visitor.query().get("n") == "128" and visitor.wait_for_plot()[0][-1]["x"] == [32, 64, 128])
    visitor.page.wait_for_timeout(1000)
    assert visitor.plotted()[0][-1]["x"] == [32, 64, 128]


def test_the_player_adds_points(server, visitor):
    visitor.open(f"{server.url}/points?view=player&added=1")
    visitor.page.locator("button.play").click()
    visitor.until(lambda: len(visitor.plotted()[0][0]["x"]) >= 4)
    visitor.page.locator("button.pause").click()
    shown = first_plot(visitor.wait_for_plot())
    assert np.array_equal(shown, wb.Sobol(2).points(len(shown)))


def test_csv_download(server, visitor):
    visitor.open(f"{server.url}/points?sequence=halton&randomize=owen&seed=3")
    for _ in range(2):
        with visitor.page.expect_download() as download:
            visitor.page.get_by_role("button", name="Download CSV").click()
        saved = np.loadtxt(io.BytesIO(Path(download.value.path()).read_bytes()), delimiter=",", skiprows=1)
        assert np.array_equal(saved, wb.Halton(8, randomize="owen", seed=3).points(256))


def test_the_home_page_and_the_menu_lead_to_every_page(server, visitor):
    visitor.page.goto(server.url)
    for place in ("main", "header"):
        links = visitor.page.locator(f"{place} .dashboards a").evaluate_all("(all) => all.map((a) => a.pathname)")
        assert links == [f"/{route}" for route in PAGES]
    visitor.page.locator("main .dashboards a").first.click()
    assert visitor.wait_for_plot() and visitor.page.get_by_role("link", name="Your first integral").count() == 1


def test_panel_serve_runs_the_apps(visitor):
    apps = sorted(ROOT.glob("apps/*.py"))
    assert {app.stem for app in apps} == {"home", *PAGES}
    with serving([sys.executable, "-m", "panel", "serve", *apps, "--address", "127.0.0.1"]) as server:
        visitor.open(f"{server.url.replace('127.0.0.1', 'localhost')}/points")
        assert len(visitor.nudge("N")[0][0]["x"]) == 512
        visitor.page.close()


def upload(visitor, name, content):
    visitor.page.locator("input[type=file]").set_input_files(
        {"name": name, "mimeType": "text/plain", "buffer": content}
    )


def test_the_lesson_on_nets_keeps_and_breaks_the_net(server, visitor):
    visitor.open(f"{server.url}/nets")
    for move, holds in (
        (lambda: visitor.click("link", "What a net is"), True),
        (visitor.go_on, True),
        (visitor.go_on, False),
    ):
        failing_cells = move()[0][0]["left"]
        assert (failing_cells == []) == holds == ("all 5 grids do" in visitor.page.locator(".headline").inner_text())


def test_uploads_are_judged_and_their_names_stay_text(server, visitor, tmp_path):
    name, x = "<img src=x onerror=window.ran=1>.csv", wb.Faure(3).points(27)
    before = visitor.open(f"{server.url}/nets")
    # Playwright takes many seconds to pass so many bytes, and none to pass a path.
    (large := tmp_path / name).write_bytes(bytes(2**25))
    visitor.page.locator("input[type=file]").set_input_files(large)
    assert f"{name} is larger than 8 MiB" in visitor.page.get_by_role("alert").inner_text()
    upload(visitor, name, b"0.5,0.5\n0.25,oops\n")
    visitor.until(lambda: f"{name}: line 2" in visitor.page.get_by_role("alert").inner_text())
    upload(visitor, name, "\n".join(";".join(f"{v:.4f}" for v in row) for row in x).replace(".", ",").encode("utf-16"))
    shown = visitor.wait_for_plot(unlike=before)
    np.testing.assert_allclose(shown[0][3]["y"], x[:, 1], atol=1e-4)
    assert visitor.page.get_by_text("is t = 0").count() == 1
    with visitor.page.expect_download() as download:
        visitor.page.get_by_role("button", name="Download report").click()
    download.value.save_as(tmp_path / "report.html")
    upload(visitor, "lattice.txt", b"# lattice\n2\n64\n1\n19\n")
    assert (
        visitor.wait_for_plot(unlike=shown)[0][3]["y"] == wb.Lattice(vector=[1, 19], size=64).points(64)[:, 1].tolist()
    )
    assert visitor.open((tmp_path / "report.html").as_uri()) == shown
    assert name in visitor.page.inner_text("body") and visitor.page.evaluate("window.ran") is None


def test_a_typed_formula_its_error_and_the_code_that_repeats_it(server, visitor):
    before = visitor.open(f"{server.url}/integrate")
    box = visitor.page.get_by_role("textbox", name="Formula")
    box.fill("<b>x1</b>")
    box.press("Enter")
    assert "<b>x1</b>\n^" in visitor.page.get_by_role("alert").inner_text()
    box.fill("x1 * x6^2")
    box.press("Enter")
    visitor.wait_for_plot(unlike=before)
    visitor.page.get_by_text("Python code that repeats this").click()
    visitor.context.grant_permissions(["clipboard-read", "clipboard-write"])
    visitor.page.get_by_role("button", name="Copy").click()
    names = {}
    exec(visitor.page.evaluate("navigator.clipboard.readText()"), names)
    assert visitor.page.locator(".headline").inner_text() == with_powers(str(names["result"]))
    assert names["result"].value == pytest.approx(1 / 6, abs=1e-5)


@pytest.mark.parametrize("route", PAGES)
def test_a_lesson_is_accessible_in_the_dark_in_view_on_a_laptop_and_overflows_no_phone(server, visitor, route):
    lesson = next(iter(lessons_of(route)))
    visitor.open(f"{server.url}/{route}?lesson={lesson}&view={PAGES[route].model_type(lesson=lesson).view}&theme=dark")
    visitor.page.wait_for_timeout(500)
    assert serious_findings(visitor.page) == []
    figure = visitor.page.locator(".bk-Figure, [data-sketch]").first
    assert figure.bounding_box()["y"] + figure.bounding_box()["height"] <= 768
    visitor.page.set_viewport_size({"width": 390, "height": 844})
    parts = visitor.page.locator(".bk-Figure, .bk-Legend, input[type=range], [data-mode=dark]")
    visitor.until(lambda: parts.evaluate_all("(all) => all.every((e) => e.getBoundingClientRect().right <= 390)"))
    visitor.open(f"{server.url}/{route}?seed=1")
    model = PAGES[route].model_type()
    figure.evaluate("(e) => { e.style.scrollMarginTop = '64px'; e.scrollIntoView(); }")
    plot, slider = figure.bounding_box(), visitor.slider(model.declared(model.main_slider).label).bounding_box()
    assert 0 < plot["y"] < plot["y"] + plot["height"] < slider["y"] < 844
    visitor.page.get_by_role("button", name="Dashboards").click()
    assert visitor.page.locator("[aria-current=page]:visible").inner_text().startswith(model.title)


def test_a_folded_menu_shows_what_a_step_chose(server, visitor):
    visitor.open(f"{server.url}/rejection?lesson=hidden-bias&step=2&view=error")
    visitor.go_on()
    visitor.page.get_by_role("button", name="All settings").click()
    menu = visitor.page.get_by_label("Error", exact=True)
    visitor.until(lambda: menu.input_value() == "standard deviation")
    visitor.page.get_by_role("link", name="Back").click()
    visitor.until(lambda: menu.input_value() == "RMSE")


def test_the_bridge_opens_on_its_overview_and_a_link_with_settings_on_its_errors(server, visitor):
    for query, view in (("", "overview"), ("?steps=8", "error")):
        visitor.open(f"{server.url}/bridge{query}")
        assert visitor.until(lambda: visitor.query().get("view")) == view


def test_the_dark_theme_follows_links(server, visitor):
    visitor.open(f"{server.url}/points")
    visitor.page.get_by_role("button", name="Dark").click()
    visitor.until(lambda: visitor.query().get("theme") == "dark")
    visitor.page.get_by_role("button", name="Dashboards").click()
    visitor.page.get_by_role("link", name="Nets and discrepancy").click()
    visitor.until(lambda: visitor.query().get("m") == "6" and visitor.query().get("theme") == "dark")


def test_a_chart_that_no_visitor_has_drawn_yet_takes_the_dark_theme(server, visitor):
    visitor.open(f"{server.url}/convergence?theme=dark&methods=faure,faure-linear,lattice-shift,sfmt,randu&n=128")
    figure = visitor.page.locator(".bk-Figure").first

    def brightness():
        return np.median(Image.open(io.BytesIO(figure.screenshot())).convert("L"))

    assert brightness() < 50
    visitor.page.get_by_role("button", name="Dark").click()
    visitor.until(lambda: brightness() > 240 and "theme" not in visitor.query())


def test_menus_tabs_and_lessons_work_by_keyboard(server, visitor):
    before, keyboard = visitor.open(f"{server.url}/points"), visitor.page.keyboard
    visitor.page.get_by_role("link", name="When many coordinates go wrong").press("Enter")
    before = visitor.wait_for_plot(unlike=before)
    visitor.page.get_by_role("button", name="All settings").press("Enter")
    visitor.page.get_by_role("tab", name="All pairs").press("Enter")
    before = visitor.wait_for_plot(unlike=before)
    visitor.page.get_by_label("Sequence", exact=True).press("ArrowDown")
    before = visitor.wait_for_plot(unlike=before)
    visitor.until(lambda: visitor.query()["sequence"] == "faure")
    visitor.nudge("First index")
    before = visitor.open(f"{server.url}/convergence")
    visitor.page.locator("input.choices__input").focus()
    keyboard.type("lattice", delay=50)
    visitor.page.locator(".choices__item.is-highlighted", has_text="lattice").wait_for()
    keyboard.press("Enter")
    assert len(visitor.wait_for_plot(unlike=before)[0]) == len(before[0]) + 2
