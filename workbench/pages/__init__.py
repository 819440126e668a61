"""The dashboards. Each Viewer works in a notebook, after `extension()`, as it does when served."""

from typing import Any

from workbench.pages.bridge import BridgeViewer
from workbench.pages.convergence import ConvergenceViewer
from workbench.pages.cubature import CubatureViewer
from workbench.pages.integrate import IntegrateViewer
from workbench.pages.nets import NetsViewer
from workbench.pages.points import PointsViewer
from workbench.pages.rejection import RejectionViewer
from workbench.pages.shaking import ShakingViewer
from workbench.ui.compatibility import extension
from workbench.ui.shell import framed_page
from workbench.ui.viewer import PageViewer

__all__ = [
    "BridgeViewer",
    "ConvergenceViewer",
    "CubatureViewer",
    "IntegrateViewer",
    "NetsViewer",
    "PointsViewer",
    "RejectionViewer",
    "ShakingViewer",
    "extension",
    "page",
]

# By route, in the order of the tour.
PAGES: dict[str, type[PageViewer]] = {
    viewer.model_type.route: viewer
    for viewer in (
        PointsViewer,
        NetsViewer,
        ConvergenceViewer,
        BridgeViewer,
        RejectionViewer,
        ShakingViewer,
        CubatureViewer,
        IntegrateViewer,
    )
}


def page(route: str) -> Any:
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
