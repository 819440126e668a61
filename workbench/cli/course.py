"""`course`: write the course as static pages."""

import argparse
import sys
from pathlib import Path

from workbench.common.streams import printable


def add_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument("-o", "--output", metavar="FOLDER", default="course", help="default: course")
    command.add_argument("--lessons", metavar="FOLDER", help="add the Markdown lessons in this folder")
    command.add_argument("--alone", action="store_true", help="write only the lessons of --lessons")


def run(options: argparse.Namespace) -> None:
    if options.alone and not options.lessons:
        raise ValueError("--alone writes only your own lessons; name their folder with --lessons")

    from workbench.lessons.reading import Lesson
    from workbench.lessons.syllabus import syllabus, teachers_syllabus
    from workbench.pages import MODELS
    from workbench.report.course import write_course
    from workbench.ui.parts.teaching import offer_folder

    def tell(number: int, count: int, lesson: Lesson) -> None:
        print(printable(f"lesson {number} of {count}: {lesson.title}"), file=sys.stderr, flush=True)

    if options.lessons:
        offer_folder(options.lessons, MODELS)
    write_course(Path(options.output), MODELS, teachers_syllabus() if options.alone else syllabus(), tell)
    print(f"wrote {Path(options.output, 'index.html')}")
