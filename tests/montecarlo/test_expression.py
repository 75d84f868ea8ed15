import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rngtest.errors import UsageError
from rngtest.montecarlo.expression import FUNCTIONS, Expression


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2*x^2 + 1", 9),
        ("-x**2", -4),
        (" x1 // x2 + x % 1.5\n", 4.5),
        ("1 <= x <= 3", 1),
        ("1 <= x2 <= 3", 0),
        ("(x > 1) - (x2 > 0) + (x > 0)", 1),
        ("(x > 1) & (x2 > 1) | (x == 2)", 1),
        ("not x > 1 or x2 != 0.5", 0),
        ("x if x2 > 1 else e", math.e),
        ("max(x, 3, x2) * cos(pi)", -3),
        ("where(x < 0, log(-x), 7)", 7),
        ("x < 0 and log(-x) > 1", 0),
    ],
)
def test_values(text, expected):
    assert Expression(text)(np.array([2.0]), np.array([0.5])) == pytest.approx([expected])


@pytest.mark.parametrize("name", [name for name in FUNCTIONS if hasattr(math, name)])
def test_functions_agree_with_the_math_module(name):
    arguments = [0.3, 0.7][: FUNCTIONS[name][1]]
    assert Expression(f"{name}({str(arguments)[1:-1]})")() == pytest.approx(getattr(math, name)(*arguments))


def test_a_comparison_does_not_hide_nan():
    assert np.isnan(Expression("not log(x) > 0")(np.array([-1.0]))).all()


def test_variables_and_events_are_known_before_any_draw():
    facts = [(f.variables, f.is_event) for f in map(Expression, ["pi", "x3 < x", "2 * (x > 0)"])]
    assert facts == [(0, False), (3, True), (1, False)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('__import__("os")', "Unknown function"),
        ("x.real", "not allowed"),
        ("np.exp(x)", "not allowed"),
        ("[x][0]", "not allowed"),
        ("(lambda: 1)()", "not allowed"),
        ("'text'", "not allowed"),
        ("1j", "not allowed"),
        ("(y := 1)", "not allowed"),
        ("exp(x, out=x)", "not allowed"),
        ("max(*x, 1)", "not allowed"),
        ("x in x", "not allowed"),
        ("1 << 10**9", "not allowed"),
        ("9**9**9**9", "too large"),
        ("x + 9^9^9", "too large"),
        ("1" * 400, "too large"),
        ("sqrt(-1) * x", "not a number"),
        ("x > 1 & x < 3", "brackets"),
        ("exp(x, x)", "1 argument"),
        ("min(x)", "2 or more"),
        ("y", "Unknown name"),
        ("x0", "Unknown name"),
        ("x101", "at most 100"),
        ("", "Cannot read"),
        ("2x", "Cannot read"),
        ("x\0", "Cannot read"),
        ("(" * 500 + "x" + ")" * 500, "Cannot read"),
        ("-" * 1500 + "x", "deep|Cannot read"),
        ("x" + ".a" * 900, "not allowed"),
        ("x+" * 2000 + "x", "characters"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(text, message):
    with pytest.raises(UsageError, match=message):
        Expression(text)


def test_a_sum_of_all_the_variables_fits():
    formula = Expression("+".join(f"sin(x{i})^2" for i in range(1, 101)))
    assert formula(*np.ones((100, 1))) == pytest.approx([100 * math.sin(1) ** 2])


_TOKENS = [*"x x2 9 .5 e + - * ** / % < == ( ) , . [ ] & ' exp max if else not and lambda :".split(), " "]  # noqa: SIM905


@given(st.text(max_size=30) | st.lists(st.sampled_from(_TOKENS), max_size=8).map(" ".join))
def test_any_text_is_refused_or_gives_floats(text):
    try:
        formula = Expression(text)
    except UsageError:
        return
    assert np.asarray(formula(*np.ones((100, 3)))).dtype == float
