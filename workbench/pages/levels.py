"""The `levels` page: the bias of time steps, and the multilevel method that removes it cheaply."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from workbench.common.arrays import Floats
from workbench.plots.chart import Chart
from workbench.plots.levels import cost_chart, halving_factor, level_chart, pair_chart
from workbench.plots.numbers import number_text
from workbench.plots.replicates import intervals_chart
from workbench.plots.styles import MONTE_CARLO, VARIANTS, Style, sampler_style
from workbench.points.registry import SAMPLERS
from workbench.problems.normals import quantiles
from workbench.problems.processes.asian_option import AsianOption
from workbench.problems.processes.corrections import MilsteinCall, continuous_geometric_price
from workbench.problems.processes.paths import paths_by_step
from workbench.studies.integral.call import plan_integration
from workbench.studies.multilevel.call import Multilevel, plan_multilevel
from workbench.studies.multilevel.result import LevelRow, MultilevelResult
from workbench.studies.shared.result import Result
from workbench.ui import shared, snippets, stepwise
from workbench.ui.model import PageModel, View, all_but, menu, seed_setting, slider, switch
from workbench.ui.scene import Scene, Table
from workbench.ui.viewer import PageViewer

_RUNS, _FINEST, _PAIRS = 20, 8, 2048
_SOBOL = SAMPLERS["sobol-linear"]
_METHODS = {"pseudorandom": (shared.RANDOM, MONTE_CARLO), "Sobol'": (_SOBOL, sampler_style(_SOBOL))}
_OPTIONS = {"asian": "Asian option", "call": "European call"}
# For each column of the levels' table: its name in the menu, and the title and the axis of its plot.
_QUANTITIES = {
    "evaluations": ("paths", "The paths that each level gets", "paths"),
    "cost": ("cost", "The cost of each level", "paths × time steps"),
    "variance": ("variance", "The variance of one path", "variance"),
    "mean": ("mean", "What each level adds to the price", "size of the mean"),
}
_TOLERANCES = [0.02, 0.05, 0.1, 0.2]
# A level's points double, so the cost of one run may be off by half.
_RUNS_A_COST = 3
_INTERVAL_TOLERANCE = 0.05
_only = all_but("level", "corrected", "option", "tolerance", "quantity")


class LevelsModel(PageModel):
    route, title = "levels", "Multilevel methods"

    level = slider("Level", 3, range(1, _FINEST + 1), "Each level doubles the time steps.")
    corrected = switch("Method", ("one level", "multilevel"), "The multilevel method chooses its own levels.")
    option = menu("Option", "call", _OPTIONS, "It pays what the average price, or the last, exceeds 100 by.")
    tolerance = slider("Tolerance", 0.05, _TOLERANCES, "For the sampling error and the bias together.")
    quantity = menu(
        "Show", "evaluations", {name: each[0] for name, each in _QUANTITIES.items()}, "It is drawn for each level."
    )
    seed = seed_setting()

    def is_relevant(self, name: str) -> bool:
        chooses_its_level = (self.view, self.corrected, name) == ("bias", "yes", "level")
        return super().is_relevant(name) and not chooses_its_level

    def _option(self) -> AsianOption:
        return AsianOption() if self.option == "asian" else MilsteinCall()

    def pair_view(self) -> Iterator[Scene]:
        option, stride = AsianOption(), 2 ** (_FINEST - self.level)
        # Every level is cut from the same finest paths, so the slider refines one picture.
        finest = paths_by_step(quantiles(shared.RANDOM.build(2**_FINEST, self.seed).points(_PAIRS)), "bridge", 1.0)
        fine, coarse = (option.limit_values(finest[::step]) for step in (stride, 2 * stride))
        shown = int(np.argmax(option.limit_values(finest) > 5))
        prices = option.spot * np.exp(option.log_growth(finest[:, shown, None]))[:, 0]
        ratio = fine.var() / (fine - coarse).var()
        notes = [
            f"On the fine path this Asian option pays {fine[shown]:.2f}, and on the coarse one {coarse[shown]:.2f}. "
            f"The correction is their difference, {fine[shown] - coarse[shown]:.2f}.",
            f"The variances are taken over {_PAIRS:,} such pairs.",
        ]
        headline = f"The correction has {ratio:,.0f} times less variance than the payoff itself."
        yield Scene([pair_chart(prices[::stride], prices[:: 2 * stride], prices)], notes, headline=headline)

    def bias_view(self) -> Iterator[Scene]:
        option, points = AsianOption(steps=2**self.level), _SOBOL.build(seed=self.seed)
        plan = plan_multilevel if self.corrected == "yes" else plan_integration
        how = (
            "The levels are added as needed" if self.corrected == "yes" else f"Each run looks at {2**self.level} dates"
        )
        note = (
            f"The option pays on the geometric average of the price over a whole year. {how}, and the tolerance is "
            f"{_INTERVAL_TOLERANCE}."
        )
        truth = continuous_geometric_price(option)

        def draw(results: list[Result]) -> Scene:
            bias = np.mean([each.value for each in results]) - truth
            headline = f"On average the runs are off by {number_text(bias)}. The true price is {truth:.2f}."
            return Scene([intervals_chart(results, truth, _RUNS)], [note], headline=headline)

        return stepwise.run_after_run(
            lambda run: plan(option, abs_tol=_INTERVAL_TOLERANCE, points=points.replicate(run)), _RUNS, draw
        )

    def _plans(self, tolerance: float, run: int = 0) -> dict[str, Multilevel]:
        seed = _SOBOL.build(seed=self.seed).replicate(run).seed if run else self.seed
        return {
            label: plan_multilevel(self._option(), tolerance, seed, points=sampler.build())
            for label, (sampler, _) in _METHODS.items()
        }

    def _level_chart(self, found: dict[str, tuple[MultilevelResult, Style]]) -> Chart:
        drawn, (_, title, label) = level_chart(found, self.quantity), _QUANTITIES[self.quantity]
        return replace(drawn, title=title, y=drawn.y._replace(label=label), square=False)

    def levels_view(self) -> Iterator[Scene]:
        works = self._plans(self.tolerance)

        def results() -> dict[str, tuple[MultilevelResult, Style]]:
            return {label: (work.result(), _METHODS[label][1]) for label, work in works.items()}

        def preview() -> Scene:
            return Scene([self._level_chart(results())], headline="Adding paths and levels until the tolerance is met…")

        steps = stepwise.in_turns(works.values())
        # The first level alone makes a picture, long before a sixteenth of a fine tolerance's work is done.
        yield from stepwise.progress_of(
            itertools.takewhile(lambda _: not all(work.has_estimate for work in works.values()), steps)
        )
        yield replace(preview(), progress=0.01)
        yield from stepwise.with_previews(steps, preview)
        found = results()
        random, sobol = (result for result, _ in found.values())
        notes = [
            f"Level k has 2ᵏ time steps. With Sobol' points the price is {sobol}, and {sobol.bias:.2g} of that "
            "half-width is for the bias that is left."
        ]
        headline = f"Cost: {sobol.cost:,} time steps with Sobol' points, and {random.cost:,} with random ones."
        heads = [name.replace("_", "-") for name in LevelRow._fields]
        yield Scene([self._level_chart(found)], notes, [Table(heads, sobol.levels, 3)], headline=headline)

    def cost_view(self) -> Iterator[Scene]:
        plans, runs = list(itertools.product(_TOLERANCES, range(_RUNS_A_COST))), []
        for number, plan in enumerate(plans):
            works = self._plans(*plan)
            yield from stepwise.progress_of(stepwise.in_turns(works.values()), number / len(plans), 1 / len(plans))
            runs.append({label: work.result() for label, work in works.items()})
        single = [_single_level_cost(run["pseudorandom"], plan[0]) for run, plan in zip(runs, plans, strict=True)]
        costs = {"one level, pseudorandom": (_typical(single), VARIANTS["standard"])} | {
            f"multilevel, {label}": (_typical([run[label].cost for run in runs]), style)
            for label, (_, style) in _METHODS.items()
        }
        note = (
            f"Each cost is the geometric mean of {_RUNS_A_COST} runs. That of one level is predicted from the "
            "variance, with as many steps as the finest level had."
        )
        one, random, sobol = (halving_factor(np.array(_TOLERANCES), found) for found, _ in costs.values())
        headline = (
            f"Half the tolerance multiplies the cost by {one:.1f} with one level, by {random:.1f} with many, and by "
            f"{sobol:.1f} with Sobol' points too."
        )
        yield Scene([cost_chart(np.array(_TOLERANCES), costs)], [note], headline=headline)

    views = {  # noqa: RUF012
        "pair": View("Coarse and fine", pair_view, _only("level"), "level"),
        "bias": View("The bias of steps", bias_view, _only("level", "corrected"), "level"),
        "levels": View("Level by level", levels_view, _only("option", "tolerance", "quantity"), "tolerance"),
        "cost": View("Cost", cost_view, _only("option")),
    }

    def code(self) -> str:
        if self.view == "bias" and self.corrected == "no":
            call = (
                f"wb.integrate(wb.AsianOption(steps={2**self.level}), abs_tol={_INTERVAL_TOLERANCE}, seed={self.seed})"
            )
            return f"{snippets.IMPORT}result = {call}\nprint(result)\n"
        is_call = self.is_relevant("option") and self.option == "call"
        setup = (
            f"import numpy as np\n{snippets.IMPORT}{_CALL_LEVELS}"
            if is_call
            else f"{snippets.IMPORT}level = wb.AsianOption()\n"
        )
        call = f"wb.multilevel(level, abs_tol={self.tolerance}, seed={self.seed})"
        return f"{setup}result = {call}\nprint(result)\nprint(result.table)\n"


_CALL_LEVELS = """def payoff(moves):
    h = 1 / moves.shape[1]
    price = 100 * (1 + 0.05 * h + 0.2 * moves + 0.02 * (moves**2 - h)).prod(axis=1)
    return np.exp(-0.05) * np.maximum(price - 100, 0)

def level(k):
    def correction(u):
        moves = np.diff(wb.brownian_paths(wb.inverse_normal(u)), prepend=0)
        return payoff(moves) - (payoff(moves[:, ::2] + moves[:, 1::2]) if k else 0)
    return wb.Integral(correction, 2**k)

"""


def _typical(costs: Sequence[float]) -> Floats:
    """The geometric mean of the runs at each tolerance."""
    return np.exp(np.log(costs).reshape(-1, _RUNS_A_COST).mean(axis=1))


def _single_level_cost(result: MultilevelResult, tolerance: float) -> float:
    """Of plain Monte Carlo at the finest level, for the part of the tolerance that the bias leaves."""
    return float(result.levels[0].variance * (1.96 / (tolerance - result.bias)) ** 2 * result.levels[-1].dimension)


class LevelsViewer(PageViewer):
    model_type = LevelsModel
