"""A problem with names."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
import param

from workbench.common import signatures
from workbench.common.arrays import Floats
from workbench.common.streams import printable
from workbench.common.types import Function
from workbench.errors import IntegrandError
from workbench.problems.base import Problem, advice_on_value, check_exact
from workbench.problems.domains.base import Domain
from workbench.problems.formulas.function import Formula
from workbench.problems.functions.calling import UserFunction
from workbench.problems.integral import POINTS_FOR_A_LOOP, Integral
from workbench.problems.named.calling import (
    RUN_ELSEWHERE,
    ByName,
    Formulas,
    check_signature,
    run_elsewhere,
    unnamed_outputs,
)
from workbench.problems.named.inputs import Correlations, Inputs, unknown_name
from workbench.problems.naming import Naming


class Model(Integral):
    """A function of named, uncertain inputs. As a problem, it asks for the mean of its outputs.

    Parameters
    ----------
    f : callable, formula, dict of formulas, or None
        It gets each input by name, and returns one output, a tuple of them, or a dict of them by name.
        None stands for a model that is run elsewhere.
    inputs : dict
        By name: a SciPy distribution; a range (low, high); a list of equally likely values, or a dict of values and
        their probabilities, either of which may be text; or a constant.
    correlation : dict, optional
        By pair of names, the correlation of their normal scores, as in a Gaussian copula.
    units : dict, optional
        By the name of an input or an output. They label tables and plots, and nothing is converted.
    outputs : str or list of str, optional
        Names for what `f` returns, or which entries of its dict to keep. A lone output is "y" otherwise.
    vectorized : bool
        Whether `f` gets arrays with a value for each run, or the plain values of one run.
    exact : float or array, optional
        The true mean of each output, if it is known.
    **settings
        `title`, `concurrent` and `block`, as for every `Problem`.

    Examples
    --------
    >>> import workbench as wb
    >>> plank = Model(wb.formula("load / depth^2"), {"load": (1, 3), "depth": (1, 2)}, units={"load": "kN"})
    >>> round(wb.integrate(plank, abs_tol=1e-4, seed=1).value, 3)
    1.0
    """

    inputs: Any = param.Parameter(doc="Distributions, ranges, lists of values and constants, by name.")
    correlation: Any = param.Parameter(doc="The correlations of normal scores, by pair of names.")
    units: Any = param.Parameter(doc="Units, by the name of an input or an output.")
    outputs: Any = param.Parameter(doc="The names of the outputs.")
    # Unless this says otherwise, `analyze` takes a pool of threads as leave to run the model side by side.
    concurrent: Any = param.Boolean(default=None, allow_None=True, doc="Whether several threads may call it at once.")

    @signatures.Model
    def __init__(
        self,
        f: Function | str | Mapping[str, Formula | str] | None,
        inputs: Mapping[str, Any],
        *,
        correlation: Correlations | None = None,
        units: Mapping[str, str] | None = None,
        outputs: str | Sequence[str] | None = None,
        vectorized: bool = True,
        **settings: Any,
    ) -> None:
        if isinstance(f, Formula | str | Mapping):
            settings.setdefault("concurrent", True)
        if not vectorized and settings.get("block") is None:
            settings["block"] = POINTS_FOR_A_LOOP
        own = {"f": f, "inputs": inputs, "correlation": correlation, "units": units, "outputs": outputs}
        settings["vectorized"] = vectorized
        # The caller may go on to change these dicts for another model.
        copied: dict[str, Any] = {name: dict(each) if isinstance(each, Mapping) else each for name, each in own.items()}
        Problem.__init__(self, **copied, **settings)

    @classmethod
    def setting_names(cls) -> list[str]:
        """The inputs take the place of an Integral's region."""
        unused = set(Integral.setting_names()) - {"f", "vectorized", "exact", *Problem.setting_names()}
        return [name for name in super().setting_names() if name not in unused]

    def replace(self, **changes: Any) -> Self:
        return Problem.replace(self, **changes)

    @param.depends("f", "inputs", "correlation", "units", "outputs", "vectorized", watch=True)
    def _forget(self) -> None:
        self.named_inputs = Inputs(self.inputs, self.correlation, self.units)
        self.asked_outputs = output_names(self.outputs)
        self.named_function = self._named_function()
        self._check_names()
        self._by_name = ByName(self.named_inputs, self.asked_outputs)
        self.function = UserFunction(self._by_name, "the model", (self.named_function,), self.vectorized)
        self.dimension, self._domain, self.density = len(self.named_inputs.varying), self._new_domain(), None

    def _check_names(self) -> None:
        outputs = [*(self.asked_outputs or ()), *self.formulas]
        for name in set(outputs).intersection(self.named_inputs.names):
            raise ValueError(f"{name!r} names both an input and an output; rename one of them")
        for name in outputs if self.formulas else ():
            if name not in self.formulas:
                raise ValueError(f"in outputs=, {unknown_name(name, self.formulas, 'formula')}")
        # What a function returns is not known yet, and may have units too.
        known = [*self.named_inputs.names, *dict.fromkeys(outputs)]
        for name in self.named_inputs.units if self.formulas else ():
            if name not in known:
                raise ValueError(f"in units=, {unknown_name(name, known, 'input or output')}")

    def _named_function(self) -> Function:
        if self.f is None:
            return run_elsewhere
        if isinstance(self.f, Formula | str | Mapping):
            lone = (self.asked_outputs or unnamed_outputs(1, self.named_inputs))[0]
            texts = self.f if isinstance(self.f, Mapping) else {lone: self.f}
            self.asked_outputs = self.asked_outputs or output_names(list(texts))
            return Formulas(texts, self.named_inputs)
        if not callable(self.f):
            raise TypeError(f"the model must be a function of its inputs or a formula in them, not {self.f!r:.80}")
        check_signature(self.f, self.named_inputs.names)
        return self.f

    def check(self) -> None:
        check_exact(self.exact)
        self._forget()

    def check_runnable(self) -> None:
        """Refuse a model that is run elsewhere, before its calls are taken for runs that failed."""
        if self.f is None:
            raise IntegrandError(RUN_ELSEWHERE)

    @property
    def formulas(self) -> dict[str, str]:
        """The text of each output's formula. A function has none."""
        function = self.named_function
        return {name: each.text for name, each in function.formulas.items()} if isinstance(function, Formulas) else {}

    @property
    def naming(self) -> Naming:
        return Naming(self.named_inputs.varying_names, tuple(self._by_name.outputs or ()), self.named_inputs.units)

    def describe_point(self, x: Floats) -> str:
        return self.named_inputs.in_words(x)

    def unusable_value(self, value: Any, outputs: Floats, u: Floats, x: Floats) -> IntegrandError:
        name, advice = self.naming.outputs[np.argmin(np.isfinite(outputs))], advice_on_value(u, x, value, self.naming)
        return IntegrandError(f"{self.function.role}'s output {name!r} is {value} at {self.describe_point(x)}{advice}")

    def stated_terms(self) -> list[object]:
        """All that decides its values, but for its function and the distributions of its inputs."""
        inputs = self.named_inputs
        constants = [(name, each if isinstance(each, str) else float(each)) for name, each in inputs.constants.items()]
        formulas = [(name, "".join(text.split())) for name, text in self.formulas.items()]
        varying = [(each.name, each.categories) for each in inputs.varying]
        return [varying, sorted(constants), inputs.correlation, formulas, self.asked_outputs or ()]

    def _new_domain(self) -> Domain:
        return self.named_inputs.measure

    def with_integrand(self, f: Function, role: str) -> Integral:
        other = self.replace(f=f, outputs=None, units=None, exact=None)
        other.function.role, other._by_name.reports_names = role, False
        return other

    def __repr__(self) -> str:
        inputs, outputs = self.named_inputs.names, self.naming.outputs or [getattr(self.f, "__name__", "…")]
        return printable(f"<Model: {', '.join(inputs):.200} → {', '.join(outputs):.200}>")

    def __str__(self) -> str:
        inputs = self.named_inputs
        stated = {name: f"{each!r} (constant)" for name, each in inputs.constants.items()}
        stated |= {each.name: str(each) for each in inputs.varying}
        source = "run elsewhere" if self.f is None else f"from {getattr(self.f, '__name__', type(self.f).__name__)}"
        outputs = self.naming.outputs or ["…"]
        sections = {
            "inputs": {inputs.label(name): stated[name] for name in inputs.names},
            "correlations": {", ".join(pair): f"{value:g}" for pair, value in (self.correlation or {}).items()},
            "outputs": {inputs.label(name): source for name in outputs}
            | {inputs.label(name): text for name, text in self.formulas.items()},
        }
        width, lines = max(len(label) for rows in sections.values() for label in rows), [self.title or "Model"]
        for heading, rows in sections.items():
            if rows:
                lines += [heading, *(f"  {label:{width}}  {text}" for label, text in rows.items())]
        return printable("\n".join(lines))


def output_names(outputs: object) -> tuple[str, ...] | None:
    if outputs is None:
        return None
    names = [outputs] if isinstance(outputs, str) else outputs
    if not (isinstance(names, list | tuple) and names and all(isinstance(name, str) and name for name in names)):
        raise TypeError(f"outputs must be a name or a list of names, not {outputs!r:.80}")
    if len(set(names)) < len(names):
        raise ValueError(f"each output needs a name of its own; got {outputs!r:.80}")
    return tuple(names)
