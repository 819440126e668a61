# The public interface. __init__.py reads this file, and loads each name when it is first used.
from .errors import FileFormatError, FormulaError, IntegrandError, LimitError, WorkbenchWarning
from .estimators.adaptive.automatic import Automatic
from .estimators.adaptive.controls import RegressionControls, RidgeControl
from .estimators.adaptive.proposal import FittedProposal
from .estimators.adaptive.rotation import Rotation
from .estimators.adaptive.separable import AdaptiveMap
from .estimators.antithetic import Antithetic
from .estimators.array_rqmc import ArrayRQMC
from .estimators.base import Context, Estimator, Rule, Terms
from .estimators.crude import Crude
from .estimators.fixed_node import FixedNodeRule
from .estimators.pilot import Pilot
from .estimators.region_mapping import RegionMapping
from .estimators.rejection import BSplineRejection, Rejection, SmoothedRejection, WeightedUniform
from .estimators.samples import Sample
from .estimators.six_node import SixNodeRule
from .files.generators import read_generator
from .files.points import read_points
from .kernels.jit import compile_kernels
from .points.base import PointSet
from .points.cud import CUD
from .points.designs import LatinHypercube, Stratified
from .points.digital_net import DigitalNet
from .points.faure import Faure
from .points.halton import Halton
from .points.lattice import Lattice
from .points.niederreiter import Niederreiter
from .points.pseudorandom import PseudoRandom
from .points.shaken import ShakenSobol
from .points.sobol import Sobol
from .points.van_der_corput import VanDerCorput
from .problems.base import Problem
from .problems.examples.catalogue import catalogue
from .problems.formulas.function import formula
from .problems.integral import Integral
from .problems.normals import inverse_normal
from .problems.processes.asian_option import AsianOption
from .problems.processes.feynman_kac import FeynmanKac
from .problems.processes.markov_chain import MarkovChain
from .problems.processes.paths import brownian_paths, variance_by_dimension
from .quality.discrepancy import discrepancy
from .quality.distances import min_distance
from .quality.f_discrepancy import f_discrepancy
from .quality.l2 import expected_discrepancy
from .quality.nets import pairwise_t_values, t_value
from .quality.projections import worst_projections
from .quality.star import star_discrepancy_bounds, worst_box
from .studies.convergence.call import convergence
from .studies.convergence.result import Study
from .studies.convergence.store import load_study
from .studies.integral.call import integrate, resume
from .studies.multilevel.call import multilevel
from .studies.multilevel.result import MultilevelResult
from .studies.recommend.call import recommend
from .studies.recommend.result import Ranking
from .studies.samplers.call import gibbs, metropolis
from .studies.samplers.result import ChainResult
from .studies.sensitivity.call import sobol_indices
from .studies.sensitivity.result import SobolIndices
from .studies.shared.result import Diagnostics, Result
from .transforms.base import Transform
from .transforms.controlled import Controlled
from .transforms.mirrored import Mirrored
from .transforms.periodized import Periodized
from .transforms.reweighted import Reweighted
from .version import __version__

__all__ = [
    "CUD",
    "AdaptiveMap",
    "Antithetic",
    "ArrayRQMC",
    "AsianOption",
    "Automatic",
    "BSplineRejection",
    "ChainResult",
    "Context",
    "Controlled",
    "Crude",
    "Diagnostics",
    "DigitalNet",
    "Estimator",
    "Faure",
    "FeynmanKac",
    "FileFormatError",
    "FittedProposal",
    "FixedNodeRule",
    "FormulaError",
    "Halton",
    "Integral",
    "IntegrandError",
    "LatinHypercube",
    "Lattice",
    "LimitError",
    "MarkovChain",
    "Mirrored",
    "MultilevelResult",
    "Niederreiter",
    "Periodized",
    "Pilot",
    "PointSet",
    "Problem",
    "PseudoRandom",
    "Ranking",
    "RegionMapping",
    "RegressionControls",
    "Rejection",
    "Result",
    "Reweighted",
    "RidgeControl",
    "Rotation",
    "Rule",
    "Sample",
    "ShakenSobol",
    "SixNodeRule",
    "SmoothedRejection",
    "Sobol",
    "SobolIndices",
    "Stratified",
    "Study",
    "Terms",
    "Transform",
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
    "gibbs",
    "integrate",
    "inverse_normal",
    "load_study",
    "metropolis",
    "min_distance",
    "multilevel",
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
