"""A process that draws new shapes of chart for a server, whose own interpreter HoloViews would hold for seconds."""

import contextlib
import pickle
import subprocess
import sys

from workbench.common.helpers import start_helper
from workbench.plots.chart import Axis, Chart, line, points
from workbench.plots.figures import Template, draw_template


class DrawingProcess:
    """It ends with the server, whose end closes its input. While there is none, the server draws for itself."""

    def __init__(self) -> None:
        self.process: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        """Returns when it is ready. Its first drawing takes a second more than later ones, so that is done here."""
        process = start_helper(__name__, "The server now draws for itself, which holds up its other visitors.")
        if _ask(process, Chart("", Axis("x"), Axis("y"), [line([0, 1], [0, 1], "line"), points([0], [0])])):
            self.process = process

    def draw(self, chart: Chart) -> Template:
        """For one thread at a time."""
        return (self.process and _ask(self.process, chart)) or draw_template(chart)


def _ask(process: subprocess.Popen[bytes], chart: Chart) -> Template | None:
    assert process.stdin and process.stdout
    with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
        pickle.dump(chart, process.stdin)
        process.stdin.flush()
        return pickle.load(process.stdout)
    return None


def _answer() -> None:
    # Whatever a library prints must not get among the pickles.
    output, sys.stdout = sys.stdout.buffer, sys.stderr
    with contextlib.suppress(EOFError):
        while True:
            pickle.dump(draw_template(pickle.load(sys.stdin.buffer)), output)
            output.flush()


DRAWING_PROCESS = DrawingProcess()

if __name__ == "__main__":
    _answer()
