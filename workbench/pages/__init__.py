"""The dashboards. Each Viewer works in a notebook, after `extension()`, as it does when served."""

from workbench.pages.bridge import BridgeViewer
from workbench.pages.compatibility import extension
from workbench.pages.convergence import ConvergenceViewer
from workbench.pages.cubature import CubatureViewer
from workbench.pages.integrate import IntegrateViewer
from workbench.pages.nets import NetsViewer
from workbench.pages.points import PointsViewer
from workbench.pages.rejection import RejectionViewer
from workbench.pages.shaking import ShakingViewer
from workbench.pages.shell import page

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
