import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import workbench as wb

A, B, C = 0.25, 0.5, 2.0


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("exp(x1 + 2*X2)", math.exp(1.25)),
        ("-x3^2", -4),
        ("2^3**2", 512),
        ("2^-x3", 0.25),
        ("1 - 2 - 3/4/x3", -1.375),
        ("LN(e) + log(1) + Pi", 1 + math.pi),
        ("x1 − 1 – 1e−1", -0.85),
        ("π × x₂² ÷ 2 · √(x_3⁻¹)", math.pi / 8 / 2**0.5),
        ("np.sin(x1) + math.cos(.5)", math.sin(A) + math.cos(0.5)),
        ("x1 + x2 < 1", 1),
        ("(x1 < 1) + (x2 ≤ 0.5) - (x3 != 2) - -(x3 == 2)", 3),
        ("0 < x2 < x1", 0),
        ("x1 > 1 or x2 > 0 and x3 > 1", 1),
        ("|x1 - |x2 - 1| - 1|", 1.25),
        ("sum(x^2) / d", (A * A + B * B + 4) / 3),
        ("prod(1 + i*xi)", 1.25 * 2 * 7),
        ("sum((x - mean(x))^2)", 3 * np.var([A, B, C])),
        ("max(x) + min(x1, x2, 0.1) + norm(x)", 2.1 + math.hypot(A, B, C)),
        ("if(x1 > 1, ln(-1), norminv(x2))", 0),
        ("7", 7),
    ],
)
def test_what_people_type(text, expected):
    f = pickle.loads(pickle.dumps(wb.formula(text)))
    assert f(np.array([[A, B, C]] * 3)).tolist() == pytest.approx([expected] * 3)


@pytest.mark.parametrize(
    ("text", "place", "reason"),
    [
        ("x1 + * 2", 6, "not expected"),
        ("sin(x1", 7, "closing )"),
        ("2x1", 2, "written with *"),
        ("x1)", 3, "no ("),
        ("sqr(x1)", 1, "did you mean sqrt"),
        ("x0", 1, "from x1"),
        ("0,5*x1", 2, "decimals take a point"),
        ("x[0]", 2, "x1, x2"),
        ("sin(x1, x2)", 1, "takes 1 argument"),
        ("sum(x1)", 1, "needs x or i"),
        ("x1 +", 5, "ends"),
        ("1e999", 1, "too large"),
        ("__import__('os').system('true')", 1, "not a known name"),
        ("x1.__class__", 3, "not expected"),
        ("(" * 100 + "1", 41, "nested 40 deep"),
        ("-" * 100 + "1", 41, "nested 40 deep"),
    ],
)
def test_errors_point_to_the_place(text, place, reason):
    with pytest.raises(wb.FormulaError) as caught:
        wb.formula(text)
    first, shown, caret = str(caught.value).split("\n")
    assert reason in first and f"character {place}:" in first
    assert (shown + " ")[caret.index("^")] == (text + " ")[place - 1]


def test_a_name_that_is_no_coordinate_is_refused_outside_a_model():
    named = wb.formula("x1 + y")
    for use in (lambda: wb.integrate(named, n=8), lambda: wb.Integral(named, 3), lambda: named(np.zeros((2, 2)))):
        with pytest.raises(wb.FormulaError, match=r"x1, x2.*character 6:"):
            use()


def test_limits_and_dimensions():
    assert wb.formula("+".join(["1"] * 1000))(np.zeros((1, 1))) == 1000
    with pytest.raises(wb.FormulaError, match="2,000 characters"):
        wb.formula("1+" * 1001)
    with pytest.raises(wb.LimitError, match="operations a point"):
        wb.Integral(wb.formula("+".join(["sum(x)"] * 100)), 20_000)
    with pytest.raises(wb.FormulaError, match="uses x3, but the dimension is 2"):
        wb.Integral(wb.formula("x3"), 2)
    with pytest.raises(wb.FormulaError, match="inside sum"):
        wb.Integral(wb.formula("x^2"), 2)
    assert [wb.formula(text).dimension for text in ("x1*x4", "x^2", "sum(x)")] == [4, 1, None]


@pytest.mark.parametrize("text", ["9^9^9^9", "sqrt(x1 - 2) < 1", "1/0"])
def test_what_is_not_finite_is_an_error_and_never_a_zero(text):
    with pytest.raises(wb.IntegrandError, match=r"is (inf|nan) at"):
        wb.integrate(wb.formula(text), n=8)


expressions = st.recursive(
    st.sampled_from(["x1", "x2", "1.5", "2.0", "3e-1"]),
    lambda inner: (
        st.tuples(inner, st.sampled_from(["+", "-", "*", "/", "**"]), inner).map("".join)
        | st.tuples(st.sampled_from(["-{}", "({})", "sin({})", "abs({})"]), inner).map(
            lambda pair: pair[0].format(pair[1])
        )
    ),
    max_leaves=8,
)


@settings(max_examples=400)
@given(expressions)
def test_precedence_is_pythons(text):
    try:
        expected = eval(text, {"x1": 0.3, "x2": 1.7, "sin": math.sin, "abs": math.fabs})
    except (ArithmeticError, TypeError):
        return
    if isinstance(expected, float):
        assert wb.formula(text.replace("**", "^"))([[0.3, 1.7]])[0] == pytest.approx(expected, rel=1e-6, abs=1e-9)


WORDS = [*"()|,+-*/^<>=.xid²−9", "x1", "sum(", "min(", "max(", "if(", "sin(", "norm(", "and", " ", "1e", "pi", "np."]


@settings(max_examples=2000)
@given(st.lists(st.sampled_from(WORDS), max_size=12).map("".join) | st.text(max_size=12))
def test_any_text_gives_numbers_or_our_own_error(text):
    try:
        values = wb.formula(text)(np.full((4, 3), 0.5))
    except (wb.FormulaError, wb.LimitError):
        return
    assert (values.shape, values.dtype) == ((4,), np.float64)


def test_a_value_does_not_depend_on_the_other_points_in_its_batch():
    f, x = wb.formula("sum(x^2)*exp(x1)"), wb.PseudoRandom(20, seed=1).points(60)
    for batch in (1, 2, 7):
        assert np.array_equal(np.concatenate([f(x[i : i + batch]) for i in range(0, 60, batch)]), f(x))
