"""`lab`: start JupyterLab on copies of the notebooks."""

import argparse
import os
import signal
import subprocess
import sys
from pathlib import Path

from workbench.common.helpers import module_command
from workbench.lessons.notebooks import copy_notebooks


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
    """Its errors go straight to the terminal, since this process is about to be replaced."""
    subprocess.Popen(module_command("workbench.cli.compiling"), stdin=subprocess.DEVNULL)


def run(options: argparse.Namespace) -> int:
    for copy in copy_notebooks(Path.cwd()):
        print(f"copied {copy.name}", flush=True)
    _compile_meanwhile()
    return _hand_over([sys.executable, "-P", "-m", "jupyterlab", *options.for_jupyter])
