"""Starts Python processes that help this one."""

import logging
import os
import signal
import subprocess
import sys
import threading
from collections import deque
from pathlib import Path

_LINES_LOGGED = 20
# The package is loaded from where this copy is. That may be the working folder, which must stay off the path.
_BOOTSTRAP = """
import importlib.machinery, importlib.util, runpy, sys
spec = importlib.machinery.PathFinder.find_spec("workbench", [sys.argv.pop(1)])
sys.modules["workbench"] = package = importlib.util.module_from_spec(spec)
spec.loader.exec_module(package)
runpy.run_module(sys.argv.pop(1), run_name="__main__", alter_sys=True)
"""


def module_command(module: str) -> list[str]:
    """Like `python -m module`, but a user's queue.py or random.py in the working folder is never imported."""
    return [sys.executable, "-P", "-c", _BOOTSTRAP, str(Path(__file__).parents[2]), module]


def start_helper(module: str, without_it: str) -> subprocess.Popen[bytes]:
    """A process with pipes for input and output. If it fails, its last words are logged, followed by `without_it`."""
    reading, writing = os.pipe()
    with open(writing, "wb") as errors:
        helper = subprocess.Popen(module_command(module), stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=errors)

    def log_failure() -> None:
        with open(reading, encoding="utf-8", errors="replace") as errors:
            last_words = "".join(deque(errors, _LINES_LOGGED))
        # Ctrl-C reaches the helpers too.
        if helper.wait() not in (0, -signal.SIGINT) and "KeyboardInterrupt" not in last_words:
            logging.getLogger("workbench").warning(
                "The helper %s ended with code %d. %s\n%s", module, helper.returncode, without_it, last_words
            )

    threading.Thread(target=log_failure, name="workbench-helper-log", daemon=True).start()
    return helper
