"""`notebooks`: write the notebooks for a class, with or without their solutions."""

import argparse
from pathlib import Path

from workbench.lessons.notebooks import SOLUTIONS, copy_notebooks, notebook_names


def add_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument("-o", "--output", metavar="FOLDER", required=True, help="files that are there are left alone")
    command.add_argument(
        "--solutions",
        choices=SOLUTIONS,
        default="folded",
        help="folded under each exercise (the default), none for homework, or filled in for the teacher",
    )


def run(options: argparse.Namespace) -> None:
    folder = Path(options.output)
    if folder.exists() and not folder.is_dir():
        raise NotADirectoryError(f"{folder} is a file; give the name of a folder")
    folder.mkdir(parents=True, exist_ok=True)
    copies = copy_notebooks(folder, options.solutions)
    for path in (folder / name for name in notebook_names()):
        print(f"wrote {path}" if path in copies else f"left {path} as it was, since it is already there")
