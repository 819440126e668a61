"""QMC Workbench: quasi-Monte Carlo points, integrals with honest error bars, and live dashboards."""

from workbench.errors import IntegrandError, LimitError, WorkbenchWarning
from workbench.estimators.base import Estimator
from workbench.estimators.crude import Crude
from workbench.kernels.jit import compile_kernels
from workbench.points.base import PointSet
from workbench.points.designs import LatinHypercube, Stratified
from workbench.points.digital_net import DigitalNet
from workbench.points.faure import Faure
from workbench.points.halton import Halton
from workbench.points.lattice import Lattice
from workbench.points.niederreiter import Niederreiter
from workbench.points.pseudorandom import PseudoRandom
from workbench.points.sobol import Sobol
from workbench.points.van_der_corput import VanDerCorput
from workbench.problems.asian_option import AsianOption
from workbench.problems.base import Problem
from workbench.problems.catalogue import catalogue
from workbench.problems.feynman_kac import FeynmanKac
from workbench.problems.integral import Integral
from workbench.problems.normals import inverse_normal
from workbench.problems.paths import brownian_paths, variance_by_dimension
from workbench.studies.convergence import convergence
from workbench.studies.integrate import integrate, resume
from workbench.studies.result import Result
from workbench.studies.store import load_study
from workbench.studies.study import Study
from workbench.version import __version__

__all__ = [
    "AsianOption",
    "Crude",
    "DigitalNet",
    "Estimator",
    "Faure",
    "FeynmanKac",
    "Halton",
    "Integral",
    "IntegrandError",
    "LatinHypercube",
    "Lattice",
    "LimitError",
    "Niederreiter",
    "PointSet",
    "Problem",
    "PseudoRandom",
    "Result",
    "Sobol",
    "Stratified",
    "Study",
    "VanDerCorput",
    "WorkbenchWarning",
    "__version__",
    "brownian_paths",
    "catalogue",
    "compile_kernels",
    "convergence",
    "integrate",
    "inverse_normal",
    "load_study",
    "resume",
    "variance_by_dimension",
]
