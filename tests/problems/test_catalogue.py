import functools

import numpy as np
import pytest
from scipy import integrate, special
from scipy.stats import qmc

import workbench as wb
from workbench.problems.examples.catalogue import ENTRIES


@pytest.mark.parametrize("name", wb.catalogue)
@pytest.mark.parametrize("which", ["least", "usual", "high"])
def test_exact_values_against_scipys_points(name, which):
    least, greatest = ENTRIES[name].dimensions
    dimension = {"least": least, "usual": min(ENTRIES[name].dimension, 32), "high": min(greatest, 12)}[which]
    dimension = max(dimension, least)
    problem = wb.catalogue.at(name, dimension)
    means = [problem.evaluate(qmc.Sobol(dimension, bits=52, rng=r).random(2**13)).mean(axis=0) for r in range(12)]
    # The Feynman–Kac value is that of the equation, and few steps leave a bias.
    slack = 1e-3 / dimension**2 if name.startswith("feynman-kac") else 1e-12
    assert np.all(np.abs(np.mean(means, axis=0) - problem.exact) < 5 * np.std(means, axis=0) / 12**0.5 + slack)


@pytest.mark.parametrize("name", [name for name in wb.catalogue if "genz" in name and "continuous" not in name])
def test_smooth_genz_values_to_ten_digits(name):
    problem = wb.catalogue.at(name, 3)
    assert integrate.cubature(problem.evaluate, [0] * 3, [1] * 3, rtol=1e-11).estimate == pytest.approx(
        problem.exact, 1e-10
    )


@pytest.mark.parametrize("dimension", [1, 9, 25, 100])
def test_keisters_value(dimension):
    exact = np.pi ** (dimension / 2) * special.hyp1f1(dimension / 2, 0.5, -0.25)
    assert wb.catalogue.at("keister", dimension).exact == pytest.approx(exact, rel=1e-11)


def test_the_papers_values():
    example = wb.catalogue["rejection-example"]
    found = [example.exact, example.ceiling, wb.catalogue["shaking-f1"].exact, wb.catalogue["shaking-f2"].exact]
    found += [wb.catalogue.at("two-normals", d).exact for d in (5, 10)]
    known = [0.7517292307916477, 3.7260580152559131, 7.559526299369239, 1.836903118709237]
    np.testing.assert_allclose(found, [*known, 0.2168632901458865, 0.02387005792252589], rtol=1e-13)


def test_look_ups_are_private_and_mistakes_are_explained():
    wb.catalogue["keister"].exact = 0.0
    assert wb.catalogue["keister"].exact != 0
    assert "kiester" not in wb.catalogue
    with pytest.raises(ValueError, match="from 7 to 7"):
        wb.catalogue.at("rejection-example", 3)


@pytest.mark.parametrize("dimension", [1, 4, 100])
def test_the_compiled_waves_are_numpys_cosines(dimension):
    u, j = wb.PseudoRandom(dimension, seed=1).points(1000), np.arange(1, dimension + 1)
    oscillatory = np.cos(2 * np.pi * (0.2 + 0.3 * (5**0.5 - 1)) + u @ (9 / j / (1 / j).sum()))
    np.testing.assert_allclose(wb.catalogue.at("genz-oscillatory", dimension).f(u), oscillatory, rtol=0, atol=1e-14)
    keister = np.cos(np.linalg.norm(special.ndtri(u), axis=1) / 2**0.5)
    found = wb.catalogue.at("keister", dimension).f(u) / np.pi ** (dimension / 2)
    np.testing.assert_allclose(found, keister, rtol=0, atol=1e-14)


@pytest.mark.parametrize("dimension", [1, 4, 20])
def test_the_compiled_corner_peak_is_numpys_power(dimension):
    u, j = wb.PseudoRandom(dimension, seed=1).points(1000), np.arange(1, dimension + 1)
    expected = (1 + u @ (1.85 / j / (1 / j).sum())) ** -(dimension + 1.0)
    np.testing.assert_allclose(wb.catalogue.at("genz-corner-peak", dimension).f(u), expected, rtol=2e-14)


@pytest.mark.parametrize("name", wb.catalogue)
def test_no_problem_writes_to_the_points_that_it_is_given(name):
    u = wb.PseudoRandom(wb.catalogue[name].dimension, seed=1).points(300)
    wb.catalogue[name].evaluate(given := u.copy())
    assert np.array_equal(given, u)


def test_the_compiled_examples_are_the_papers_formulas():
    x = np.random.default_rng(1).uniform(-3, 3, (1000, 7))
    hill = np.exp(1 - (np.sin(np.pi / 2 * x[:, :3]) ** 2).sum(axis=1))
    np.testing.assert_allclose(
        wb.catalogue["rejection-example"].f(x), hill * np.arcsin(np.sin(1) + x.sum(axis=1) / 200), 1e-14
    )
    printed = 1 / 1.3 + 1 / (x**2 + 1) - 4 * x**2 / (x**2 + 1) ** 2
    example, u = wb.catalogue["feynman-kac"], wb.PseudoRandom(32, seed=1).points(700)
    np.testing.assert_allclose(example.potential(x, 0.3), printed, atol=1e-15)
    uncompiled = example.replace(potential=lambda x, t: example.potential(x, t))
    np.testing.assert_allclose(example.evaluate(u), uncompiled.evaluate(u), 1e-14)


def test_a_wrapper_of_a_catalogue_function_gets_points_of_its_own():
    problem = wb.catalogue["genz-gaussian"]

    @functools.wraps(problem.f)
    def halving(x):
        x /= 2
        return problem.f(x)

    problem.replace(f=halving).evaluate(u := np.full((8, 4), 0.5))
    assert (u == 0.5).all()
