"""Time from a key press on a slider to the repaint, in Chromium, beside a bare Panel app."""

import statistics
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.timing import print_table, verdict
from tests.browsing import Visitor, serving
from tests.chromium import launch

MOVES = 9

# Notes the key press, and the end of each frame in which a figure painted new data.
_WATCH = """() => {
  window.timing ??= (addEventListener("keydown", (e) => { timing.pressed = e.timeStamp }, true), {});
  timing.paints = [];
  const figure = Object.getPrototypeOf([...Bokeh.index.all_views()].find((view) => view.model.type == "Figure"));
  const data = (view) => view.model.renderers.map((renderer) => renderer.data_source.data);
  for (const view of Bokeh.index.all_views()) if (view.model.type == "Figure") view.painted = data(view);
  if (figure.watched) return;
  const paint = (figure.watched = figure._actual_paint);
  figure._actual_paint = function () {
    paint.call(this);
    const now = data(this);
    if (!this.painted || now.some((columns, i) => columns !== this.painted[i]))
      setTimeout(() => timing.paints.push(performance.now() - timing.pressed));
    this.painted = now;
  };
}"""


def _time_moves(visitor, url, label, moves=MOVES):
    """Median times of the first and the last repaint. Each move goes to a setting that is not cached."""
    visitor.open(url)
    slider = visitor.slider(label) if label else visitor.page.get_by_role("slider")
    slider.focus()
    firsts, lasts = [], []
    for _ in range(moves + 1):
        visitor.page.wait_for_timeout(500)
        visitor.page.evaluate(_WATCH)
        visitor.page.keyboard.press("ArrowRight")
        visitor.page.wait_for_function("timing.paints.length", polling=100)
        visitor.page.wait_for_timeout(700)
        visitor.wait_for_plot()
        visitor.page.wait_for_timeout(300)
        paints = visitor.page.evaluate("timing.paints")
        # Figures that stand side by side paint in one frame, and the repaint is over when both have.
        firsts.append(max(paint for paint in paints if paint < paints[0] + 30))
        lasts.append(paints[-1])
    return statistics.median(firsts[1:]), statistics.median(lasts[1:])


_ERROR_PLOT = (3, 10)
CASES = [
    ("points, 4,096 points", "points?n=4096&dimension=16", "Coordinate up", MOVES, (1.3, 1.3)),
    ("points, 2²⁰ points", "points?n=1048576&dimension=16&sequence=halton", "Coordinate up", MOVES, None),
    ("convergence", "convergence?dimension=2", "Dimension", 7, _ERROR_PLOT),
    ("bridge", "bridge?t=0.01", "Time T", 7, _ERROR_PLOT),
    ("rejection, against work", "rejection?view=error&delta=0.01", "Ramp width δ", 7, _ERROR_PLOT),
    ("rejection, against δ and h", "rejection?view=widths&n=512", "N", 4, _ERROR_PLOT),
    ("shaking, against ρ", "shaking?view=error&n=100", "Dimension", 5, _ERROR_PLOT),
    ("shaking, the comparison", "shaking?view=comparison&kappa=0.001", "κ", 5, _ERROR_PLOT),
    ("cubature", "cubature?view=error&dimension=2", "Dimension", 7, _ERROR_PLOT),
    ("nets, discrepancy against N", "nets?view=decay&dimension=4", "Dimension", 7, _ERROR_PLOT),
    ("integrate", "integrate?dimension=2", "Dimension", 5, _ERROR_PLOT),
]


def _visit(browser, *arguments):
    visitor = Visitor(browser)
    times = _time_moves(visitor, *arguments)
    visitor.close()
    return times


def main():
    bare_app = [sys.executable, "-m", "panel", "serve", str(Path(__file__).with_name("bare_app.py"))]
    rows = []
    with sync_playwright() as playwright, serving([*bare_app, "--address", "127.0.0.1"]) as rival, serving() as server:
        browser = launch(playwright)
        for name, path, label, moves, goals in CASES:
            # The bare app is timed again before each page, so that drift hits both alike.
            bare, _ = _visit(browser, rival.url.replace("127.0.0.1", "localhost") + "/bare_app", None, 5)
            times = _visit(browser, f"{server.url}/{path}", label, moves)
            met = goals and all(time <= goal * bare for time, goal in zip(times, goals, strict=True))
            goal = f"{goals[0]}× and {goals[1]}×: {verdict(met)}" if goals else ""
            rows.append((name, f"{bare:.0f} ms", *(f"{time:.0f} ms ({time / bare:.2f}×)" for time in times), goal))
    print_table(("slider on", "bare app", "first repaint", "complete", "goal"), rows)


if __name__ == "__main__":
    main()
