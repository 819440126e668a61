import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import workbench as wb
from tests import twins
from workbench.points.working import work_out
from workbench.quality.cells import interval_counts


@given(st.sampled_from([(2, 6), (3, 4), (5, 2), (6, 2), (2, 1)]), st.integers(1, 4), st.integers(0, 999))
def test_counting_and_rank_agree_with_the_definition(size, d, seed):
    base, m = size
    net = wb.DigitalNet(matrices=np.random.default_rng(seed).integers(base, size=(d, m, m)), base=base)
    x = net.points(base**m)
    with warnings.catch_warnings():
        # In base 5 and 6 some exact points have so few decimals that they pass for rounded ones.
        warnings.simplefilter("ignore", wb.WorkbenchWarning)
        assert wb.t_value(x, base) == twins.t_value(x.tolist(), base)
    if base != 6:
        assert wb.t_value(net, m=m) == twins.t_value(x.tolist(), base)


def test_dropping_the_first_point_breaks_the_net_and_scrambling_does_not():
    assert wb.t_value(wb.Sobol(2).points(16)) == 0 < wb.t_value(wb.Sobol(2).points(16, start=1))
    assert wb.t_value(wb.Sobol(2, randomize="owen", seed=1).points(16)) == 0
    assert wb.t_value(wb.Sobol(2, randomize="shift", seed=1).points(16)) > 0
    assert wb.t_value(wb.Faure(3, randomize="permutation", seed=1).points(81), base=3) == 0


def test_projections():
    sobol = wb.Sobol(12)
    x, table = sobol.points(256), wb.pairwise_t_values(sobol, m=8)
    assert np.array_equal(table, wb.pairwise_t_values(x)) and np.array_equal(table, table.T)
    assert table[6, 11] == twins.t_value(x[:, [6, 11]].tolist(), 2) and not table.diagonal().any()
    assert wb.t_value(sobol, m=8, coordinates=[1, 4, 7]) == wb.t_value(x[:, [1, 4, 7]])


def test_ranks_reach_sizes_that_counting_cannot():
    assert wb.t_value(wb.Sobol(3), m=50) == 1 and wb.t_value(wb.Faure(5), m=18) == 0
    assert wb.t_value(wb.Sobol(1000), m=10) == 9


@pytest.mark.parametrize(("dimension", "base", "m"), [(3, 3, 4), (5, 5, 3), (7, 7, 2), (2, 2, 8)])
@pytest.mark.parametrize("spelling", ["%.3f", "%.4f", "%.6f", "%.4g", "%.8e", "%.15g", "single", "cut"])
@pytest.mark.parametrize("randomize", ["none", "owen"])
def test_rounding_never_changes_t_in_silence(dimension, base, m, spelling, randomize):
    x = wb.Faure(dimension, randomize=randomize, seed=1).points(base**m)
    special = {"single": x.astype(np.float32), "cut": np.floor(x * 1e5) / 1e5}
    rounded = special[spelling] if spelling in special else np.char.mod(spelling, x).astype(float)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        t = wb.t_value(rounded, base)
    assert t == 0 or (randomize == "owen" and "look rounded" in str(caught[0].message))


def test_rounding_too_coarse_to_undo_is_said():
    with pytest.warns(wb.WorkbenchWarning, match="look rounded"):
        wb.t_value(wb.Faure(3).points(729).round(2), base=3)
    assert wb.t_value([[0.1, 0.1], [0.2, 0.2], [0.3, 0.3], [0.4, 0.4]]) == 2


@pytest.mark.parametrize(
    ("arguments", "keywords", "message"),
    [
        ((wb.Sobol().points(1000),), {}, "512 or 1,024"),
        ((wb.Sobol(),), {}, "give m="),
        ((wb.Sobol(randomize="shift"),), {"m": 4}, "does not keep a net"),
        ((wb.Sobol(), 3), {"m": 4}, "in base 2"),
        ((wb.VanDerCorput(base=6),), {"m": 2}, "prime base"),
        ((wb.Sobol().points(4),), {"coordinates": [0, 2]}, "from 0 to 1"),
        ((wb.Sobol(40),), {"m": 50}, "t is at most"),
    ],
)
def test_refusals(arguments, keywords, message):
    with pytest.raises((ValueError, TypeError), match=message):
        wb.t_value(*arguments, **keywords)


def test_interval_counts():
    counts = interval_counts(wb.Sobol(2).points(16, start=1), 2, 4, 3, 1)
    assert counts.shape == (2, 8) and counts[0, 0] == 0 and sorted(counts.ravel()) == [0, *[1] * 14, 2]


@given(
    st.sampled_from([wb.Sobol(5), wb.Faure(5), wb.Halton(5), wb.Niederreiter(5, base=3)]),
    st.integers(0, 255),
    st.integers(0, 4),
)
def test_the_worked_digits_add_up_to_the_point(points, index, column):
    work = work_out(points, index, column)
    assert float(work.value(work.partial_sums[:, -1])) == points.points(1, index)[0, column]
