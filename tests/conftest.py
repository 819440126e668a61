import os

# Under this layer a stray parallel=True aborts at once, where OpenMP would hide it.
os.environ["NUMBA_THREADING_LAYER"] = "workqueue"

import pytest
from hypothesis import HealthCheck, settings
from playwright.sync_api import sync_playwright

import workbench as wb
from tests.browsing import Visitor, serving
from tests.chromium import launch

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Under `--dist loadgroup`, one worker runs all that use `server`, so it starts once. Other files stay whole."""
    for item in items:
        if not item.get_closest_marker("xdist_group"):
            uses_server = "server" in getattr(item, "fixturenames", ())
            item.add_marker(pytest.mark.xdist_group("server" if uses_server else item.nodeid.partition("::")[0]))


@pytest.fixture(scope="session", autouse=True)
def compiled():
    wb.compile_kernels()


# Playwright keeps an event loop running, which other modules must not meet.
@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="session")
def server():
    with serving() as started:
        yield started
        assert "Traceback" not in started.output(), started.output()


@pytest.fixture
def visitor(browser):
    tab = Visitor(browser)
    yield tab
    tab.close()
    assert tab.faults == []
