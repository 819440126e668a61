"""`course`: write the whole course as static pages."""

import argparse
from pathlib import Path


def add_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument("-o", "--output", metavar="FOLDER", default="course", help="default: course")
    command.add_argument("--lessons", metavar="FOLDER", help="add the Markdown lessons in this folder")


def run(options: argparse.Namespace) -> None:
    from workbench.pages import MODELS
    from workbench.report.course import write_course
    from workbench.ui.parts.teaching import offer_folder

    if options.lessons:
        offer_folder(options.lessons, MODELS)
    write_course(Path(options.output), MODELS)
    print(f"wrote {Path(options.output, 'index.html')}")
