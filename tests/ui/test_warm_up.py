"""The helper process that prepares a server's views."""

import pickle

import pytest

from workbench.pages import MODELS
from workbench.plots.figures import template_for
from workbench.ui.server.warm_up import helper_process


@pytest.mark.slow
def test_it_sends_what_a_first_visitor_asks_for_and_ends_with_the_server():
    with helper_process.__wrapped__() as helper:
        for model in (MODELS["start"](), MODELS["strata"]()):
            key, scene, templates = pickle.load(helper.stdout)
            own = model.scene()
            assert (key, scene.headline, scene.sketch) == (model.key(), own.headline, own.sketch)
        assert [chart.shape for _, chart in templates] == [template_for(chart)[1].shape for chart in own.charts] != []
        helper.stdin.close()
        assert helper.wait(60) == 1
