"""The `chains` page: many short Markov chains that are sorted together, and one long one."""

import functools
import itertools
from collections.abc import Callable, Iterator

import numpy as np

from workbench.common.arrays import Floats
from workbench.estimators.array_rqmc import ArrayRQMC
from workbench.estimators.crude import Crude
from workbench.plots.chains import gaps_chart, histogram_chart, moves_chart, running_chart, share_gaps
from workbench.plots.chart import Axis
from workbench.plots.numbers import number_text
from workbench.plots.palette import tone
from workbench.plots.replicates import intervals_chart
from workbench.plots.styles import MONTE_CARLO, PLAIN, VARIANTS, sampler_style
from workbench.points.base import PointSet
from workbench.points.cud import CUD
from workbench.points.registry import SAMPLERS, Sampler
from workbench.problems.base import Problem
from workbench.problems.examples import targets
from workbench.problems.examples.catalogue import ENTRIES, catalogue
from workbench.problems.examples.chains import queue, waiting_cdf
from workbench.problems.examples.papers import feynman_kac_example
from workbench.problems.processes.asian_option import AsianOption
from workbench.problems.processes.markov_chain import MarkovChain
from workbench.studies.convergence.work import Convergence
from workbench.studies.samplers.call import gibbs_step, metropolis_step, plan_chains
from workbench.studies.shared.result import Result
from workbench.ui import shared, snippets, stepwise
from workbench.ui.model import PageModel, View, all_but, menu, powers_of_two, seed_setting, slider, switch
from workbench.ui.scene import Scene
from workbench.ui.viewer import PageViewer

_LOAD, _RUNS, _GIBBS_DRAWS, _CHAINS_A_RUN = 0.8, 20, 1024, 16
_LONGEST_WAIT, _EARLY_RUNS = 10, 2
# On this page they are what the array is compared with.
_PATH_STYLES = {
    "bridge": VARIANTS["bridge"]._replace(color=tone("plain", -1)),
    "pca": VARIANTS["pca"]._replace(color=PLAIN),
}
_SOBOL = SAMPLERS["sobol-linear"]
_CHAINS = ("queue", "busy-queue", "asian-chain", "feynman-kac-chain")
_PATHS: dict[str, Callable[..., Problem]] = {
    "asian-chain": functools.partial(AsianOption, steps=12, average="arithmetic"),
    "feynman-kac-chain": feynman_kac_example,
}
_DRIVERS = {"random": "pseudorandom", "van-der-corput": "van der Corput", "sobol": "Sobol'", "cud": "CUD"}
_only = all_but("time", "count", "shuffled", "chain", "n", "driver", "draws", "correlation", "widened")


def _normal_density(x: Floats) -> Floats:
    return np.exp(-x * x / 2) / np.sqrt(2 * np.pi)


def _product(states: Floats) -> Floats:
    return states[:, 0] * states[:, 1]


