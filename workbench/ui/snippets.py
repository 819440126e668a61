"""The Python that a page shows for its settings."""

from collections.abc import Mapping

from workbench.estimators.crude import Crude
from workbench.points.base import PointSet
from workbench.studies.shared.arguments import Method

IMPORT = "import workbench as wb\n\n"


def source(points: PointSet) -> str:
    """The Python that makes `points`. A seed that has no effect is left out."""
    return f"wb.{points if points.is_random else points.replace(seed=0)!r}".replace(
        ")", ", seed=0)" if points.is_random and not points.seed else ")"
    )


def recipe(points: PointSet) -> str:
    """The Python for `points` as a recipe, whose dimension and seed a study sets."""
    return f"wb.{points.replace(dimension=2, seed=0)!r}".replace("(2, ", "(").replace("(2)", "()")


def study_source(
    methods: Mapping[str, PointSet | Method], sizes: list[int], runs: int, seed: int, extra: str = ""
) -> str:
    """The Python for a study of a `problem` that earlier lines define."""
    pairs = {label: method if isinstance(method, tuple) else (method, Crude()) for label, method in methods.items()}
    lines = [f"    {label!r}: ({recipe(points)}, wb.{estimator!r}),\n" for label, (points, estimator) in pairs.items()]
    call = f"study = wb.convergence(problem, methods, sizes={sizes}, runs={runs}, seed={seed}{extra})\n"
    return "methods = {\n" + "".join(lines) + "}\n" + call + "print(study.rates)\n"
