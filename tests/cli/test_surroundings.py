"""Full disks, read-only folders, a user's own modules, and Numba switched off."""

import errno
import os
import re
import subprocess
import sys
import time
from pathlib import Path

import numba
import pytest

import workbench as wb
from workbench.cli import main
from workbench.cli.lab import copy_notebooks
from workbench.common.helpers import module_command, start_helper
from workbench.kernels import jit


def failing(code, *names):
    def fail(*_, **__):
        raise OSError(code, os.strerror(code), *names)

    return fail


@pytest.mark.parametrize(
    "write",
    [
        lambda path: wb.integrate(wb.formula("x1"), n=64, seed=1, checkpoint=path),
        lambda path: wb.Lattice(2).save(path),
    ],
)
@pytest.mark.parametrize(
    ("call", "stub", "said"),
    [
        ("os.fsync", failing(errno.ENOSPC), "no space left on device; free some space"),
        ("os.replace", failing(errno.EROFS, ".0123.part"), "read-only file system; choose a folder"),
        ("os.access", lambda *_: False, "permission denied; choose a folder"),
    ],
)
def test_a_failure_to_write_names_the_users_file(tmp_path, monkeypatch, write, call, stub, said):
    wb.integrate(wb.formula("x1"), n=64, seed=1)
    monkeypatch.setattr(call, stub)
    with pytest.raises(OSError, match=re.escape(f"cannot write {tmp_path / 'mine.json'}: {said}")):
        write(tmp_path / "mine.json")
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_device(capsys):
    assert main(["points", "-n", "4", "-o", "/dev/full"]) == 2
    assert "cannot write /dev/full: no space left" in capsys.readouterr().err


def test_a_full_disk_leaves_no_half_of_a_notebook(tmp_path, monkeypatch):
    monkeypatch.setattr("os.fsync", failing(errno.ENOSPC))
    with pytest.raises(OSError, match=r"cannot write .*\.ipynb"):
        copy_notebooks(tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("command", [module_command("workbench"), [sys.executable, "-m", "workbench"]])
def test_nothing_is_imported_from_the_working_folder(tmp_path, command):
    for name in ("queue", "random", "numpy"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('imported from the working folder')")
    done = subprocess.run([*command, "--version"], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.split() == ["qmc-workbench", wb.__version__], done.stderr


def test_a_helpers_failure_is_logged(caplog):
    with start_helper("workbench.lost", "The pages still work.") as helper:
        assert helper.wait(60) == 1
    deadline = time.monotonic() + 10
    while not caplog.records and time.monotonic() < deadline:
        time.sleep(0.01)
    assert re.search(r"(?s)workbench.lost ended with code 1. The pages still work.*No module named", caplog.text)


def test_a_first_integral_needs_no_compiler():
    command = [*module_command("workbench"), "integrate", "2*x1", "-n", "1024", "--seed", "1"]
    done = subprocess.run(command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_without_numbas_compiler_a_kernel_has_its_stand_in_or_names_the_cause(monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", True)
    monkeypatch.setattr(jit, "_STAND_IN_SECONDS", 0)
    monkeypatch.setattr(jit, "_KERNELS", [])
    assert jit.kernel("f8", stand_in=abs)(lambda x: x)(-1.0) == 1
    with pytest.raises(ValueError, match="NUMBA_DISABLE_JIT is set"):
        jit.kernel("f8")(lambda x: x)(1.0)
