"""What `integrate` adds to the time of a NumPy function: the points, the sums, the diagnostics and its bookkeeping."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from scipy import special

import workbench as wb
from benchmarks.timing import best_times, print_table, verdict

# By name: the dimension, the function, and the evaluations that take some tenths of a second.
FUNCTIONS = {
    "Asian option": (
        16,
        lambda x: np.maximum(np.exp(0.05 * special.ndtri(x).cumsum(axis=1)).mean(axis=1) - 1, 0),
        2**21,
    ),
    "Keister": (9, lambda x: np.cos(np.sqrt(np.square(special.ndtri(x)).sum(axis=1) / 2)), 2**22),
    "product of sines": (10, lambda x: np.sin(x).prod(axis=1), 2**23),
    "two outputs": (4, lambda x: np.column_stack([np.cos(x).prod(axis=1), np.sqrt(x).sum(axis=1)]), 2**23),
    "complex wave": (3, lambda x: np.exp(2j * x.sum(axis=1)), 2**24),
    "mean of exponentials": (32, lambda x: np.exp(x).mean(axis=1), 2**23),
    "cosine of a sum": (4, lambda x: np.cos(x.sum(axis=1)), 2**24),
    "Gaussian": (8, lambda x: np.exp(-np.square(x).sum(axis=1)), 2**24),
    "exponential of a product": (2, lambda x: np.exp(x[:, 0] * x[:, 1]), 2**26),
}


def row(name, dimension, f, evaluations):
    # The function alone gets ready points, in blocks of the size that `integrate` gives it.
    sizes = []
    wb.integrate(lambda x: sizes.append(len(x)) or f(x), 2**16, dimension=dimension, replicates=4)
    x = wb.Sobol(dimension, randomize="linear", seed=1).points(max(sizes))

    def half(_):
        for _ in range(evaluations // len(x) // 2):
            f(x)

    with ThreadPoolExecutor(2) as pool:
        own, alone = best_times(
            lambda: wb.integrate(f, evaluations // 16, dimension=dimension, concurrent=True, progress=False),
            lambda: list(pool.map(half, range(2))),
            least=15,
        )
    # A quicker function has no goal.
    judged = f"1.25×: {verdict(own < 1.25 * alone)}" if 2e9 * alone / evaluations >= 200 else ""
    times = (f"{2e9 * seconds / evaluations:.0f} ns" for seconds in (alone, own - alone))
    return f"{name}, d = {dimension}", *times, f"{own / alone:.2f}×", judged


def main():
    wb.compile_kernels()
    rows = [row(name, *case) for name, case in FUNCTIONS.items()]
    print_table(("function", "its time a point", "`integrate` adds", "`integrate` ÷ the function alone", "goal"), rows)


if __name__ == "__main__":
    main()
