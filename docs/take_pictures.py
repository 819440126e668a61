"""`make pictures`: the README's screenshot, from a served page, and an analysis."""

import re

import holoviews as hv
from playwright.sync_api import sync_playwright

from tests import ROOT
from tests.browsing import Visitor, serving
from tests.chromium import launch

examples = re.findall(r"```python\n(.*?)```", (ROOT / "docs/models.md").read_text(), re.DOTALL)
exec("\n".join(examples[:2]), borehole := {})
hv.save(borehole["a"].plot(above=120), ROOT / "docs/analysis.png", backend="matplotlib", dpi=75)

with sync_playwright() as playwright, serving() as server:
    browser = launch(playwright)
    visitor = Visitor(browser)
    visitor.open(f"{server.url}/start?lesson=first-integral&step=2")
    visitor.page.get_by_role("button", name="That of the Sobol' points").click()
    visitor.until(lambda: visitor.query().get("n") == "1024" and visitor.wait_for_plot())
    visitor.page.wait_for_timeout(1500)
    visitor.page.screenshot(path=ROOT / "docs/screenshot.png")
