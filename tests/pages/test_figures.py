"""Labels on the curves, Pin, and Save as SVG, in a browser."""

import itertools
from xml.etree import ElementTree

import pytest

from workbench.plots.palette import PALETTE

pytestmark = pytest.mark.browser

STUDY = "convergence?seed=1&n=256&runs=5"
LETTERING = """() => [...Bokeh.index.all_views()].filter((view) => view.lettering?.ends.length).map((view) => ({
  ends: view.lettering.ends.map((end) => ({ ...end, pinned: "points" in end })),
  remark: view.lettering.words.remark, frame: view.frame.bbox.right, width: view.bbox.width, height: view.bbox.height,
  span: [view.model.y_range.start, view.model.y_range.end],
}))[0]"""


def lettering(visitor, condition=lambda found: True):
    """Once the frame has made room for the labels."""

    def settled():
        found = visitor.page.evaluate(LETTERING)
        fits = found and all(end["x"] + end["width"] <= found["width"] for end in found["ends"])
        return fits and condition(found) and found

    return visitor.until(settled)


def saved(visitor):
    with visitor.page.expect_download() as download:
        visitor.page.get_by_role("button", name="Save as SVG").press("Enter")
    assert download.value.suggested_filename.endswith(".svg")
    return ElementTree.parse(download.value.path()).getroot()


def colours_of_words(drawing):
    return {each.text: each.get("fill") for each in drawing.iterfind(".//{*}text")}


@pytest.mark.parametrize("width", [1366, 390])
def test_labels_stand_apart_beside_the_curves(server, visitor, width):
    visitor.page.set_viewport_size({"width": width, "height": 800})
    visitor.open(f"{server.url}/{STUDY}&methods=halton,sobol,faure")
    found = lettering(visitor)
    ends = sorted(found["ends"], key=lambda end: end["y"])
    assert {"Halton", "Sobol'", "Faure", "α = ½", "α = 1"} < {end["name"] for end in ends}
    assert all(above["y"] + above["height"] <= below["y"] for above, below in itertools.pairwise(ends))
    assert all(end["x"] > found["frame"] and 0 < end["y"] < found["height"] - end["height"] for end in ends)
    assert visitor.page.evaluate("document.documentElement.scrollWidth") <= width and visitor.faults == []


def test_pinned_curves_stay_on_one_scale_until_they_are_unpinned(server, visitor):
    visitor.open(f"{server.url}/{STUDY}&methods=halton&dimension=4")
    low, high = lettering(visitor)["span"]
    visitor.page.get_by_role("button", name="Pin", exact=True).press("Enter")
    unpin = visitor.page.get_by_role("button", name="Unpin")
    visitor.until(lambda: unpin.evaluate("(button) => button.matches(':focus')"))
    visitor.nudge("Dimension")
    found = lettering(visitor, lambda found: found["remark"] == "Pinned at Dimension = 4")
    assert "Halton" in [end["name"] for end in found["ends"] if end["pinned"]]
    assert found["span"][0] <= low and high <= found["span"][1]
    unpin.click()
    lettering(visitor, lambda found: not found["remark"] and not any(end["pinned"] for end in found["ends"]))
    assert visitor.faults == []


def test_a_chart_is_saved_with_its_labels_in_the_colours_for_paper(server, visitor):
    visitor.open(f"{server.url}/{STUDY}&methods=halton&theme=dark")
    lettering(visitor)
    drawing = saved(visitor)
    assert colours_of_words(drawing)["Halton"] == PALETTE["halton"].on_light
    assert PALETTE["halton"].mark in ElementTree.tostring(drawing, "unicode") and drawing[0].get("fill") == "#fff"
    assert visitor.page.evaluate("document.documentElement.classList.contains('dark')") and visitor.faults == []


def test_a_sketch_is_saved_with_its_captions_and_without_its_buttons(server, visitor):
    visitor.open(f"{server.url}/start?seed=1")
    drawing = saved(visitor)
    words = " ".join(filter(None, colours_of_words(drawing)))
    assert "Sobol'" in words and "Play" not in words and drawing.find(".//{*}path") is not None
