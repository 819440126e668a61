"""The dashboards. Each Viewer works in a notebook, after `extension()`, as it does when served."""

from workbench.pages.compatibility import extension
from workbench.pages.convergence import ConvergenceViewer
from workbench.pages.points import PointsViewer
from workbench.pages.shell import page

__all__ = ["ConvergenceViewer", "PointsViewer", "extension", "page"]
