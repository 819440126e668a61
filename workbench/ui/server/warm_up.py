"""A second process compiles, computes and draws each view as it opens, while the server already answers.

In the server's own process that work would hold up its first visitors. They do without it if they are quicker.
"""

import contextlib
import functools
import pickle
import subprocess
import threading

from workbench.common.helpers import start_helper


@functools.cache
def helper_process() -> subprocess.Popen[bytes]:
    """It ends with this process, whose end closes its input."""
    return start_helper("workbench.cli.warm_up", "The pages still work, but each is slower to open the first time.")


@functools.cache
def warm_up() -> None:
    """Take in the helper's work as it comes, and then load what a first move of a slider would wait for."""
    from workbench.kernels.jit import compile_kernels
    from workbench.plots.figures import file_template
    from workbench.ui.server.cache import CACHE

    def receive(helper: subprocess.Popen[bytes]) -> None:
        assert helper.stdout
        with contextlib.suppress(EOFError, pickle.UnpicklingError):
            while True:
                key, scene, templates = pickle.load(helper.stdout)
                for template in templates:
                    file_template(template)
                CACHE.put(key, scene)
        if helper.wait() == 0:
            compile_kernels()

    threading.Thread(target=receive, args=[helper_process()], name="workbench-warm-up", daemon=True).start()
