import gc
import os

# Under this layer a stray parallel=True aborts at once, where OpenMP would hide it.
os.environ["NUMBA_THREADING_LAYER"] = "workqueue"
# Each core has a worker already, so BLAS's threads would only spin.
if "PYTEST_XDIST_WORKER" in os.environ:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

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


# These draw the same shapes of chart, which a process draws once.
DRAWING = {"tests/pages/test_page_models.py", "tests/pages/test_reports.py", "tests/lessons/test_teachers.py"}


def pytest_configure(config):
    # Otherwise xdist begins with the groups that have the most tests, and ends on the few long ones.
    config.option.loadscopereorder = False


def group_of(item):
    if marker := item.get_closest_marker("xdist_group"):
        return marker.args[0]
    file = item.nodeid.partition("::")[0]
    return "server" if "server" in getattr(item, "fixturenames", ()) else "drawing" if file in DRAWING else file


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Under `--dist loadgroup`, one worker runs all that use `server`, so it starts once. Other files stay whole.

    Long groups go first, so that the workers end together.
    """
    if "PYTEST_XDIST_WORKER" not in os.environ:
        return
    slow = {group_of(item) for item in items if item.get_closest_marker("slow") or item.get_closest_marker("browser")}
    items.sort(key=lambda item: (group_of(item) != "server", group_of(item) != "drawing", group_of(item) not in slow))
    for item in items:
        if not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(group_of(item)))


@pytest.fixture(scope="session", autouse=True)
def compiled():
    wb.compile_kernels()
    # The libraries and the collected tests stay for good, and each full collection would look through them.
    gc.freeze()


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


@pytest.fixture(scope="module")
def tab(browser):
    return Visitor(browser)


@pytest.fixture
def visitor(tab):
    yield tab
    faults = list(tab.faults)
    tab.start_afresh()
    assert faults == []
