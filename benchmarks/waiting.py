"""What a person waits for: a first answer, a server, a page, and a page while a whole class arrives."""

import asyncio
import os
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.timing import print_table, verdict
from benchmarks.visits import arrival, wait_until_warm
from tests.browsing import Visitor, serving
from tests.chromium import launch
from workbench.pages import PAGES

_FUNCTION = "import numpy as np; f = lambda x: np.exp(x.sum(axis=-1))\n"
OURS = f"""{_FUNCTION}import workbench as wb
wb.integrate(f, dimension=3, abs_tol=1e-4)
wb.Sobol(4, randomize="owen").points(1024)"""
QMCPY = f"""{_FUNCTION}import qmcpy as qp
qp.CubQMCNetG(qp.CustomFun(qp.Uniform(qp.DigitalNetB2(3)), f), abs_tol=1e-4).integrate()
qp.DigitalNetB2(4).gen_samples(1024)"""
LARGE = "import workbench as wb; wb.Sobol(27, randomize='owen').points(2**20)"
# Notes the end of the first frame in which a figure is on the page and painted.
_WATCH = """const watch = setInterval(() => {
  const figures = [...(window.Bokeh?.index?.all_views() ?? [])].filter((view) => view.model.type == "Figure");
  if (!figures.some((view) => view.has_finished() && view.el.isConnected && view.frame.bbox.width > 50)) return;
  clearInterval(watch);
  requestAnimationFrame(() => setTimeout(() => { window.painted = performance.now(); }));
}, 25);"""


def seconds_to_run(code, cache):
    began, environment = time.perf_counter(), os.environ | {"NUMBA_CACHE_DIR": cache}
    subprocess.run([sys.executable, "-c", code], capture_output=True, check=True, env=environment)
    return time.perf_counter() - began


def row(name, own, yardstick, other, goal):
    judged = f"{goal}×: {verdict(own <= goal * other)}" if goal else ""
    return name, f"{own:.1f} s", f"{yardstick}, {other:.1f} s", f"{own / other:.2f}×", judged


def medians(*measurements, turns=5):
    """They take turns, so that drift hits all alike."""
    times = [[measure() for measure in measurements] for _ in range(turns)]
    return [statistics.median(each) for each in zip(*times, strict=True)]


def first_answers(full):
    def after_installing(code=OURS):
        with tempfile.TemporaryDirectory() as empty:
            return seconds_to_run(code, empty)

    cold, warm, rival = medians(after_installing, *(lambda c=code: seconds_to_run(c, full) for code in (OURS, QMCPY)))
    yield row("a first integral and first points, after installing", cold, "QMCPy", rival, 1)
    yield row("the same, later", warm, "QMCPy", rival, 1)
    yield row("2²⁰ × 27 Owen points after installing", after_installing(LARGE), "later", seconds_to_run(LARGE, full), 0)


def seconds_to_an_answer(browser, cache):
    """From the command to the new plot after a slider's move."""
    visitor, began = Visitor(browser), time.perf_counter()
    with serving(env=os.environ | {"NUMBA_CACHE_DIR": cache}) as server:
        visitor.open(f"{server.url}/bridge")
        visitor.nudge("Steps m")
        seconds = time.perf_counter() - began
        visitor.close()
    return seconds


def seconds_to_a_plot(browser, url):
    """With nothing in the browser's cache."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    page = context.new_page()
    page.add_init_script(_WATCH)
    # A new window keeps both cores busy for a moment.
    time.sleep(1.5)
    page.goto(url, wait_until="commit")
    milliseconds = page.wait_for_function("window.painted", polling=200, timeout=120_000).json_value()
    context.close()
    return milliseconds / 1000


def pages(browser, full):
    with tempfile.TemporaryDirectory() as empty:
        cold = seconds_to_an_answer(browser, empty)
    yield row("`serve` after installing, until `bridge` answers", cold, "later", seconds_to_an_answer(browser, full), 2)
    plain = [sys.executable, "-m", "panel", "serve", Path(__file__).with_name("plain_app.py"), "--address", "127.0.0.1"]
    with serving(plain) as rival, serving(env=os.environ | {"NUMBA_CACHE_DIR": full}) as server:
        wait_until_warm(server)
        base = rival.url.replace("127.0.0.1", "localhost")
        urls = f"{server.url}/bridge", f"{base}/plain_app"
        own, other = medians(*(lambda url=url: seconds_to_a_plot(browser, url) for url in urls))
        yield row("opening `bridge`, to its first plot", own, "a plain Panel app", other, 2)
        browser.close()
        yield from arrivals((server.url, list(PAGES)), (base, ["plain_app"]))


def arrivals(*places):
    lost = []

    def seconds(place):
        # Playwright has this thread's event loop.
        with ThreadPoolExecutor(1) as thread:
            taken, gave_up = thread.submit(asyncio.run, arrival(*place)).result()
        lost.append(gave_up)
        return taken

    own, other = medians(*(lambda place=place: seconds(place) for place in places), turns=3)
    gave_up = f", of whom {max(lost)} gave up" if any(lost) else ""
    yield row(f"30 visitors at once{gave_up}", own, "that app", other, 2.5)


def main():
    with tempfile.TemporaryDirectory() as full, sync_playwright() as playwright:
        compiling = seconds_to_run("import workbench; workbench.compile_kernels()", full)
        rows = [*first_answers(full), *pages(launch(playwright), full)]
    print_table(("wait", "workbench", "yardstick", "ratio", "goal"), rows)
    print(f"Compiling every kernel takes {compiling:.0f} s.\n")


if __name__ == "__main__":
    main()
