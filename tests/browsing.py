"""Starts servers on loopback, and drives their pages as a visitor would."""

import contextlib
import json
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from urllib.parse import parse_qsl, urlsplit

import psutil
from axe_playwright_python.sync_playwright import Axe

WORKBENCH = [sys.executable, "-m", "workbench"]
PATIENCE_MS = int(os.environ.get("WORKBENCH_PATIENCE_MS", 60_000))

# The data of every glyph that is on screen, figure by figure, and then that of every sketch.
PLOTTED = """() => {
  const figures = [...(window.Bokeh?.index?.all_views() ?? [])]
    .filter((view) => view.model.type == "Figure" && view.el.getClientRects().length)
    .sort((a, b) => a.el.getBoundingClientRect().top - b.el.getBoundingClientRect().top)
    .map((view) => view.model.renderers.map((renderer) => Object.fromEntries(
      Object.entries(renderer.data_source.data).map(([name, column]) => [
        name, Array.from(name == "image" ? column[0] : column, (v) => Number.isNaN(v) ? null : v)]))));
  const below = (root) =>
    [...root.querySelectorAll("*")].flatMap((e) => e.shadowRoot ? [e, ...below(e.shadowRoot)] : []);
  const sketches = below(document).filter((e) => e.dataset.sketch && e.getClientRects().length);
  return [...figures, ...sketches.map((e) => e.dataset.sketch)];
}"""


# The same, or null while work is under way or a figure is still being built. One look decides all of it: between
# several, a study could begin, show its first curves and end, and those would be taken for its result.
FINISHED = f"""() => {{
  const isBusy = (root) => root.querySelector("[role=progressbar][aria-label=Computing]")
    || [...root.querySelectorAll("*")].some((e) => e.shadowRoot && isBusy(e.shadowRoot));
  const built = new Set([...(window.Bokeh?.index?.all_views() ?? [])].map((view) => view.model));
  const models = (window.Bokeh?.documents ?? []).flatMap((d) => d.roots()).flatMap((root) => [...root.references()]);
  return isBusy(document) || models.some((model) => model.type == "Figure" && !built.has(model)) ? null : ({PLOTTED})();
}}"""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Server:
    def __init__(self, url, process, log):
        self.url, self.process, self._log = url, process, log

    def output(self):
        with open(self._log.name, errors="replace") as file:
            return file.read()

    def stop_warming_up(self):
        """For a server that shows a page or two, and would have every view prepared."""
        for helper in psutil.Process(self.process.pid).children():
            helper.send_signal(signal.SIGINT)


@contextlib.contextmanager
def serving(command=(*WORKBENCH, "serve"), ready="/static/js/bokeh.min.js", **options):
    port = free_port()
    with tempfile.NamedTemporaryFile() as log:
        process = subprocess.Popen([*command, "--port", str(port)], stdout=log, stderr=log, **options)
        server = Server(f"http://127.0.0.1:{port}", process, log)
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            deadline = time.monotonic() + 300
            while True:
                try:
                    direct.open(server.url + ready, timeout=300).close()
                    break
                except OSError:
                    if process.poll() is not None or time.monotonic() > deadline:
                        raise RuntimeError(f"the server did not start:\n{server.output()}") from None
                    time.sleep(0.2)
            yield server
        finally:
            process.terminate()
            try:
                process.wait(20)
            except subprocess.TimeoutExpired:
                process.kill()


class Visitor:
    """A browser tab that notes every console error and every request to the outside, which `launch` blocks."""

    def __init__(self, browser, width=1366, height=768, **options):
        self._size, self.faults = {"width": width, "height": height}, []
        self.context = browser.new_context(viewport=self._size, **options)
        self.context.set_default_timeout(PATIENCE_MS)
        self.context.on("request", self._note_if_outside)
        self._open_tab()

    def _open_tab(self):
        self.page = self.context.new_page()
        self.page.on("console", lambda message: message.type == "error" and self.faults.append(message.text))
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))

    def _note_if_outside(self, request):
        if not _is_local(request.url):
            self.faults.append(f"outside request: {request.url}")

    def start_afresh(self):
        """Forgets all but the scripts that the tab has fetched and compiled, which are most of the cost of a page."""
        if self.page.is_closed():
            self._open_tab()
        self.page.evaluate("try { localStorage.clear(); sessionStorage.clear(); } catch {}")
        self.page.goto("about:blank")
        self.page.set_viewport_size(self._size)
        self.page.mouse.move(0, 0)
        self.context.clear_cookies()
        self.context.clear_permissions()
        self.faults.clear()

    def open(self, url):
        self.page.goto(url)
        self.page.wait_for_function("window.Bokeh?.documents[0]?.is_idle || location.protocol == 'file:'")
        return self.wait_for_plot()

    def plotted(self):
        return _evaluate(self.page, PLOTTED)

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while not (result := condition()):
            assert time.monotonic() < deadline, f"gave up waiting; faults: {self.faults}"
            self.page.wait_for_timeout(50)
        return result

    def is_busy(self):
        return self.page.get_by_role("progressbar", name="Computing").count() > 0

    def wait_for_plot(self, unlike=None):
        """The plotted data, once there is some, it is not `unlike`, and no work is under way."""

        def finished():
            data = _evaluate(self.page, FINISHED)
            return data if data != unlike else None

        return self.until(finished)

    def slider(self, label):
        return self.page.get_by_role("slider", name=label, exact=True)

    def nudge(self, label, key="ArrowRight"):
        """Move a slider one stop with the keyboard, and return the data that it leads to."""
        before = self.plotted()
        self.slider(label).press(key)
        return self.wait_for_plot(unlike=before)

    def click(self, role, name):
        before = self.plotted()
        self.page.get_by_role(role, name=name, exact=True).click()
        return self.wait_for_plot(unlike=before)

    def go_on(self):
        """To the next step of a lesson, past its question, and return the data of its picture."""
        before, step = self.plotted(), self.page.locator("qmc-step:visible")
        title, skip = step.locator("h1").inner_text(), step.get_by_role("button", name="Show me the answer")
        if skip.count():
            skip.click()
        step.locator(".next:visible").click()
        self.until(lambda: step.locator("h1").inner_text() != title)
        if skip.count():
            skip.click()
        return self.wait_for_plot(unlike=before)

    def query(self):
        return dict(parse_qsl(urlsplit(self.page.url).query, keep_blank_values=True))

    def close(self):
        self.context.close()


def _evaluate(page, function):
    """Playwright's own way to return a large value takes ten times as long as JSON."""
    return json.loads(page.evaluate(f"async () => JSON.stringify(await ({function})())"))


def serious_findings(page):
    """By axe-core, whose npm build that package carries."""
    if not page.evaluate("'axe' in window"):
        page.evaluate(Axe().axe_script)
    # Preloading fetches every stylesheet again, for rules that are off by default or never serious.
    run = "async () => (await axe.run({resultTypes: ['violations'], preload: false})).violations"
    return [
        (finding["id"], node["html"][:200], node["failureSummary"][:300])
        for finding in _evaluate(page, run)
        if finding["impact"] in ("serious", "critical")
        for node in finding["nodes"]
    ]


def _is_local(url):
    parts = urlsplit(url)
    return parts.scheme in ("file", "data", "blob") or parts.hostname in ("127.0.0.1", "localhost")
