"""The dashboards by route, in the order of the tour."""

from workbench.pages.convergence import ConvergenceViewer
from workbench.pages.points import PointsViewer
from workbench.pages.viewer import PageViewer

PAGES: dict[str, type[PageViewer]] = {viewer.model_type.route: viewer for viewer in (PointsViewer, ConvergenceViewer)}
