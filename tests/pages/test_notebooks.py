import ast
import itertools
import re

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient

import workbench as wb
from tests import ROOT
from workbench import pages
from workbench.cli import main
from workbench.exercises import EXERCISES, check
from workbench.lessons.notebooks import notebook_bytes, notebook_title
from workbench.lessons.syllabus import own_syllabus

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
# For each exercise, a slip that a student might make: this text of the solution becomes that.
SLIPS = {
    "average": (".mean()", ".sum()"),
    "van der Corput": ("place / base", "place / 2"),
    "Sobol'": ("^=", "+="),
    "counts": ("first * across), int(second * up", "second * across), int(first * up"),
    "scramble": ("digits[:k]", "'0' * k"),
    "half-width": (", ddof=1", ""),
    "steps": ("np.sqrt(len(z))", "len(z)"),
    "bridge": ("- 1)) / 2", "- 1))"),
    "rejection": ("y < q", "y > q"),
    "ramp": ("0.5 + ", ""),
    "reflected ramp": (" - k(-q - y)", ""),
    "shake": ("rho * ", ""),
    "circle": ("0.5 + rho**2", "2 / 3"),
    "antithetic": ("1 - x", "-x"),
    "all mirrors": ("[0, 1], [1, 0], ", ""),
    "ball": (", axis=1", ""),
    "two outputs": ("column_stack", "vstack"),
    "importance": ("/ p(x)", "* p(x)"),
    "lattice": (" % n", ""),
    "sort and move": ("+ u", "+ np.sort(u)"),
    "Metropolis": ("p(y) / p(x)", "p(x) / p(y)"),
    "coarse steps": (" + moves[:, 1::2]", ""),
    "missing corrections": ("last * share /", "last /"),
}


def exercises(path):
    """By name: the answer cell, the check and the folded solution, which follow each other."""
    cells = nbformat.read(path, 4).cells
    for place, cell in enumerate(cells):
        if "answer" in cell.metadata.get("tags", ()):
            call, fold = cells[place + 1].source, cells[place + 2].source
            solution = re.fullmatch(r"<details>.*```python\n(.*)```\s*</details>", fold, re.DOTALL)[1]
            yield call.split('"')[1], (cell.source, call, solution)


EXERCISES_SET = {name: cells for path in NOTEBOOKS for name, cells in exercises(path)}


def verdict(code, call):
    names = {"np": np, "check": check}
    exec(code, names)
    return eval(call, names)


@pytest.mark.parametrize("name", EXERCISES)
def test_a_check_passes_its_solution_and_gives_a_hint_for_a_slip(name):
    blank, call, solution = EXERCISES_SET[name]
    assert verdict(solution, call)
    assert not verdict(blank, call) and "Not answered" in repr(verdict(blank, call))
    slipped = verdict(solution.replace(*SLIPS[name]), call)
    assert not slipped and EXERCISES[name].hint in slipped.message


def test_an_answer_that_raises_gets_its_error_and_the_hint():
    assert re.search("ZeroDivisionError.*\nHint", check("circle", lambda rho: 1 / rho).message)


def cells_of(path, solutions):
    notebook = nbformat.reads(notebook_bytes(path.name, solutions).decode(), 4)
    nbformat.validate(notebook)
    return notebook.cells


@each_notebook
def test_homework_has_every_exercise_and_no_trace_of_a_solution(path):
    cells, found = cells_of(path, "none"), [each for _, each in exercises(path)]
    text = "\n".join(cell.source for cell in cells)
    assert len(cells) == len(cells_of(path, "folded")) - len(found) and not re.search("(?i)solution|<details", text)
    for blank, call, solution in found:
        assert blank in text and call in text and solution.rpartition("return ")[2].strip() + "\n" not in text + "\n"


