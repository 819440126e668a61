"""Named problems whose exact values are known. One line here puts a problem in every menu."""

from collections.abc import Callable, Iterator, Mapping
from functools import update_wrapper
from typing import NamedTuple

from workbench.common.arguments import check_option, whole_number
from workbench.common.streams import printable
from workbench.problems.base import Problem
from workbench.problems.examples import chains as chain_examples
from workbench.problems.examples import classics, genz, papers
from workbench.problems.functions.kinds import PureFunction
from workbench.problems.integral import Integral
from workbench.problems.processes.asian_option import AsianOption


class NamedProblem(NamedTuple):
    title: str
    build: Callable[[int], Problem]
    dimension: int
    dimensions: tuple[int, int]
    formula: str


# fmt: off
ENTRIES = {
    "genz-oscillatory": NamedProblem("Genz: oscillatory", genz.oscillatory, 4, (1, 100), "cos(2πu₁ + Σ aⱼxⱼ)"),
    "genz-product-peak": NamedProblem("Genz: product peak", genz.product_peak, 4, (1, 100), "Π 1/(1 + aⱼ²(xⱼ − uⱼ)²)"),
    "genz-corner-peak": NamedProblem("Genz: corner peak", genz.corner_peak, 4, (1, 20), "1/(1 + Σ aⱼxⱼ)ᵈ⁺¹"),
    "genz-gaussian": NamedProblem("Genz: Gaussian", genz.gaussian, 4, (1, 100), "exp(−Σ aⱼ²(xⱼ − uⱼ)²)"),
    "genz-continuous": NamedProblem("Genz: continuous (kinks)", genz.continuous, 4, (1, 100), "exp(−Σ aⱼ|xⱼ − uⱼ|)"),
    "genz-discontinuous": NamedProblem(
        "Genz: discontinuous", genz.discontinuous, 4, (1, 100), "exp(Σ aⱼxⱼ) where x₁ < u₁ and x₂ < u₂, else 0"),
    "keister": NamedProblem("Keister's integral", classics.keister, 5, (1, 100), "cos‖x‖·exp(−‖x‖²) over all of space"),
    "sobol-g": NamedProblem(
        "Sobol's g-function", classics.g_function, 8, (1, 100), "Π (|4xⱼ − 2| + aⱼ)/(1 + aⱼ), aⱼ = (j − 1)/2"),
    "simplex": NamedProblem("Simplex (a slanted jump)", classics.simplex, 3, (2, 6), "1 where Σ xⱼ < 1, else 0"),
    "feynman-kac": NamedProblem(
        "Feynman–Kac example", papers.feynman_kac_example, 32, (1, 1024),
        "u(x, 0.08) at eight positions, with one dimension for each time step"),
    "asian-option": NamedProblem(
        "Asian option", lambda steps: AsianOption(steps=steps), 360, (1, 1024),
        "a call on the geometric average, with one dimension for each date"),
    "rejection-example": NamedProblem(
        "Rejection example", papers.rejection_example, 7, (7, 7),
        "exp(1 − Σ sin²(πxⱼ/2), j ≤ 3)·arcsin(sin 1 + Σ xⱼ/200)"),
    "narrow-peak": NamedProblem(
        "Narrow peak", papers.narrow_peak, 3, (1, 4), "a normal peak of width 0.08 times Π cos(6(xⱼ − 0.45))"),
    "shaking-f1": NamedProblem("Shaking f₁ (singular)", papers.shaking_singular, 4, (1, 100), "Σ 1/∛|xⱼ − ½|"),
    "shaking-f2": NamedProblem(
        "Shaking f₂ (smooth)", papers.shaking_smooth, 4, (4, 4), "exp(x₁ + 2x₂)·cos(x₃)/(1 + x₂ + x₃ + x₄)"),
    "two-normals": NamedProblem(
        "Two normal densities", papers.two_normals, 5, (1, 32), "unit normals centred at ½ and −⅓, on [−1, 1]ᵈ"),
    "queue": NamedProblem(
        "Queue", lambda _: chain_examples.queue(0.5), 198, (198, 198),
        "the average wait of 100 customers at a till that is busy half of the time, as a chain"),
    "busy-queue": NamedProblem(
        "Busy queue", lambda _: chain_examples.queue(0.8), 198, (198, 198),
        "the average wait of 100 customers at a till that is busy 80% of the time, as a chain"),
    "asian-chain": NamedProblem(
        "Asian option as a chain", chain_examples.asian_chain, 12, (1, 32),
        "a call on the arithmetic average, as a chain with one step for each date"),
    "feynman-kac-chain": NamedProblem(
        "Feynman–Kac example as a chain", chain_examples.feynman_kac_chain, 32, (1, 1024),
        "u(x, 0.08) at eight positions, as a chain that carries their exponents"),
}
# fmt: on


class Catalogue(Mapping[str, Problem]):
    """A mapping from names to problems. Each look-up builds a new one, which is yours to change.

    Examples
    --------
    >>> catalogue["keister"].dimension, catalogue.at("keister", 9).dimension
    (5, 9)
    """

    def __getitem__(self, name: str) -> Problem:
        if name not in ENTRIES:
            raise KeyError(f"the catalogue has no {name!r}; it has {', '.join(ENTRIES)}")
        return self.at(name, ENTRIES[name].dimension)

    def __iter__(self) -> Iterator[str]:
        return iter(ENTRIES)

    def __len__(self) -> int:
        return len(ENTRIES)

    def __repr__(self) -> str:
        return printable("\n".join(f"{name:20}{entry.formula}" for name, entry in ENTRIES.items()))

    def __str__(self) -> str:
        # `print` does not tell an object which stream it is for, and few encodings have these symbols.
        return printable(repr(self), "ascii")

    def at(self, name: str, dimension: int) -> Problem:
        """The problem `name` in another dimension."""
        check_option(name, "the problem", ENTRIES)
        entry = ENTRIES[name]
        problem = entry.build(whole_number(dimension, f"the dimension of {name}", *entry.dimensions))
        problem.concurrent = True
        problem.title = entry.title
        if isinstance(problem, Integral):
            stated = {"f": problem.f, "importance": problem.importance}
            problem.param.update({name: update_wrapper(PureFunction(f), f) for name, f in stated.items() if f})
        return problem


catalogue = Catalogue()
