"""The dashboards, one a module: a `PageModel` with the page's settings and views, and the Viewer that shows it.

Each Viewer works in a notebook, after `extension()`, as it does when served.
"""

from typing import Any

from panel.viewable import Viewable

from workbench.common.arguments import check_option
from workbench.pages.adapt import AdaptViewer
from workbench.pages.bridge import BridgeViewer
from workbench.pages.chains import ChainsViewer
from workbench.pages.controls import ControlsViewer
from workbench.pages.convergence import ConvergenceViewer
from workbench.pages.cubature import CubatureViewer
from workbench.pages.integrate import IntegrateViewer
from workbench.pages.levels import LevelsViewer
from workbench.pages.nets import NetsViewer
from workbench.pages.points import PointsViewer
from workbench.pages.rejection import RejectionViewer
from workbench.pages.shaking import ShakingViewer
from workbench.pages.start import StartViewer
from workbench.pages.strata import StrataViewer
from workbench.ui.server.compatibility import extension
from workbench.ui.server.shell import framed_page
from workbench.ui.single_figure import SingleFigure
from workbench.ui.viewer import PageViewer

__all__ = [
    "AdaptViewer",
    "BridgeViewer",
    "ChainsViewer",
    "ControlsViewer",
    "ConvergenceViewer",
    "CubatureViewer",
    "IntegrateViewer",
    "LevelsViewer",
    "NetsViewer",
    "PointsViewer",
    "RejectionViewer",
    "ShakingViewer",
    "StartViewer",
    "StrataViewer",
    "extension",
    "figure",
    "page",
]

# By route, in the order of the tour.
PAGES: dict[str, type[PageViewer]] = {
    viewer.model_type.route: viewer
    for viewer in (
        StartViewer,
        StrataViewer,
        PointsViewer,
        NetsViewer,
        ConvergenceViewer,
        BridgeViewer,
        RejectionViewer,
        ShakingViewer,
        CubatureViewer,
        IntegrateViewer,
        AdaptViewer,
        ControlsViewer,
        ChainsViewer,
        LevelsViewer,
    )
}
MODELS = {route: viewer.model_type for route, viewer in PAGES.items()}


def page(route: str) -> Viewable:
    """A dashboard with its navigation, ready to be served.

    Parameters
    ----------
    route : str
        "home", or a dashboard's route, such as "points".

    Examples
    --------
    A file for `panel serve` needs one line:

    >>> page("points").servable()  # doctest: +SKIP
    """
    return framed_page(route, PAGES)


def figure(route: str, *controls: str, **settings: Any) -> PageViewer:
    """One view of a dashboard with only the controls that are named, for a notebook.

    Parameters
    ----------
    route : str
        The dashboard, such as "points".
    controls : str
        The settings that get a slider or a menu.
    settings : optional
        Any others, as in the page's URL.

    Examples
    --------
    >>> figure("points", "n", sequence="halton").model.sequence
    'halton'
    """
    check_option(route, "the page", PAGES)
    return SingleFigure(MODELS[route](**settings), controls)
