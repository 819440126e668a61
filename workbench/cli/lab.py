"""`lab`: start JupyterLab on copies of the notebooks."""

import argparse
import os
import signal
import subprocess
import sys
from pathlib import Path


def copy_notebooks(folder: Path) -> list[Path]:
    """Copy the notebooks that `folder` lacks, and return the copies. What is there is never touched."""
    package = Path(__file__).parent.parent
    # A wheel carries the notebooks inside the package; a checkout has them beside it.
    shipped = next(place for place in (package / "notebooks", package.parent / "notebooks") if place.is_dir())
    copies = []
    for notebook in sorted(shipped.glob("*.ipynb")):
        try:
            with open(folder / notebook.name, "xb") as copy:
                copy.write(notebook.read_bytes())
            copies.append(folder / notebook.name)
        except FileExistsError:
            pass
    return copies


def add_arguments(command: argparse.ArgumentParser) -> None:
    """Every option is passed on to JupyterLab."""


def _hand_over(command: list[str]) -> int:
    """Let `command` take this process's place, or on Windows run it to its end."""
    if sys.platform != "win32":
        os.execv(command[0], command)
    # Windows' execv splits arguments at spaces, and gives the prompt back while the program still runs.
    # Ctrl-C reaches JupyterLab too, and is left to it.
    previous = signal.signal(signal.SIGINT, lambda *_: None)
    try:
        return subprocess.call(command)
    finally:
        signal.signal(signal.SIGINT, previous)


def _compile_meanwhile() -> None:
    """The kernels are ready by the time the first notebook has been read."""
    script = "import workbench; workbench.compile_kernels()"
    subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def run(options: argparse.Namespace) -> int:
    for copy in copy_notebooks(Path.cwd()):
        print(f"copied {copy.name}", flush=True)
    _compile_meanwhile()
    return _hand_over([sys.executable, "-m", "jupyterlab", *options.for_jupyter])
