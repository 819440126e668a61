"""The process that draws new shapes of chart for a server."""

import re

import pytest

from workbench.pages import MODELS
from workbench.plots import figures
from workbench.ui.server.drawing_process import DrawingProcess

pytestmark = [pytest.mark.slow, pytest.mark.panel]


def without_ids(template):
    return re.sub(r'"p\d+"', "", template[0]), template[1].shape


@pytest.fixture
def drawing():
    (started := DrawingProcess()).start()
    yield started
    started.process.communicate(timeout=60)


def test_it_draws_what_the_server_would_and_ends_with_it(drawing, monkeypatch):
    [chart, *_] = MODELS["nets"](view="pairs").scene().charts
    own = figures.draw_template(chart)
    monkeypatch.delattr(figures, "to_holoviews")
    assert without_ids(drawing.draw(chart)) == without_ids(own)
    assert drawing.process.communicate(timeout=60)[0] == b"" and drawing.process.returncode == 0


def test_the_server_draws_for_itself_when_it_has_died(drawing):
    [chart, *_] = MODELS["points"]().scene().charts
    drawing.process.kill()
    drawing.process.wait()
    for _ in range(2):
        assert without_ids(drawing.draw(chart)) == without_ids(figures.draw_template(chart))
