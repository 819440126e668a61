"""`report`: write a page as one HTML file."""

import argparse
from pathlib import Path

from workbench.common.arguments import check_option


def add_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument("page", metavar="PAGE")
    command.add_argument("-o", "--output", metavar="FILE")
    command.add_argument(
        "--set", action="extend", nargs="+", default=[], metavar="NAME=VALUE", help="as in a page's URL"
    )
    command.add_argument("--title")
    command.add_argument("--lessons", metavar="FOLDER", help="your own lessons, for --set lesson=NAME")
    command.add_argument("--file", help="for nets: points or a generator, in place of an upload")
    command.add_argument("--file-name", help="what the report calls that file")


def run(options: argparse.Namespace) -> None:
    from workbench.files.text import read_bytes
    from workbench.files.uploads import GREATEST_UPLOAD, read_upload
    from workbench.pages import MODELS
    from workbench.pages.nets import NetsModel
    from workbench.report import write_report
    from workbench.ui.parts.teaching import offer_folder

    check_option(options.page, "the page", MODELS)
    if options.lessons:
        offer_folder(options.lessons, MODELS)
    model = MODELS[options.page]()
    if options.file:
        if not isinstance(model, NetsModel):
            raise ValueError("--file goes with the page nets")
        model.open_file(
            read_upload(options.file_name or Path(options.file).name, read_bytes(options.file, GREATEST_UPLOAD))
        )
    if malformed := [setting for setting in options.set if "=" not in setting]:
        raise ValueError(f"--set takes name=value, not {malformed[0]!r}")
    if refused := model.apply_text(dict(setting.split("=", 1) for setting in options.set)):
        raise ValueError("\n".join(refused))
    write_report(model, path := options.output or f"{options.page}-report.html", options.title)
    print(f"wrote {path}")
