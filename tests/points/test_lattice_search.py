"""The search for lattices, and interlaced Sobol' points."""

import math

import numpy as np
import pytest

import workbench as wb


def p2(vector, n, weights):
    """From the definition."""
    x = np.outer(np.arange(n), vector) % n / n
    return np.prod(1 + np.array(weights[: len(vector)]) * 2 * np.pi**2 * (x * x - x + 1 / 6), axis=1).mean() - 1


@pytest.mark.parametrize("n", [2, 3, 4, 8, 31, 64, 101])
def test_each_component_is_as_good_as_any(n):
    weights = [0.9, 0.5, 0.3, 0.2]
    vector = list((found := wb.Lattice.search(4, n, weights)).vector)
    for j in range(1, 4):
        best = min(p2([*vector[:j], z], n, weights) for z in range(1, n) if math.gcd(z, n) == 1)
        assert p2(vector[: j + 1], n, weights) == pytest.approx(best, rel=1e-10)
    assert found.p2(weights) == pytest.approx(p2(vector, n, weights), rel=1e-10)


# The first two are examples of LatNet Builder's.
@pytest.mark.parametrize(
    ("n", "dimension", "weights", "start", "error"),
    [
        (256, 3, 0.7, [1, 75, 23], 0.0239383),
        (65536, 100, 0.1, [1, 19463, 17213, 5895], 3.43232e7),
        (1021, 10, None, [1, 374, 428, 453, 240, 251, 311, 183, 149, 42], 2.4862162082e-3),
        (1024, 10, None, [1, 275, 167, 403, 317, 181, 103, 297, 49, 193], 2.5250104172e-3),
        (65536, 100, lambda j: j**-2, [1, 19463, 8279, 31243], 2.42319209e-5),
    ],
)
def test_known_vectors(n, dimension, weights, start, error):
    found = wb.Lattice.search(dimension, n, weights)
    assert list(found.vector[: len(start)]) == start and found.p2(weights) == pytest.approx(error, rel=1e-5)


def test_an_embedded_lattice_is_good_at_every_size():
    def worst(lattice):
        return max(lattice.p2(n=2**m) / wb.Lattice.search(6, 2**m).p2() for m in range(5, 13))

    embedded = worst(wb.Lattice.search(6, 2**12, least_size=2**5))
    assert embedded < 2 and embedded < worst(wb.Lattice.search(6, 2**12))


def test_a_saved_lattice_reads_back(tmp_path):
    (found := wb.Lattice.search(5, 509)).save(tmp_path / "z.txt")
    assert np.array_equal(wb.read_generator(tmp_path / "z.txt").points(509), found.points(509))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [((3, 1000), "prime"), ((3, 2**25), "reaches 2.24 points"), ((3, 64, [1, 1]), "weights"), ((3, 64, -1), "weights")],
)
def test_refusals(arguments, message):
    with pytest.raises(ValueError, match=message):
        wb.Lattice.search(*arguments)


@pytest.mark.parametrize("order", [2, 3, 4])
@pytest.mark.parametrize("randomize", ["none", "linear", "owen"])
def test_interlacing_takes_digits_from_neighbouring_coordinates_in_turn(order, randomize):
    wide = wb.Sobol(2 * order, randomize=randomize, seed=3).points(70, 5).reshape(70, 2, order)
    digits = np.floor(wide[:, :, None, :] * 2.0 ** np.arange(1, 13)[:, None]) % 2
    expected = digits.reshape(70, 2, -1) @ 0.5 ** np.arange(1, 12 * order + 1)
    found = wb.Sobol(2, randomize=randomize, interlace=order, seed=3).points(70, 5)
    np.testing.assert_allclose(found, expected, rtol=0, atol=2.0 ** (-12 * order))


def test_interlacing_raises_the_rate_on_a_smooth_function():
    methods = {str(order): wb.Sobol(randomize="owen", interlace=order) for order in (1, 2)}
    rates = wb.convergence(wb.Integral(np.exp, 1, exact=np.e - 1), methods, 2 ** np.arange(3, 10), 40, seed=1).rates
    assert list(rates.values()) == pytest.approx([1.5, 2.5], abs=0.15)
