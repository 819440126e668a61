"""The module paths of release 393c27e still import, and still hold its public names."""

import importlib
import pickle
import subprocess
import sys

import pytest

import workbench as wb
from tests import STORED

# These ran in processes of their own, and no program could have called them.
GONE = {"workbench.ui.drawing_process", "workbench.engine.dask_plugin"}
RELEASED = sorted(set((STORED / "393c27e/modules.txt").read_text().split()) - GONE)


def test_every_released_module_imports():
    assert [importlib.import_module(name).__name__ for name in RELEASED] == RELEASED


@pytest.mark.parametrize(
    "path",
    """studies.integrate.integrate studies.result.Result studies.chain_run.ChainResult studies.study.Study
    studies.convergence.convergence studies.sensitivity.sobol_indices studies.samplers.gibbs problems.formulas.formula
    problems.catalogue.catalogue problems.asian_option.AsianOption""".split(),  # noqa: SIM905
)
def test_a_public_name_is_found_as_a_pickle_names_it(path):
    module, _, name = path.rpartition(".")
    assert pickle.loads(f"cworkbench.{module}\n{name}\n.".encode()) is getattr(wb, name)


def test_an_old_path_works_as_the_first_import_of_a_program():
    program = "import workbench.studies.result as m, workbench; assert m.Result is workbench.studies.result.Result"
    subprocess.run([sys.executable, "-c", program], check=True)
    with pytest.raises(ImportError):
        from workbench.studies.result import Unheard  # noqa: F401
