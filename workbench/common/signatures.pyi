# Written by `make signatures`; do not edit. signatures.py says what it is for.
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from numpy.typing import ArrayLike

from workbench.common.settings import Seed
from workbench.common.types import Distributions, Function
from workbench.problems import base
from workbench.problems.formulas.function import Formula
from workbench.problems.named.inputs import Correlations

_Init = TypeVar("_Init")

def _like(init: _Init) -> Callable[[Callable[..., None]], _Init]: ...

class AdaptiveMap:
    def __init__(self: Any, *, passes: int = 4) -> None: ...

class Antithetic:
    def __init__(self: Any, *, kind: str = "center", k: int | None = None, of: Any = None) -> None: ...

class ArrayRQMC:
    def __init__(self: Any, *, sort: str = "batch") -> None: ...

class AsianOption:
    def __init__(
        self: Any,
        *,
        title: str = "",
        concurrent: bool = True,
        block: int | None = None,
        t: float = 1.0,
        steps: int = 360,
        discretization: str = "bridge",
        normals: str = "inverse-cdf",
        spot: float = 100.0,
        strike: float = 100.0,
        rate: float = 0.05,
        volatility: float = 0.2,
        average: str = "geometric",
    ) -> None: ...

class BSplineRejection:
    def __init__(self: Any, *, form: str = "repaired", h: float = 0.1) -> None: ...

def _Controlled(
    self: Any,
    problem: base.Problem,
    control: Function,
    mean: ArrayLike,
    *,
    title: str = "",
    concurrent: bool = False,
    block: int | None = None,
    coefficient: float = 1.0,
) -> None: ...

Controlled = _like(_Controlled)

def _DigitalNet(
    self: Any,
    dimension: int | None = None,
    *,
    matrices: ArrayLike,
    seed: Seed = None,
    randomize: str = "none",
    base: int = 2,
) -> None: ...

DigitalNet = _like(_DigitalNet)

class Faure:
    def __init__(self: Any, dimension: int | None = None, *, seed: Seed = None, randomize: str = "none") -> None: ...

def _FeynmanKac(
    self: Any,
    initial: Function,
    potential: Function | None = None,
    *,
    title: str = "",
    concurrent: bool = False,
    block: int | None = None,
    t: float = 1.0,
    steps: int = 32,
    discretization: str = "bridge",
    normals: str = "inverse-cdf",
    x: Any = 0.0,
    exact: Any = None,
) -> None: ...

FeynmanKac = _like(_FeynmanKac)

class FittedProposal:
    def __init__(self: Any, *, peaks: int = 4) -> None: ...

class Halton:
    def __init__(self: Any, dimension: int | None = None, *, seed: Seed = None, randomize: str = "none") -> None: ...

def _Integral(
    self: Any,
    f: Function,
    dimension: int | None = None,
    *,
    title: str = "",
    concurrent: bool = False,
    block: int | None = None,
    bounds: Any = None,
    ranges: Any = None,
    measure: Any = None,
    args: Any = (),
    vectorized: bool = True,
    log: bool = False,
    exact: Any = None,
    importance: Any = None,
    ceiling: float | None = None,
) -> None: ...

Integral = _like(_Integral)

def _Lattice(
    self: Any,
    dimension: int | None = None,
    *,
    vector: Any = None,
    seed: Seed = None,
    randomize: str = "none",
    size: int = 1048576,
) -> None: ...

Lattice = _like(_Lattice)

def _MarkovChain(
    self: Any,
    start: ArrayLike,
    step: Function,
    uniforms: int,
    steps: int,
    value: Function | None = None,
    key: Function | None = None,
    *,
    title: str = "",
    concurrent: bool = False,
    block: int | None = None,
    exact: Any = None,
) -> None: ...

MarkovChain = _like(_MarkovChain)

class Mirrored:
    def __init__(
        self: Any,
        problem: base.Problem,
        *,
        kind: str = "center",
        k: int | None = None,
        title: str = "",
        concurrent: bool = False,
        block: int | None = None,
    ) -> None: ...

def _Model(
    self: Any,
    f: Function | str | Mapping[str, Formula | str] | None,
    inputs: Mapping[str, Any],
    *,
    correlation: Correlations | None = None,
    units: Mapping[str, str] | None = None,
    outputs: str | Sequence[str] | None = None,
    vectorized: bool = True,
    title: str = "",
    concurrent: bool | None = None,
    block: int | None = None,
    exact: Any = None,
) -> None: ...

Model = _like(_Model)

class Niederreiter:
    def __init__(
        self: Any,
        dimension: int | None = None,
        *,
        seed: Seed = None,
        randomize: str = "none",
        base: int = 2,
        order: str = "natural",
    ) -> None: ...

class Periodized:
    def __init__(
        self: Any,
        problem: base.Problem,
        *,
        title: str = "",
        concurrent: bool = False,
        block: int | None = None,
        kind: str = "tent",
    ) -> None: ...

def _Preintegrated(
    self: Any,
    problem: base.Problem,
    direction: Any = None,
    *,
    title: str = "",
    concurrent: bool = False,
    block: int | None = None,
    crossings: int = 2,
    steps: int = 6,
    scan: Any = 9,
    samples: int = 8,
) -> None: ...

Preintegrated = _like(_Preintegrated)

class Problem:
    def __init__(
        self: Any, *, title: str = "", concurrent: bool = False, block: int | None = None, **settings: Any
    ) -> None: ...

class PseudoRandom:
    def __init__(self: Any, dimension: int | None = None, *, seed: Seed = None, generator: str = "pcg64") -> None: ...

def _RegionMapping(
    self: Any, maps: Sequence[Function], *, jacobians: Any = None, weight: Any = None, free_node: Any = None
) -> None: ...

RegionMapping = _like(_RegionMapping)

class RegressionControls:
    def __init__(self: Any, *, terms: int = 256) -> None: ...

def _Reweighted(
    self: Any,
    problem: base.Problem,
    proposal: Distributions,
    *,
    title: str = "",
    concurrent: bool = False,
    block: int | None = None,
) -> None: ...

Reweighted = _like(_Reweighted)

def _ShakenSobol(
    self: Any,
    dimension: int | None = None,
    *,
    seed: Seed = None,
    randomize: str = "none",
    kappa: float | None = None,
    rho: float | None = None,
    order: str = "natural",
    symmetric: bool = False,
) -> None: ...

ShakenSobol = _like(_ShakenSobol)

class SmoothedRejection:
    def __init__(self: Any, *, form: str = "repaired", delta: float = 0.2) -> None: ...

def _Sobol(
    self: Any,
    dimension: int | None = None,
    *,
    seed: Seed = None,
    randomize: str = "none",
    order: str = "natural",
    interlace: int = 1,
    polynomials: Any = None,
    initial_numbers: Any = None,
) -> None: ...

Sobol = _like(_Sobol)

def _Transform(
    self: Any,
    problem: base.Problem,
    *,
    title: str = "",
    concurrent: bool = False,
    block: int | None = None,
    **settings: Any,
) -> None: ...

Transform = _like(_Transform)

class VanDerCorput:
    def __init__(
        self: Any, dimension: int | None = None, *, seed: Seed = None, randomize: str = "none", base: int = 2
    ) -> None: ...
