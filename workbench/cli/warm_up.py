"""The helper of `ui/server/warm_up.py`. It writes each view's opening scene, with its figures, to its output."""

import os
import pickle
import sys
import threading
from typing import BinaryIO


def _end_with_the_server() -> None:
    os.read(0, 1)
    os._exit(1)


def send_views(output: BinaryIO) -> None:
    from workbench.pages import MODELS
    from workbench.plots.figures import template_for

    first = [(model, view) for model in MODELS.values() for view in (model.opening_view, next(iter(model.views)))]
    others = [(model, view) for model in MODELS.values() for view in model.views]
    for model_type, view in dict.fromkeys(each for each in first + others if each[1]):
        scene = (model := model_type(view=view)).scene()
        pickle.dump((model.key(), scene, [template_for(chart) for chart in scene.charts]), output)
        output.flush()


def main() -> None:
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    if hasattr(os, "nice"):
        os.nice(10)
    # Whatever a library prints must not get among the pickles.
    output, sys.stdout = sys.stdout.buffer, sys.stderr

    from workbench.kernels import digit_nets, jit, normals, paths

    # Many pages need these, and they are ready by the time the server is.
    for kernel in (digit_nets.fill_radical_inverses, normals.fill_normals, paths.fill_paths):
        kernel.compiled()
    send_views(output)
    jit.compile_kernels()


if __name__ == "__main__":
    main()
