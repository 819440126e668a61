import ast
import re

import nbformat
import pytest
from nbclient import NotebookClient

import workbench as wb
from tests import ROOT
from workbench import pages

pytestmark = pytest.mark.slow
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def with_solutions(path):
    """The notebook, with the code of its folded solutions as further cells."""
    notebook = nbformat.read(path, 4)
    solutions = [code for cell in notebook.cells for code in re.findall(r"```python\n(.*?)```", cell.source, re.DOTALL)]
    assert len(solutions) in (2, 3)
    notebook.cells += map(nbformat.v4.new_code_cell, solutions)
    return notebook


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_is_clean_keeps_to_the_public_interface_and_runs(path, tmp_path):
    notebook = with_solutions(path)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in cells)
    source = "\n".join(cell.source for cell in cells)
    public = {"wb": wb.__all__, "pages": pages.__all__}
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Attribute):
            assert not node.attr.startswith("_") and node.attr in public.get(getattr(node.value, "id", ""), [node.attr])
    assert "workbench." not in source and "Viewer(" in source
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    assert not [output.text for cell in cells for output in cell.outputs if output.get("name") == "stderr"]


def test_a_progress_bar_in_a_notebook_does_not_look_like_an_error():
    cell = nbformat.v4.new_code_cell("import workbench as wb\nwb.integrate(wb.catalogue['simplex'], 8, progress=True);")
    NotebookClient(nbformat.v4.new_notebook(cells=[cell]), timeout=300).execute()
    assert {output.name for output in cell.outputs} == {"stdout"}
    assert "100%" in "".join(output.text for output in cell.outputs)
