"""The dashboards by route, in the order of the tour."""

from workbench.pages.bridge import BridgeViewer
from workbench.pages.convergence import ConvergenceViewer
from workbench.pages.cubature import CubatureViewer
from workbench.pages.integrate import IntegrateViewer
from workbench.pages.nets import NetsViewer
from workbench.pages.points import PointsViewer
from workbench.pages.rejection import RejectionViewer
from workbench.pages.shaking import ShakingViewer
from workbench.pages.viewer import PageViewer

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
