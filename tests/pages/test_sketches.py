"""The figures that move in the browser, the lessons' buttons, and accessibility."""

import json
import re

import numpy as np
import pytest
from scipy import stats

import workbench as wb
from tests.browsing import serious_findings

pytestmark = pytest.mark.browser


def captions(visitor):
    texts = visitor.page.locator("figcaption span").all_inner_texts()
    return [[float(each) for each in re.findall(r"\d[\d.]*(?:e-?\d+)?(?<!\.)", text)] for text in texts]


def drag(visitor, start, end):
    box = visitor.page.get_by_role("application").first.bounding_box()
    for (x, y), then in ((start, visitor.page.mouse.down), (end, visitor.page.mouse.up)):
        visitor.page.mouse.move(box["x"] + x * box["width"], box["y"] + (1 - y) * box["height"], steps=3)
        then()


def settle(visitor, **settings):
    """Waits until the link has these settings, and the page has answered with a sketch of them."""
    visitor.until(lambda: {name: float(visitor.query().get(name, "nan")) for name in settings} == settings)
    visitor.until(lambda: settings.items() <= json.loads(visitor.wait_for_plot()[-1])["settings"].items())


def shown_by(visitor, label):
    return float(visitor.slider(label).get_attribute("aria-valuetext"))


def hill(x, centre):
    exact = np.prod([np.diff(stats.norm(c, 0.15).cdf([0, 1]))[0] * 0.15 * (2 * np.pi) ** 0.5 for c in centre])
    average = np.exp(-np.square(x - centre).sum(axis=1) / (2 * 0.15**2)).mean()
    return pytest.approx([average, abs(average - exact)], rel=0.06)


def test_the_race_plays_scrubs_and_keeps_its_place_while_the_peak_moves(server, visitor):
    visitor.open(f"{server.url}/start")
    page, x = visitor.page, wb.Sobol(2, randomize="owen", seed=1).points(256)
    scrub = page.get_by_role("slider", name="Points so far")
    assert captions(visitor)[1] == hill(x, [0.35, 0.6])
    scrub.fill("20")
    page.get_by_role("button", name="Step", exact=True).click()
    assert captions(visitor)[1] == hill(x[:21], [0.35, 0.6])
    page.get_by_role("application").first.press("ArrowRight")
    settle(visitor, peak_x=0.4)
    assert captions(visitor)[1] == hill(x[:21], [0.4, 0.6])
    drag(visitor, (0.4, 0.6), (0.8, 0.1))
    settle(visitor, peak_x=0.8, peak_y=0.1)
    assert captions(visitor)[1] == hill(x[:21], [0.8, 0.1])
    page.get_by_role("button", name="Play").click()
    visitor.until(lambda: int(scrub.input_value()) > 24)
    page.get_by_role("button", name="Pause").click()
    paused = scrub.input_value()
    page.wait_for_timeout(300)
    assert scrub.input_value() == paused


def test_a_typed_function_and_its_mistakes(server, visitor):
    visitor.open(f"{server.url}/start?function=typed&formula=x1*x2")
    average = wb.PseudoRandom(2, seed=1).points(256).prod(axis=1).mean()
    assert captions(visitor)[0] == pytest.approx([average, abs(average - 0.25)], rel=0.05)
    visitor.page.get_by_role("textbox", name="Formula").fill("x3")
    visitor.page.keyboard.press("Enter")
    assert "x1 and x2" in visitor.page.get_by_role("alert").inner_text()


def test_the_box_counts_its_points_as_it_moves(server, visitor):
    visitor.open(f"{server.url}/nets?view=box&m=8")
    x, square = wb.Sobol(2).points(256), visitor.page.get_by_role("application").first
    for key in ("ArrowRight", "Shift+ArrowUp", "Shift+ArrowUp"):
        square.press(key)
    settle(visitor, left=0.2, height=0.55)
    low, high = np.array([0.2, 0.2]), np.array([0.75, 0.75])
    count, share = ((x >= low) & (x < high)).all(axis=1).sum(), 256 * (high - low).prod()
    assert captions(visitor)[0] == pytest.approx([count, share, abs(count - share)], abs=0.05)
    drag(visitor, high, (1.2, 1.2))
    settle(visitor, width=0.8, height=0.8)
    assert captions(visitor)[0][0] == (x >= low).all(axis=1).sum()


