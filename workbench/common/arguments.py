"""The checks that arguments of every layer share."""

import difflib
import functools
import inspect
import numbers
import operator
from collections.abc import Callable, Collection, Iterable
from typing import Any, ParamSpec, TypeVar

import numpy as np

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

# What SciPy, SALib, QMCPy, vegas, Cuba and others call our arguments, in lower case and without underscores.
_OTHER_NAMES = {
    "abs_tol": "epsabs atol abstol abserr abserror abseps tol tolerance eps epsilon accuracy",
    "rel_tol": "epsrel rtol reltol relerr relerror releps tol tolerance eps epsilon accuracy",
    "seed": "rng randomstate randomseed generator key",
    "max_evaluations": "maxeval maxevals maxfev maxfun maxiter maxiters maxpts maxsubdivisions limit nmax budget",
    "n": "npoints nsamples numsamples samples size neval",
    "replicates": "nestimates replications nitn",
    "points": "qrng sampler engine",
    "dimension": "d dim dims ndim dimensions",
    "ranges": "a b lower upper limits domain integrationdomain",
    "measure": "dist dists distribution",
    "confidence": "conflevel confidencelevel",
    "executor": "workers njobs nproc",
    "randomize": "scramble",
    "second_order": "calcsecondorder",
    "problem": "f func fun function integrand",
}


def whole_number(value: object, name: str, least: int = 0, greatest: int | None = None) -> int:
    """`value` as an int, or an error that names the argument and its range."""
    if isinstance(value, bool | np.bool_) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    number = operator.index(value)
    if number < least or (greatest is not None and number > greatest):
        allowed = f"at least {least:,}" if greatest is None else f"from {least:,} to {greatest:,}"
        raise ValueError(f"{name} must be {allowed}, not {number:,}")
    return number


def real_number(value: object, name: str) -> float:
    """`value` as a float, or an error that names the argument."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    return float(value)


def probability(value: Any, name: str) -> float:
    """`value` as a float strictly between 0 and 1, or an error that names the argument."""
    if not 0 < real_number(value, name) < 1:
        raise ValueError(f"{name} must be above 0 and below 1, such as 0.95, not {value}")
    return float(value)


def check_option(value: object, name: str, options: Iterable[object]) -> None:
    """Refuse a value that is not among `options`, and list them."""
    if value not in list(options):
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}; got {value!r}")


def pointer_to_ours(name: str, known: Collection[str]) -> str:
    """A clause that names those of the `known` arguments that an unknown one may stand for, or nothing."""
    plain = name.lower().replace("_", "")
    meant = [ours for ours in known if plain in _OTHER_NAMES.get(ours, "").split()]
    meant = meant or difflib.get_close_matches(name.lower(), known, n=1, cutoff=0.8)
    return f"give {' or '.join(f'{ours}=' for ours in meant)} instead; " if meant else ""


def explaining_keywords(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Answers another library's keyword, or a misspelt one, with our own."""
    known = inspect.signature(function).parameters

    @functools.wraps(function)
    def checked(*positional: Arguments.args, **named: Arguments.kwargs) -> Returned:
        for name in named:
            if name not in known:
                raise TypeError(
                    f"{function.__name__} has no argument {name!r}; {pointer_to_ours(name, known)}"
                    f"help(wb.{function.__name__}) lists all that it takes"
                )
        return function(*positional, **named)

    return checked
