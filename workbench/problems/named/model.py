"""A problem with names."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

import param

from workbench.common.types import Function
from workbench.problems.base import Problem
from workbench.problems.domains.base import Domain
from workbench.problems.formulas.function import Formula
from workbench.problems.functions.calling import UserFunction
from workbench.problems.integral import POINTS_FOR_A_LOOP, Integral
from workbench.problems.named.calling import ONE_OUTPUT, ByName, Formulas, check_signature
from workbench.problems.named.inputs import Correlations, Inputs


class Model(Integral):
    """A function of named, uncertain inputs. As a problem, it asks for the mean of its outputs.

    Parameters
    ----------
    f : callable, formula, or dict of formulas
        It gets each input by name, and returns one output, a tuple of them, or a dict of them by name.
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
    concurrent = param.Boolean(default=None, allow_None=True, doc="Whether several threads may call it at once.")

    def __init__(
        self,
        f: Function | str | Mapping[str, Formula | str],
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
        own = {"correlation": correlation, "units": units, "outputs": outputs, "vectorized": vectorized}
        Problem.__init__(self, f=f, inputs=inputs, **own, **settings)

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
        for name in set(self.asked_outputs or ()).intersection(self.named_inputs.names):
            raise ValueError(f"{name!r} names both an input and an output; rename one of them")
        self._by_name = ByName(self.named_inputs, self.asked_outputs)
        self.function = UserFunction(self._by_name, "the model", (self.named_function,), self.vectorized)
        self.dimension, self._domain, self.density = len(self.named_inputs.varying), self._new_domain(), None

    def _named_function(self) -> Function:
        if isinstance(self.f, Formula | str | Mapping):
            texts = self.f if isinstance(self.f, Mapping) else {(self.asked_outputs or [ONE_OUTPUT])[0]: self.f}
            self.asked_outputs = self.asked_outputs or output_names(list(texts))
            return Formulas(texts, self.named_inputs)
        if not callable(self.f):
            raise TypeError(f"the model must be a function of its inputs or a formula in them, not {self.f!r:.80}")
        check_signature(self.f, self.named_inputs.names)
        return self.f

    def check(self) -> None:
        self._forget()

    def _new_domain(self) -> Domain:
        return self.named_inputs.measure

    def with_integrand(self, f: Function, role: str) -> Integral:
        other = self.replace(f=f, outputs=None, exact=None)
        other.function.role = role
        return other


def output_names(outputs: object) -> tuple[str, ...] | None:
    if outputs is None:
        return None
    names = [outputs] if isinstance(outputs, str) else outputs
    if not (isinstance(names, list | tuple) and names and all(isinstance(name, str) and name for name in names)):
        raise TypeError(f"outputs must be a name or a list of names, not {outputs!r:.80}")
    if len(set(names)) < len(names):
        raise ValueError(f"each output needs a name of its own; got {outputs!r:.80}")
    return tuple(names)