class ChainsModel(PageModel):
    route, title = "chains", "Markov chains"

    time = slider("Step", 8, range(1, 31), "Each step brings the next customer.")
    count = slider("Chains", 64, powers_of_two(4, 10), "How many copies of the queue move together.")
    shuffled = switch("Before each step", ("sort the chains", "leave them unsorted"), "Chain i then takes point i.")
    chain = menu("Chain", "busy-queue", {name: ENTRIES[name].title for name in _CHAINS}, "Each has a known answer.")
    n = shared.greatest_n_setting(2**9, 13)
    driver = menu("Driver", "cud", _DRIVERS, "The numbers that make the proposals and decide on them.")
    draws = slider("Draws", 2048, powers_of_two(8, 14), "The length of the walk.")
    correlation = slider("Correlation", 0.8, [0.0, 0.3, 0.5, 0.7, 0.8, 0.9], "The higher, the slower the chain.")
    widened = switch("Intervals", ("from the spread of the chains", "widened for their bias"), "16 chains make one.")
    seed = seed_setting()

    def _last_move(self, chain: MarkovChain, points: PointSet) -> tuple[Floats, Floats]:
        def redraw(t: int) -> Floats:
            return points.replicate(t).points(self.count)

        moves = ArrayRQMC().moves(chain, redraw(0), self.count, redraw)
        before, after = next(itertools.islice(moves, self.time - 1, None))
        return before[:, 0], after[:, 0]

    def array_view(self) -> Iterator[Scene]:
        chain, is_sorted = queue(_LOAD), self.shuffled == "no"
        unsorted = chain.replace(key=lambda state, _: np.zeros(len(state)))
        before, after = self._last_move(chain if is_sorted else unsorted, _SOBOL.build(2, self.seed))
        independent = self._last_move(chain, shared.RANDOM.build(2, self.seed))[1]
        # Many chains wait exactly 0, so that is the first of the places.
        waits = np.linspace(0, _LONGEST_WAIT, 501)
        true_shares = waiting_cdf(_LOAD, self.time, waits)
        own, other = (share_gaps(each, waits, true_shares) for each in (after, independent))
        x, style = Axis("wait, in minutes", -0.3, _LONGEST_WAIT), VARIANTS["array"]
        title = f"Step {self.time}: {'sorted, then' if is_sorted else 'unsorted, and'} moved"
        curves = {
            "independent chains": (other, MONTE_CARLO),
            "sorted array" if is_sorted else "unsorted array": (own, style),
        }
        charts = [moves_chart(before, after, x, style, title), gaps_chart(curves, waits, x)]
        headline = (
            f"Greatest gap: {np.abs(own).max():.3f} for the array, {np.abs(other).max():.3f} for independent chains."
        )
        note = (
            "Customers come a minute apart on average, and take 0.8 minutes to serve. A chain's state is how long its "
            "latest customer has to wait."
        )
        yield Scene(charts, [note], headline=headline)

    def _methods(self) -> dict[str, tuple[PointSet, Crude | ArrayRQMC]]:
        return {
            "pseudorandom": (shared.RANDOM.build(), Crude()),
            "Sobol'": (_SOBOL.build(), Crude()),
            "Array-RQMC": (_SOBOL.build(), ArrayRQMC()),
        }

    def error_view(self) -> Iterator[Scene]:
        methods, variants = self._methods(), dict[str, Problem]()
        styles = dict(zip(methods, (MONTE_CARLO, sampler_style(_SOBOL), VARIANTS["array"]), strict=True))
        remark = "A queue has no Brownian path, so there is no bridge for it."
        if self.chain in _PATHS:
            remark = "This chain follows a Brownian path, which the bridge or PCA can build in a better order."
            for name, label in (("bridge", "Sobol' with the bridge"), ("pca", "Sobol' with PCA")):
                methods[label], styles[label] = methods["Sobol'"], _PATH_STYLES[name]
                variants[label] = _PATHS[self.chain](discretization=name)
        problem, sizes = catalogue[self.chain], shared.doubling(32, self.n)
        work = Convergence(problem, methods, sizes, _RUNS, self.seed, variants=variants)
        notes = [f"The value is {ENTRIES[self.chain].formula}. It takes {problem.dimension} random numbers.", remark]
        return stepwise.error_scenes(work, styles, remarks=lambda _: notes)

    def _points(self, driver: str) -> PointSet:
        return CUD(seed=self.seed) if driver == "cud" else Sampler(driver).build(seed=self.seed)

    def walk_view(self) -> Iterator[Scene]:
        step = metropolis_step(targets.normal_log_density, targets.WALK_SCALE)
        style = VARIANTS["cud"] if self.driver == "cud" else sampler_style(Sampler(self.driver))
        styles = {self.driver: style} if self.driver == "random" else {"random": MONTE_CARLO, self.driver: style}
        walks = {
            driver: plan_chains(
                step, [0.0], self.draws, points=self._points(driver), replicates=1, show_wrong_limit=True
            )
            for driver in styles
        }
        note = "From x = 0 the walk proposes jumps, and takes some. Its visits should follow the bell curve."

        def draw() -> Scene:
            draws = {driver: walk.result().samples.ravel() for driver, walk in walks.items()}
            squares = {_DRIVERS[driver]: (each**2, styles[driver]) for driver, each in draws.items()}
            charts = [
                histogram_chart(own := draws[self.driver], Axis("x", -4, 4), style.color, _normal_density),
                running_chart(squares, 1.0, "x²"),
            ]
            return Scene(charts, [note], headline=f"The average of x² is {np.mean(own**2):.3f}. The true value is 1.")

        yield from stepwise.with_previews(stepwise.in_turns(walks.values()), draw)
        yield draw()

    def bias_view(self) -> Iterator[Scene]:
        step = gibbs_step(targets.normal_pair_sweep(self.correlation), 2)
        results: list[Result] = []
        note = (
            f"A Gibbs sampler draws two normal variables in turn, for {_GIBBS_DRAWS:,} steps from (5, 5). The mean of "
            "their product is their correlation."
        )
        # Chains that move together are many times as quick. A few go ahead, for an early picture.
        for part, runs in enumerate((_EARLY_RUNS, _RUNS - _EARLY_RUNS)):
            driver = CUD(seed=self.seed).replicate(part)
            work = plan_chains(step, [5.0, 5.0], _GIBBS_DRAWS, _product, driver, replicates=runs * _CHAINS_A_RUN)
            yield from stepwise.progress_of(work.steps(), len(results) / _RUNS, runs / _RUNS)
            results += work.in_groups(_CHAINS_A_RUN, with_bias=self.widened == "yes")
            bias = np.mean([each.value for each in results]) - self.correlation
            headline = f"On average the runs are off by {number_text(bias)}. The true value is {self.correlation:g}."
            bars = intervals_chart(results, self.correlation, _RUNS, VARIANTS["cud"].color)
            yield Scene([bars], [note], headline=headline, progress=len(results) / _RUNS)

    views = {  # noqa: RUF012
        "array": View("Sort and move", array_view, _only("time", "count", "shuffled"), "time"),
        "error": View("Error against N", error_view, _only("chain", "n"), "n"),
        "walk": View("One long walk", walk_view, _only("driver", "draws"), "draws"),
        "bias": View("A shared bias", bias_view, _only("correlation", "widened"), "correlation"),
    }

    def code(self) -> str:
        if self.view == "walk":
            flag = "" if self.driver in ("random", "cud") else ", show_wrong_limit=True"
            return (
                f"{snippets.IMPORT}result = wb.metropolis(\n"
                f"    lambda x: -x[:, 0] ** 2 / 2, start=[0.0], scale={targets.WALK_SCALE}, n={self.draws},\n"
                f"    value=lambda x: x**2, points=wb.{type(self._points(self.driver)).__name__}(), "
                f"seed={self.seed}{flag},\n)\nprint(result)\n"
            )
        if self.view == "bias":
            return (
                f"import numpy as np\n{snippets.IMPORT}def sweep(state, u, rho={self.correlation}):\n"
                "    z = np.sqrt(1 - rho**2) * wb.inverse_normal(u)\n    x = rho * state[:, 1] + z[:, 0]\n"
                "    return np.column_stack([x, rho * x + z[:, 1]])\n\n"
                f"result = wb.gibbs(sweep, [5.0, 5.0], 2, n={_GIBBS_DRAWS}, value=lambda s: s.prod(axis=1), "
                f"seed={self.seed})\nprint(result)\n"
            )
        if self.view == "array":
            call = f"wb.integrate(problem, n={self.count}, estimator=wb.ArrayRQMC(), seed={self.seed})"
            return f"{snippets.IMPORT}problem = wb.catalogue['busy-queue']\nresult = {call}\nprint(result)\n"
        setup = f"{snippets.IMPORT}problem = wb.catalogue[{self.chain!r}]\n"
        return setup + snippets.study_source(self._methods(), shared.doubling(32, self.n), _RUNS, self.seed)


class ChainsViewer(PageViewer):
    model_type = ChainsModel