@each_notebook
def test_every_check_of_a_filled_notebook_says_right_with_its_own_imports(path):
    first, *rest = (cell for cell in cells_of(path, "filled") if cell.cell_type == "code")
    exec(first.source.replace("pages.extension()", ""), names := {})
    verdicts = []
    for answer, call in itertools.pairwise(rest):
        if "answer" in answer.metadata.get("tags", ()):
            exec(answer.source, names)
            verdicts.append(bool(eval(call.source, names)))
    assert verdicts == [True] * len(list(exercises(path)))


@each_notebook
def test_a_notebook_names_its_chapters(path):
    opening = cells_of(path, "folded")[0].source
    titles = [chapter.title for chapter in own_syllabus().chapters if path.name in chapter.notebooks]
    assert titles and f" {' and '.join(f'*{title}*' for title in titles)}." in opening
    assert opening.startswith(f"# {notebook_title(path.name)}\n")


@pytest.mark.parametrize("solutions", ["folded", "none", "filled"])
def test_the_command_writes_what_is_missing_and_says_what_it_left(solutions, tmp_path, capsys):
    folder, words = tmp_path / "class" / "week 1", ["--solutions", solutions] * (solutions != "folded")
    assert main(["notebooks", "-o", str(folder), *words]) == 0
    assert all((folder / path.name).read_bytes() == notebook_bytes(path.name, solutions) for path in NOTEBOOKS)
    (own := folder / NOTEBOOKS[0].name).write_text("my own work")
    (folder / NOTEBOOKS[1].name).unlink()
    capsys.readouterr()
    assert main(["notebooks", "-o", str(folder), *words]) == 0
    said = capsys.readouterr().out
    assert own.read_text() == "my own work" and f"left {own}" in said and said.count("wrote ") == 1
    assert main(["notebooks", "-o", str(own)]) == 2 and "is a file" in capsys.readouterr().err


def test_only_the_shipped_notebooks_can_be_asked_for():
    assert notebook_bytes(NOTEBOOKS[0].name) == NOTEBOOKS[0].read_bytes()
    with pytest.raises(ValueError, match="no notebook"):
        notebook_bytes("../README.md")
    with pytest.raises(ValueError, match="folded, none, filled"):
        notebook_bytes(NOTEBOOKS[0].name, "hidden")


@pytest.fixture(scope="module")
def kernel():
    """One for all notebooks, since each would spend seconds on the same imports."""
    client = NotebookClient(nbformat.v4.new_notebook(), timeout=300)
    with client.setup_kernel():
        yield client


def run(kernel, cells, folder):
    """With no names left from the notebook before."""
    fresh = nbformat.v4.new_code_cell(f"__import__('os').chdir({str(folder)!r})\n%reset -f")
    kernel.nb.cells = [fresh, *cells]
    for place, cell in enumerate(kernel.nb.cells):
        kernel.execute_cell(cell, place)


@pytest.mark.slow
@each_notebook
def test_a_notebook_is_clean_keeps_to_the_public_interface_and_runs(path, kernel, tmp_path):
    notebook = nbformat.read(path, 4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in cells) and len(list(exercises(path))) >= 2
    source = "\n".join(cell.source for cell in cells).replace("from workbench.exercises import check", "")
    public = {"wb": wb.__all__, "pages": pages.__all__}
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Attribute):
            assert not node.attr.startswith("_") and node.attr in public.get(getattr(node.value, "id", ""), [node.attr])
    assert "workbench." not in source and "pages.figure(" in source
    assert "pages.extension()" in cells[0].source
    run(kernel, cells, tmp_path)
    assert not [output.text for cell in cells for output in cell.outputs if output.get("name") == "stderr"]


@pytest.mark.slow
def test_a_progress_bar_in_a_notebook_does_not_look_like_an_error(kernel, tmp_path):
    cell = nbformat.v4.new_code_cell("import workbench as wb\nwb.integrate(wb.catalogue['simplex'], 8, progress=True);")
    run(kernel, [cell], tmp_path)
    assert {output.name for output in cell.outputs} == {"stdout"}
    assert "100%" in "".join(output.text for output in cell.outputs)
