"""The cache of compiled kernels, in a copy of the package that has two small kernels of its own."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import workbench as wb
from tests.browsing import WORKBENCH

FILES = {
    "constant": "FACTOR = 2\n",
    "middle": "from workbench.kernels import constant, jit\n@jit.helper\ndef times(x): return constant.FACTOR * x\n",
    "top": "from .jit import kernel\nfrom .middle import times\n@kernel('i8')\ndef scaled(x): return times(x)\n",
    "apart": "from .jit import kernel\n@kernel('i8')\ndef following(x): return x + 1\n",
}
SCALED = "from workbench.kernels.top import scaled; print(scaled(10))"
FOLLOWING = "from workbench.kernels.apart import following; print(following(10))"
pytestmark = pytest.mark.slow
needs_signals = pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")


class Install:
    def __init__(self, root):
        self.root, self.kernels = root, root / "workbench/kernels"
        shutil.copytree(Path(wb.__file__).parent, root / "workbench", ignore=shutil.ignore_patterns("__pycache__"))
        for name, source in FILES.items():
            self.write(name, source)
        home = {"HOME": str(root / "home"), "XDG_CACHE_HOME": str(root / "home/.cache")}
        self.env = os.environ | home | {"NUMBA_CACHE_DIR": "", "PYTHONDONTWRITEBYTECODE": "1"}

    def write(self, name, source):
        """Every version of a file gets the same time stamp, as in a reproducible build."""
        (self.kernels / f"{name}.py").write_text(source)
        os.utime(self.kernels / f"{name}.py", (10**9, 10**9))

    def start(self, command):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen(command, cwd=self.root, env=self.env, **pipes)

    def run(self, script):
        """What the script prints, and whether it had to compile."""
        process = self.start([sys.executable, "-c", script])
        output, errors = process.communicate()
        assert process.returncode == 0, errors
        return output.strip(), "compiling kernels" in errors

    def cached(self):
        return sorted(self.root.rglob("*.nb[ic]*"))


@pytest.fixture
def install(tmp_path):
    return Install(tmp_path)


@pytest.mark.parametrize("place", ["workbench", "home", "chosen"])
def test_an_upgrade_of_another_file_replaces_the_kernel(install, place):
    if place == "home":
        # Root ignores permissions, but nobody can make a folder where a file stands.
        (install.kernels / "__pycache__").touch()
    elif place == "chosen":
        install.env["NUMBA_CACHE_DIR"] = str(install.root / "chosen")
    assert install.run(SCALED) == ("20", True)
    install.write("constant", "FACTOR = 3\n")
    assert install.run(SCALED) == ("30", True)
    assert install.run(SCALED) == ("30", False)
    assert [file.relative_to(install.root).parts[0] for file in install.cached()] == [place] * 2


def test_only_what_has_changed_is_compiled_and_removed(install):
    (install.root / "mine.py").write_text("import numba\n@numba.njit(cache=True)\ndef twice(x): return 2 * x\n")
    mine = "import mine; mine.twice(1); print(len(mine.twice.stats.cache_hits))"
    install.env["NUMBA_CACHE_DIR"] = str(install.root / "chosen")
    install.run(f"{SCALED}; {FOLLOWING}; {mine}")
    os.utime(install.kernels / "constant.py")
    assert install.run(SCALED) == ("20", False)
    install.write("top", FILES["top"].replace("scaled", "renamed"))
    assert install.run(SCALED.replace("scaled", "renamed")) == ("20", True)
    assert install.run(f"{FOLLOWING}; {mine}") == ("11\n1", False)
    assert {file.name.partition("_")[0].partition("-")[0] for file in install.cached()} == {
        "top.renamed",
        "apart.following",
        "mine.twice",
    }


def test_an_upgrade_under_a_running_process_does_not_spoil_the_cache(install):
    upgrade = "import pathlib; pathlib.Path('workbench/kernels/constant.py').write_text('FACTOR = 3')"
    assert install.run(f"import workbench.kernels.jit; {upgrade}; {SCALED}") == ("30", True)
    install.write("constant", FILES["constant"])
    assert install.run(SCALED) == ("20", True)


def test_a_numba_that_names_its_files_otherwise_is_refused(install):
    rename = "from numba.core.caching import CacheImpl; CacheImpl.get_filename_base = lambda *_: 'other'"
    install.run(f"{rename}; {SCALED}")
    _, errors = install.start([sys.executable, "-c", f"{rename}; {SCALED}"]).communicate()
    assert "__qualname__" in errors and 'pip install "numba>=' in errors


# A compilation that goes on until a file appears and, like a callback of LLVM's, swallows a KeyboardInterrupt.
ENDLESS = """
import contextlib, os, signal, sys, time
from numba.core import event

class Endless(event.Listener):
    def on_start(self, _):
        print("under way", file=sys.stderr, flush=True)
        while not os.path.exists("go-on"):
            with contextlib.suppress(KeyboardInterrupt):
                time.sleep(0.01)
    def on_end(self, _):
        pass

signal.signal(signal.SIGINT, signal.default_int_handler)
event.register("numba:run_pass", Endless())
"""


def interrupted(install, script, *arguments):
    process = install.start([sys.executable, "-c", ENDLESS + script, *arguments])
    try:
        assert "under way\n" in iter(process.stderr.readline, "")
        process.send_signal(signal.SIGINT)
        output, errors = process.communicate(timeout=120)
    finally:
        process.kill()
    return process.returncode, output, errors


@needs_signals
@pytest.mark.parametrize("command", ["points", "integrate x1*x2 -n 1048576"])
def test_ctrl_c_stops_a_command_that_is_compiling(install, command):
    script = "from workbench.kernels import jit; jit._STAND_IN_SECONDS = 0\n"
    script += f"import runpy; runpy.run_module({WORKBENCH[-1]!r}, run_name='__main__')"
    code, _, errors = interrupted(install, script, *command.split())
    assert (code, errors) == (130, "")


@needs_signals
def test_ctrl_c_stops_a_first_call_and_its_helper_threads(install):
    install.env["WORKBENCH_THREADS"] = "4"
    script = "from workbench.kernels import pool, top; pool.parallel_map(top.scaled, range(8))"
    code, _, errors = interrupted(install, script)
    assert code == -signal.SIGINT and errors.endswith("KeyboardInterrupt\n")
    assert install.run(SCALED) == ("20", True)


@needs_signals
def test_a_call_after_ctrl_c_works_and_is_cached(install):
    script = f"try: {SCALED}\nexcept KeyboardInterrupt: open('go-on', 'w').close(); print('again'); {SCALED}"
    assert interrupted(install, script)[:2] == (0, "again\n20\n")
    assert install.run(SCALED) == ("20", False)
