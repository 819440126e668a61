"""QMC Workbench: quasi-Monte Carlo points, integrals with honest error bars, and live dashboards."""

from workbench.errors import FileFormatError, FormulaError, IntegrandError, LimitError, WorkbenchWarning
from workbench.estimators.antithetic import Antithetic
from workbench.estimators.base import Estimator
from workbench.estimators.crude import Crude
from workbench.estimators.fixed_node import FixedNodeRule
from workbench.estimators.region_mapping import RegionMapping
from workbench.estimators.rejection import BSplineRejection, Rejection, SmoothedRejection, WeightedUniform
from workbench.estimators.samples import Sample
from workbench.estimators.six_node import SixNodeRule
from workbench.files.generators import read_generator
from workbench.files.points import read_points
from workbench.kernels.jit import compile_kernels
from workbench.points.base import PointSet
from workbench.points.designs import LatinHypercube, Stratified
from workbench.points.digital_net import DigitalNet
from workbench.points.faure import Faure
from workbench.points.halton import Halton
from workbench.points.lattice import Lattice
from workbench.points.niederreiter import Niederreiter
from workbench.points.pseudorandom import PseudoRandom
from workbench.points.shaken import ShakenSobol
from workbench.points.sobol import Sobol
from workbench.points.van_der_corput import VanDerCorput
from workbench.problems.asian_option import AsianOption
from workbench.problems.base import Problem
from workbench.problems.catalogue import catalogue
from workbench.problems.feynman_kac import FeynmanKac
from workbench.problems.formulas import formula
from workbench.problems.integral import Integral
from workbench.problems.normals import inverse_normal
from workbench.problems.paths import brownian_paths, variance_by_dimension
from workbench.quality.discrepancy import discrepancy
from workbench.quality.distances import min_distance
from workbench.quality.f_discrepancy import f_discrepancy
from workbench.quality.l2 import expected_discrepancy
from workbench.quality.nets import pairwise_t_values, t_value
from workbench.quality.projections import worst_projections
from workbench.quality.star import star_discrepancy_bounds, worst_box
from workbench.studies.convergence import convergence
from workbench.studies.integrate import integrate, resume
from workbench.studies.recommend import Ranking, recommend
from workbench.studies.result import Result
from workbench.studies.sensitivity import SobolIndices, sobol_indices
from workbench.studies.store import load_study
from workbench.studies.study import Study
from workbench.version import __version__

__all__ = [
    "Antithetic",
    "AsianOption",
    "BSplineRejection",
    "Crude",
    "DigitalNet",
    "Estimator",
    "Faure",
    "FeynmanKac",
    "FileFormatError",
    "FixedNodeRule",
    "FormulaError",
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
    "Ranking",
    "RegionMapping",
    "Rejection",
    "Result",
    "Sample",
    "ShakenSobol",
    "SixNodeRule",
    "SmoothedRejection",
    "Sobol",
    "SobolIndices",
    "Stratified",
    "Study",
    "VanDerCorput",
    "WeightedUniform",
    "WorkbenchWarning",
    "__version__",
    "brownian_paths",
    "catalogue",
    "compile_kernels",
    "convergence",
    "discrepancy",
    "expected_discrepancy",
    "f_discrepancy",
    "formula",
    "integrate",
    "inverse_normal",
    "load_study",
    "min_distance",
    "pairwise_t_values",
    "read_generator",
    "read_points",
    "recommend",
    "resume",
    "sobol_indices",
    "star_discrepancy_bounds",
    "t_value",
    "variance_by_dimension",
    "worst_box",
    "worst_projections",
]
