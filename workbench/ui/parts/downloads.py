"""Buttons that download a file which is made off the event loop."""

import asyncio
import io
import os
import subprocess
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import panel as pn

from workbench.common.helpers import module_command
from workbench.lessons.library import lessons_of, own_lessons
from workbench.ui.markup import notice_html
from workbench.ui.model import PageModel
from workbench.ui.parts.stage import html_pane, wrap
from workbench.ui.parts.widgets import button

REPORT_SECONDS = 300
# Two files at a time, so that a class of downloads leaves time for the sliders.
_QUEUE = ThreadPoolExecutor(2, thread_name_prefix="workbench-download")


async def in_background(work: Callable[..., Any], *arguments: Any) -> Any:
    return await asyncio.wrap_future(_QUEUE.submit(work, *arguments))


def download_button(label: str, filename: str, model: PageModel, make: Callable[[Any], bytes]) -> pn.Column:
    """`make` gets a snapshot of the model. If it refuses, its message shows under the button."""
    message = html_pane()
    carrier = pn.widgets.FileDownload(filename=filename, auto=True, visible=False)

    preparing = wrap('<p role="status">Preparing…</p>')

    # The button itself never changes: on Panel 1.11 it could stay disabled after a quick download.
    async def download(_: object) -> None:
        if message.object == preparing:
            return
        message.object, outcome = preparing, ""
        try:
            content = await in_background(make, model.snapshot())
            carrier.file = io.BytesIO(content)
            carrier._transfer()
        except (ValueError, OSError) as error:
            outcome = notice_html(str(error))
        finally:
            message.object = wrap(outcome)

    return pn.Column(button(label, download), carrier, message, sizing_mode="stretch_width")


def _report(model: PageModel) -> bytes:
    """A process of its own draws the report: HoloViews is not thread-safe, and would hold the GIL."""
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder, "report.html")
        command = [*module_command("workbench"), "report", model.route, "-o", str(target)]
        command += [f"--set={name}={text}" for name, text in model.as_text().items()]
        if (lesson := lessons_of(model.route).get(model.lesson)) and lesson not in own_lessons():
            command.append(f"--lessons={lesson.path.parent.resolve()}")
        if upload := model.upload:
            Path(folder, "upload").write_bytes(upload.content)
            command += [f"--file={Path(folder, 'upload')}", f"--file-name={upload.name}"]
        environment = os.environ | {"PYTHONIOENCODING": "utf-8"}
        try:
            done = subprocess.run(command, capture_output=True, env=environment, timeout=REPORT_SECONDS, check=False)
        except subprocess.TimeoutExpired:
            raise ValueError(f"The report took more than {REPORT_SECONDS} s; lower N or the runs.") from None
        if done.returncode:
            raise ValueError(f"The report failed. {done.stderr.decode('utf-8', errors='replace')[-500:]}")
        return target.read_bytes()


def report_button(model: PageModel) -> pn.Column:
    return download_button("Download report", f"{model.route}-report.html", model, _report)
