"""A kernel's stand-in gives its bits, so nobody can tell which of the two has answered."""

import itertools
import os
import subprocess
import sys

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import workbench as wb
from workbench.kernels.binary_nets import fill_linear_net
from workbench.kernels.owen import fill_owen_net
from workbench.kernels.owen_tiles import fill_owen_in_tiles, suits_tiles
from workbench.kernels.randomizations import DIGITAL_SHIFT, LINEAR, NONE, PERMUTATION
from workbench.kernels.sums import TOTALS, sum_segments
from workbench.kernels.tails import LANES, keep_tails


def agree(kernel, *arguments):
    mine, theirs = ([np.copy(each) if isinstance(each, np.ndarray) else each for each in arguments] for _ in range(2))
    assert kernel.stand_in(*mine) is kernel.compiled()(*theirs)
    return all(np.array_equal(*pair) for pair in zip(mine, theirs, strict=True))


@given(
    st.sampled_from([wb.Sobol(11), wb.Sobol(11, order="gray"), wb.Sobol(11, interlace=3), wb.Niederreiter(11)]),
    st.lists(st.integers(0, 2**64 - 1), min_size=1, max_size=3),
    st.sampled_from([0, 1, 1000, 2**29 - 5, 2**40 + 3, 2**52 - 700]),
    st.sampled_from([1, 2, 5, 256, 700]),
    st.integers(1, 11),
)
def test_nets(points, seeds, start, n, d):
    rest, columns = (np.array(seeds, np.uint64), start, np.zeros((len(seeds), n, d))), points._columns()
    assert all(agree(fill_linear_net, columns, mode, *rest) for mode in (NONE, DIGITAL_SHIFT, PERMUTATION, LINEAR))
    assert agree(fill_owen_net, columns, *rest)
    assert not suits_tiles(columns, start, n, d) or agree(fill_owen_in_tiles, columns, *rest)


@given(st.sampled_from([1, 3, 17, 128, 129, 300]), st.integers(0, 2**21), st.sampled_from([511, 512, 1500, 17_000]))
def test_long_and_wide_nets(d, start, n):
    out = np.zeros((2, min(n, 2**18 // d), d))
    assert agree(fill_linear_net, wb.Sobol(d)._columns(), LINEAR, np.array([1, 2], np.uint64), start, out)


@given(
    st.sets(st.integers(1, 6000), max_size=9),
    st.integers(0, 999),
    st.integers(1, 1000) | st.sampled_from([1024, 2048, 3000, 5000]),
    st.integers(1, 3),
)
def test_sums(ends, size, n, outputs):
    values, ends = np.random.default_rng(n).standard_cauchy((2, n, outputs)), np.array(sorted(ends | {6000}), float)
    out, extremes = np.zeros((2, len(ends), TOTALS + outputs)), np.array([[np.inf], [-np.inf]]).repeat(outputs, 1)
    assert agree(sum_segments, values, np.empty((0, 0)), False, ends, np.full(2, float(size)), out, extremes)


@given(st.integers(1, 1000), st.integers(1, 3), st.sampled_from([-np.inf, 0.0, 50.0]))
def test_tails(n, outputs, floor):
    parts, found = np.random.default_rng(n).standard_cauchy((2, outputs, n)), []
    # The kernel may take over in the middle of a task, with the heaps that the stand-in has left.
    for keepers in itertools.product((keep_tails.stand_in, keep_tails.compiled()), repeat=2):
        heaps, lanes, units = (
            np.full((2, outputs, 129), -np.inf),
            np.zeros((2, 2, outputs, LANES)),
            np.zeros((2, outputs)),
        )
        for keep, terms, *outs in zip(keepers, parts, units, lanes, strict=True):
            keep(terms, np.array([terms.min(axis=1), terms.max(axis=1)]), np.full((2, outputs), floor), heaps, *outs)
        found.append((np.sort(heaps).tolist(), units.tolist(), lanes.tolist()))
    assert found == [found[0]] * 4


FIRST_USE = """
import numpy as np, workbench as wb
result = wb.integrate(lambda x: np.exp(x.sum(axis=1)), dimension=3, abs_tol=1e-4, seed=1)
answers = result.interval, result.diagnostics, wb.Sobol(4, randomize="owen", seed=7).points(1024)[-1].tolist()
"""


def test_a_first_integral_and_first_points_compile_nothing_and_are_the_same_later(tmp_path):
    # The allowance is lifted, so that a slow machine gives the same outcome.
    script = f"from workbench.kernels import jit; jit._STAND_IN_SECONDS = 1e9\n{FIRST_USE}print(answers)"
    environment, here = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, {}
    first = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True, check=True)
    exec(FIRST_USE, here)
    assert (first.stdout, first.stderr, list(tmp_path.iterdir())) == (f"{here['answers']}\n", "", [])


def test_long_work_goes_over_to_the_kernel():
    script = """import workbench as wb
from workbench.kernels.binary_nets import fill_linear_net
while fill_linear_net._compiled is None:
    wb.Sobol(8).points(2**16)"""
    assert subprocess.run([sys.executable, "-c", script], timeout=300).returncode == 0
