"""The notebooks that come with the course, with their solutions folded away, left out or filled in."""

import json
import os
import re
from pathlib import Path
from typing import Any

from workbench.common.output import write_atomically

SOLUTIONS = ("folded", "none", "filled")
_FOLDED = re.compile(r"<details><summary>Solution</summary>\s*(.*?)\s*```python\n(.*)\n```\s*</details>", re.DOTALL)

Cell = dict[str, Any]


def _shipped() -> dict[str, Path]:
    package = Path(__file__).parent.parent
    # A wheel carries the notebooks inside the package; a checkout has them beside it.
    folder = next(place for place in (package / "notebooks", package.parent / "notebooks") if place.is_dir())
    return {path.name: path for path in sorted(folder.glob("*.ipynb"))}


def _read(name: str) -> bytes:
    if name not in (paths := _shipped()):
        raise ValueError(f"there is no notebook {name!r}; choose from {', '.join(paths)}")
    return paths[name].read_bytes()


def _unfolded(cells: list[Cell], *, fill: bool) -> list[Cell]:
    """A folded solution belongs to the last answer cell before it."""
    kept: list[Cell] = []
    for cell in cells:
        if not (solution := _FOLDED.fullmatch("".join(cell["source"]))):
            kept.append(cell)
        elif fill:
            explanation, code = solution.groups()
            answer = next(each for each in reversed(kept) if "answer" in each["metadata"].get("tags", ()))
            answer["source"] = code.splitlines(keepends=True)
            kept.append(cell | {"source": [f"**Solution.** {explanation}"]})
    return kept


def notebook_bytes(name: str, solutions: str = "folded") -> bytes:
    """The file of that name: `folded` as it is shipped, `none` as homework, `filled` with every exercise answered."""
    if solutions not in SOLUTIONS:
        raise ValueError(f"solutions must be one of {', '.join(SOLUTIONS)}, not {solutions!r}")
    if solutions == "folded":
        return _read(name)
    notebook = json.loads(_read(name))
    notebook["cells"] = _unfolded(notebook["cells"], fill=solutions == "filled")
    return (json.dumps(notebook, indent=1, ensure_ascii=False) + "\n").encode()


def notebook_title(name: str) -> str:
    return "".join(json.loads(_read(name))["cells"][0]["source"]).splitlines()[0].removeprefix("# ")


def notebook_names() -> list[str]:
    return sorted(_shipped(), key=lambda name: int(name.split("-")[0]))


def copy_notebooks(folder: Path, solutions: str = "folded") -> list[Path]:
    """Copy the notebooks that `folder` lacks, and return the copies. What is there is never touched."""
    copies = []
    for name in _shipped():
        if not os.path.lexists(target := folder / name):
            with write_atomically(target) as copy:
                copy.write(notebook_bytes(name, solutions))
            copies.append(target)
    return copies
