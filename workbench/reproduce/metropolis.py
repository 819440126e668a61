"""What Caflisch and Moskowitz could not find: a quasi-random Metropolis algorithm."""

from collections.abc import Callable
from typing import Any

import numpy as np

from workbench.common.arrays import Floats
from workbench.points.base import PointSet
from workbench.points.cud import CUD
from workbench.points.pseudorandom import PseudoRandom
from workbench.points.sobol import Sobol
from workbench.points.van_der_corput import VanDerCorput
from workbench.problems.examples import targets
from workbench.reproduce.claims import Plan, Section, tested
from workbench.studies.samplers.call import gibbs_step, metropolis_step, plan_chains
from workbench.ui.scene import Scene, Table

_DRAWS = 4096
# A gain of 2 needs this many chains to stand clear of its noise.
_CHAINS = 256


def section(plan: Plan) -> Section:
    def means(step: Any, start: list[float], points: PointSet, value: Callable[..., Any] | None = None) -> Floats:
        work = plan_chains(step, start, _DRAWS, value, points, plan.seed, _CHAINS, show_wrong_limit=True)
        for _ in work.steps():
            pass
        found = work.result()
        return np.reshape(found.chain_means, (found.replicates, -1))[:, 0]

    walk, independence = (
        metropolis_step(targets.normal_log_density, targets.WALK_SCALE, kind) for kind in ("walk", "independence")
    )
    samplers = {
        "random-walk Metropolis": (walk, [0.0]),
        "independence Metropolis": (independence, [0.0]),
        "Gibbs, correlation ½": (gibbs_step(targets.normal_pair_sweep(0.5), 2), [0.0, 0.0]),
    }
    errors = np.array(
        [[np.square(means(*each, points)).mean() for points in (PseudoRandom(), CUD())] for each in samplers.values()]
    )
    gains = errors[:, 0] / errors[:, 1]
    drivers = {"van der Corput": VanDerCorput(), "Sobol'": Sobol(), "scrambled Sobol'": Sobol(randomize="linear")}
    wrong = {name: means(walk, [0.0], points, np.square).mean() for name, points in drivers.items()}
    right = means(walk, [0.0], CUD(), np.square).mean()
    claims = [
        tested(
            "An ordinary sequence can drive the Metropolis algorithm",
            "no way was found",
            "the mean of x² is " + ", ".join(f"{mean:.3f} with {name}" for name, mean in wrong.items()),
            any(abs(mean - 1) < 0.15 for mean in wrong.values()),
            "One of them must come within 0.15 of the true value, 1.",
            "Each point depends on those before it, so the walk settles on a wrong answer.",
        ),
        tested(
            "There is a quasi-random Metropolis algorithm (Owen and Tribble, 2005)",
            "left open",
            f"with CUD the mean of x² is {right:.3f}, and the gains are {gains[0]:.1f} and {gains[1]:.1f}",
            abs(right - 1) < 0.02 and gains[:2].min() > 1.25,
            "It must come within 0.02 of the true value, and gain more than a quarter with both proposals.",
        ),
        tested(
            "Gibbs sampling gains far more, since its steps are smooth",
            "not tried",
            f"a gain of {gains[2]:,.0f}",
            gains[2] > 100,
            "More than a hundredfold.",
        ),
    ]
    note = (
        f"The target is a standard normal, and the mean of x is estimated by {_CHAINS} chains of {_DRAWS:,} draws "
        "each. A gain is the mean squared error with pseudorandom numbers over that with CUD ones."
    )
    rows = [(name, *pair, gain) for name, pair, gain in zip(samplers, errors, gains, strict=True)]
    table = Table(["sampler", "mean squared error, pseudorandom", "mean squared error, CUD", "gain"], rows, 2)
    return Section("Left open: a quasi-random Metropolis algorithm", Scene(notes=[note], tables=[table]), claims)
