"""Markov chains whose true values are known: those of L'Ecuyer, Lécot and Tuffin (2008), and of the first paper."""

import functools
import math

import numpy as np

from workbench.common.arrays import Floats
from workbench.problems.examples.papers import feynman_kac_example
from workbench.problems.processes.asian_option import AsianOption
from workbench.problems.processes.markov_chain import MarkovChain

CUSTOMERS = 100


@functools.lru_cache(maxsize=8)
def queue_lengths(load: float) -> Floats:
    """Row t holds the chances that customer t + 1 finds 0, 1, 2, … others in the shop.

    Between two arrivals, the number of services that could end is geometric.
    """
    found, next_found = np.ogrid[:CUSTOMERS, :CUSTOMERS]
    served, ends_first = found + 1 - next_found, 1 / (1 + load)
    moves = np.where(served >= 0, ends_first ** served.clip(0) * np.where(next_found > 0, 1 - ends_first, 1), 0)
    chances = np.eye(CUSTOMERS)
    for t in range(1, CUSTOMERS):
        chances[t] = chances[t - 1] @ moves
    return chances


def waiting_cdf(load: float, step: int, x: Floats) -> Floats:
    """The chance that the wait after so many steps is at most x. It is one exponential service for each one found."""
    from scipy.special import gammainc

    chances = queue_lengths(load)[step]
    return chances[0] + gammainc(np.arange(1, CUSTOMERS), x[:, None] / load) @ chances[1:]


def queue(load: float) -> MarkovChain:
    """The average wait of the first 100 customers at one till. The state is the last wait, and the sum of all."""

    def step(state: Floats, u: Floats, _: int) -> Floats:
        wait = np.maximum(0, state[:, 0] - load * np.log(u[:, 0]) + np.log(u[:, 1]))
        return np.column_stack([wait, state[:, 1] + wait])

    return MarkovChain(
        start=[0.0, 0.0],
        step=step,
        uniforms=2,
        steps=CUSTOMERS - 1,
        value=lambda state: state[:, 1] / CUSTOMERS,
        key=lambda state, _: state[:, 0],
        exact=load * float((queue_lengths(load) @ np.arange(CUSTOMERS)).mean()),
    )


@functools.lru_cache(maxsize=8)
def _arithmetic_price(dates: int) -> float:
    """By the recursion of Carverhill and Clewlow (1990), for AsianOption's default market.

    Over the price before them, the sum of k prices is e^X·(1 + that of k − 1), where X is one normal return. The
    density of its logarithm is kept on a grid, and the first return is integrated by Black and Scholes' formula.
    """
    from scipy.special import ndtr

    option = AsianOption(steps=dates)
    mean, spread = (option.rate - option.volatility**2 / 2) / dates, option.volatility / math.sqrt(dates)
    grid, spacing = np.linspace(-2, 2 + math.log(dates), 400 + 100 * math.isqrt(dates), retstep=True)
    rest, chances = np.zeros(1), np.ones(1)
    for _ in range(dates - 1):
        density = np.exp(-np.square((grid[:, None] - rest - mean) / spread) / 2) / (spread * math.sqrt(2 * math.pi))
        rest, chances = np.logaddexp(0, grid), spacing * density @ chances
    centre = math.log(option.spot / dates) + rest + mean
    margin = (centre - math.log(option.strike)) / spread
    payoffs = np.exp(centre + spread**2 / 2) * ndtr(margin + spread) - option.strike * ndtr(margin)
    return math.exp(-option.rate) * float(chances @ payoffs)


def asian_chain(dates: int) -> MarkovChain:
    return AsianOption(steps=dates, average="arithmetic").as_chain().replace(exact=_arithmetic_price(dates))


def feynman_kac_chain(steps: int) -> MarkovChain:
    return feynman_kac_example(steps).as_chain()
