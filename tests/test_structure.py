import ast
import inspect
import re
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import workbench as wb
from workbench import exercises, pages, report

PACKAGE = Path(wb.__file__).parent
LAYERS = """version errors common kernels quality points problems
    transforms estimators engine inference files studies plots lessons ui pages exercises report reproduce cli __main__
    __init__""".split()  # noqa: SIM905

# Programs rely on these. Add to the list; never take from it.
RELEASED = """Antithetic AsianOption BSplineRejection Crude DigitalNet Estimator Faure FeynmanKac FileFormatError
    FixedNodeRule FormulaError Halton Integral IntegrandError LatinHypercube Lattice LimitError Niederreiter PointSet
    Problem PseudoRandom Ranking RegionMapping Rejection Result Sample ShakenSobol SixNodeRule SmoothedRejection Sobol
    SobolIndices Stratified Study VanDerCorput WeightedUniform WorkbenchWarning __version__ brownian_paths catalogue
    compile_kernels convergence discrepancy expected_discrepancy f_discrepancy formula integrate inverse_normal
    load_study min_distance pairwise_t_values read_generator read_points recommend resume sobol_indices
    star_discrepancy_bounds t_value variance_by_dimension worst_box worst_projections""".split()  # noqa: SIM905
ADDED = """AdaptiveMap ArrayRQMC Automatic CUD ChainResult Context Controlled Diagnostics
    Estimate FittedProposal MarkovChain Mirrored MultilevelResult Periodized Pilot Preintegrated Preintegration
    RegressionControls Reweighted RidgeControl Rotation Rule Terms Transform gibbs metropolis
    multilevel Model Analysis analyze design read_model probability ProbabilityResult""".split()  # noqa: SIM905


def imports(node, skip):
    """The package's own modules that `node` imports, outside the functions that `skip` picks."""
    if isinstance(node, ast.ImportFrom) and node.module.startswith("workbench"):
        yield from (f"{node.module}.{alias.name}" for alias in node.names)
    elif isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names if alias.name.startswith("workbench."))
    elif not (isinstance(node, ast.FunctionDef) and skip(node.name)):
        for child in ast.iter_child_nodes(node):
            yield from imports(child, skip)


def modules():
    return {
        ".".join(file.relative_to(PACKAGE).with_suffix("").parts): ast.parse(file.read_text())
        for file in PACKAGE.rglob("*.py")
    }


def imports_when_called(module):
    """Picks the methods that may import from any layer."""
    return {"plot", "save"}.__contains__ if module == "studies.analysis.result" else "plot".__eq__


def test_imports_run_one_way():
    for module, tree in modules().items():
        for target in imports(tree, imports_when_called(module)):
            assert LAYERS.index(target.split(".")[1]) <= LAYERS.index(module.split(".")[0]), (
                f"{module} imports {target}"
            )


def test_no_modules_import_each_other_in_a_circle():
    graph = {
        f"workbench.{module}": {
            name
            for target in imports(tree, imports_when_called(module))
            for name in (target, target.rpartition(".")[0])
        }
        for module, tree in modules().items()
    }
    assert set(graph) <= set(TopologicalSorter(graph).static_order())


def test_kernels_are_made_only_from_the_files_that_key_their_cache():
    annotations = {f"workbench.common.arrays.{name}" for name in ("Floats", "Ints", "Words")}
    for module, tree in modules().items():
        if module.startswith("kernels.") and module != "kernels.caching":
            assert module.count(".") == 1, f"{module} is in a subfolder"
            assert {name for name in imports(tree, lambda _: False) if ".kernels." not in name} <= annotations, module


def test_the_public_names_are_chosen_ones():
    assert sorted(wb.__all__) == sorted(RELEASED + ADDED)
    assert all(hasattr(module, name) for module in (wb, pages) for name in module.__all__)


@pytest.mark.parametrize(
    ("module", "name"),
    [(module, name) for module in (wb, pages, report, exercises) for name in module.__all__ if name[0] != "_"],
)
def test_every_public_name_documents_its_arguments_and_has_an_example(module, name):
    public = getattr(module, name)
    text = inspect.cleandoc(public.__doc__)
    assert "Examples\n--------" in text and ">>> " in text
    if inspect.isfunction(public):
        arguments = set(inspect.signature(public).parameters)
    else:
        arguments = set(public.setting_names()) if module is wb and hasattr(public, "param") else set()
    listed = {each for line in re.findall(r"^(\w[\w, ]*) :", text, re.MULTILINE) for each in line.split(", ")}
    assert arguments <= listed or (arguments - listed <= {"title", "concurrent", "block"} and "**settings" in text)
