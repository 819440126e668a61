"""`make pictures`: the README's screenshot and the home page's pictures, from the served pages."""

from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.browsing import Visitor, serving
from tests.chromium import launch
from workbench.pages import PAGES

ROOT = Path(__file__).parent.parent

with sync_playwright() as playwright, serving() as server:
    browser = launch(playwright)
    visitor = Visitor(browser)
    visitor.open(f"{server.url}/convergence")
    visitor.page.wait_for_timeout(1500)
    visitor.page.screenshot(path=ROOT / "docs/screenshot.png")
    visitor = Visitor(browser, width=1230, height=900, device_scale_factor=0.6)
    for route in PAGES:
        visitor.open(f"{server.url}/{route}")
        visitor.page.wait_for_timeout(1500)
        corner = visitor.page.locator(".bk-Figure").first.bounding_box()
        clip = corner | {"width": 890}
        visitor.page.screenshot(path=ROOT / f"workbench/ui/pictures/{route}.png", clip=clip)
