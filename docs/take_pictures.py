"""`make pictures`: the README's screenshot and the home page's pictures, from the served pages, and an analysis."""

import re

import holoviews as hv
from playwright.sync_api import sync_playwright

from tests import ROOT
from tests.browsing import Visitor, serving
from tests.chromium import launch
from workbench.pages import PAGES

examples = re.findall(r"```python\n(.*?)```", (ROOT / "docs/models.md").read_text(), re.DOTALL)
exec("\n".join(examples[:2]), borehole := {})
hv.save(borehole["a"].plot(above=120), ROOT / "docs/analysis.png", backend="matplotlib", dpi=75)

with sync_playwright() as playwright, serving() as server:
    browser = launch(playwright)
    visitor = Visitor(browser)
    visitor.open(f"{server.url}/start?lesson=first-integral&step=2")
    visitor.page.wait_for_timeout(1500)
    visitor.page.screenshot(path=ROOT / "docs/screenshot.png")
    visitor = Visitor(browser, width=1440, height=760, device_scale_factor=0.6)
    for route in PAGES:
        visitor.open(f"{server.url}/{route}")
        visitor.page.wait_for_timeout(1500)
        corner = visitor.page.locator(".bk-Figure, [data-sketch]").first.bounding_box()
        clip = corner | {"width": 880, "height": 400}
        visitor.page.screenshot(path=ROOT / f"workbench/ui/server/pictures/{route}.png", clip=clip)