def test_scrambling_keeps_the_net_at_every_digit_and_ends_on_the_librarys_points(server, visitor):
    visitor.open(f"{server.url}/points?view=scramble&digits=0&seed=5")
    circles = visitor.page.locator("figure").last.locator("circle")
    for digits in range(1, 9):
        visitor.page.get_by_role("button", name="Step", exact=True).click()
        settle(visitor, digits=digits)
        x = np.array(circles.evaluate_all("(all) => all.map((c) => [c.cx.baseVal.value, 100 - c.cy.baseVal.value])"))
        assert wb.t_value(x / 100) == 0
    assert np.array_equal(x // 6.25, wb.Sobol(2, randomize="owen", seed=5).points(16) // (1 / 16))


def test_the_cube_turns_by_hand_and_by_keyboard(server, visitor):
    visitor.open(f"{server.url}/points?view=cube")
    dots = visitor.page.locator("figure path").nth(1)
    before = dots.get_attribute("d")
    drag(visitor, (0.25, 0.5), (0.75, 0.5))
    visitor.page.get_by_role("application").first.press("ArrowDown")
    settle(visitor, angle=90, tilt=22)
    assert visitor.page.get_by_text("Turned by 90° and tilted by 22°").count() and dots.get_attribute("d") != before


@pytest.mark.parametrize(
    ("link", "name", "label", "first", "dragged", "key_step", "other"),
    [
        ("start?", "peak_x", "Peak across", 0.35, 0.7, 0.05, "N"),
        ("points?view=cube&", "angle", "Angle", 30, 54, 2, "N"),
        ("nets?view=box&", "left", "Left edge", 0.15, 0.35, 0.05, "m"),
    ],
)
def test_what_is_dragged_is_a_setting(server, visitor, link, name, label, first, dragged, key_step, other):
    visitor.open(f"{server.url}/{link}seed=1")
    drag(visitor, (0.5, 0.4), (0.7, 0.4))
    settle(visitor, **{name: dragged})
    # The square keeps the focus when it is drawn anew, and no key is lost while the page answers an earlier one.
    for _ in range(4):
        visitor.page.keyboard.press("ArrowLeft", delay=20)
    moved = round(dragged - 4 * key_step, 2)
    settle(visitor, **{name: moved})
    visitor.until(lambda: shown_by(visitor, label) == moved)
    shown = visitor.nudge(other)
    settle(visitor, **{name: moved})
    visitor.until(lambda: visitor.query().get(other.lower()) in ("512", "7"))
    assert visitor.open(visitor.page.url) == shown
    visitor.click("button", "Reset")
    assert json.loads(visitor.wait_for_plot()[-1])["settings"][name] == first == shown_by(visitor, label)


def test_the_scrambling_player_agrees_with_the_pages_slider(server, visitor):
    visitor.open(f"{server.url}/points?view=scramble")
    visitor.slider("Round").fill("6")
    settle(visitor, digits=6)
    visitor.until(lambda: shown_by(visitor, "Rounds of scrambling") == 6)
    visitor.nudge("Rounds of scrambling")
    assert visitor.slider("Round").input_value() == "7"
    visitor.page.get_by_role("button", name="Play").click()
    settle(visitor, digits=8)
    visitor.click("button", "Reset")
    assert visitor.slider("Round").input_value() == "2"


def test_a_step_stays_while_sliders_move_is_in_the_link_and_can_be_reset(server, visitor):
    visitor.open(f"{server.url}/convergence?lesson=rates&step=2")
    visitor.page.get_by_role("button", name="Show me the answer").click()
    visitor.until(lambda: visitor.page.get_by_text("is near 1½").is_visible() and len(visitor.wait_for_plot()[0]) > 4)
    shown, step = visitor.go_on(), visitor.page.locator("qmc-step:visible")
    visitor.page.get_by_role("button", name="All settings").click()
    visitor.page.get_by_text("Show the numbers").click()
    moved = visitor.nudge("Dimension")
    visitor.until(lambda: visitor.query().get("dimension") == "4")
    assert "A jump" in step.inner_text() and visitor.page.get_by_role("table").is_visible()
    assert moved != shown
    assert visitor.open(visitor.page.url) == moved and "A jump" in step.inner_text()
    assert visitor.click("button", "Reset") == shown
    step.get_by_role("button", name="jumps").press("Enter")
    assert "changes all at once" in step.inner_text()


def test_axe_finds_nothing_serious_at_home(server, visitor):
    visitor.page.goto(server.url)
    visitor.page.locator(".chapters a").first.wait_for()
    visitor.page.wait_for_function("window.Bokeh.documents[0].is_idle")
    visitor.page.wait_for_timeout(500)
    assert serious_findings(visitor.page) == []
