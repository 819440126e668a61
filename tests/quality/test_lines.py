"""Pairs of coordinates on a line are found wherever they are, or the search says where it stopped."""

import numpy as np

import workbench as wb
from workbench.quality.moments import collinear_pairs
from workbench.studies.assessment import Assessment, natural_base


def test_a_line_behind_a_thousand_false_ones():
    x = np.random.default_rng(1).random((300, 52))
    x[:256, 1:50], x[:, 51] = x[:256, :1], 1 - x[:, 50]
    assert collinear_pairs(x) == [(51, 52)]


def test_a_line_whose_first_points_coincide():
    slow = np.repeat([0.1, 0.5, 0.9], 256)
    x = np.column_stack([wb.Sobol(1).points(768)[:, 0], slow, 1 - slow, np.full(768, 0.1), np.full(768, 0.7)])
    assert collinear_pairs(x) == [(2, 3)]


def test_an_assessment_says_what_it_cut():
    x = np.random.default_rng(1).random((8, 1001))
    x[:, 1:5] = x[:, :1]
    assessment = Assessment(x, None, 1, most_work=1, effort=1)
    list(assessment.steps())
    assert "10 pairs" in (notes := " ".join(assessment.notes)) and "only the first 1,000 coordinates" in notes
    assert natural_base(101**2) == 101
