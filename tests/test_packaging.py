import ast
import os
import re
import shutil
import subprocess
import sys
import tomllib
import urllib.request
from importlib import metadata

import pytest
import yaml

from tests import ROOT
from tests.browsing import serving


def test_conda_gets_the_same_dependencies():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    *conda, by_pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    expected = {*project["dependencies"], f"python{project['requires-python']}", "pip", "--editable ."}
    assert {*conda, *by_pip["pip"]} == expected


def test_every_library_that_is_imported_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    requirements = project["dependencies"] + [
        each for extra in ("dask", "matplotlib") for each in project["optional-dependencies"][extra]
    ]
    declared = {re.match(r"[\w-]+", each)[0] for each in requirements}
    nodes = [node for file in ROOT.glob("workbench/**/*.py") for node in ast.walk(ast.parse(file.read_bytes()))]
    modules = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    modules += [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    providers = metadata.packages_distributions()
    for name in {module.partition(".")[0] for module in modules} - sys.stdlib_module_names - {"workbench"}:
        assert declared & {each.lower().replace("_", "-") for each in providers[name]}, name


def test_importing_the_library_loads_nothing_heavy():
    heavy = "panel", "holoviews", "bokeh", "pandas", "scipy.stats", "scipy.special"
    script = f"import sys; from workbench import *; print([name for name in {heavy} if name in sys.modules])"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "[]\n"


@pytest.mark.slow
def test_the_wheel_serves_from_an_empty_folder(tmp_path):
    site, empty = tmp_path / "site", tmp_path / "empty"
    empty.mkdir()
    install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation"]
    subprocess.run([*install, "--target", site, ROOT], check=True)
    assert (site / "workbench/points/data/joe-kuo-licence.txt").exists()
    # The cache of the same sources is valid anywhere, which saves compiling all over again.
    shutil.copytree(ROOT / "workbench/kernels", site / "workbench/kernels", dirs_exist_ok=True)
    elsewhere = {"cwd": empty, "env": os.environ | {"PYTHONPATH": str(site)}}
    script = "from workbench.cli import lab; import pathlib; lab.copy_notebooks(pathlib.Path()); print(lab.__file__)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True, **elsewhere).startswith(str(site))
    assert {file.name for file in empty.iterdir()} == {file.name for file in ROOT.glob("notebooks/*.ipynb")}
    with serving([sys.executable, site / "bin/qmc-workbench", "serve"], **elsewhere) as server:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(f"{server.url}/points") as page:
            assert b"<title>Points" in page.read()
        assert "Traceback" not in server.output()


def test_a_read_only_install_compiles_once_into_the_users_cache_and_says_so(tmp_path):
    shutil.copytree(ROOT / "workbench", tmp_path / "workbench", ignore=shutil.ignore_patterns("__pycache__"))
    # Root ignores permissions, but nobody can make a folder where a file stands.
    (tmp_path / "workbench/kernels/__pycache__").touch()
    home = {"HOME": str(tmp_path / "home"), "XDG_CACHE_HOME": str(tmp_path / "home/.cache"), "NUMBA_CACHE_DIR": ""}
    command = [sys.executable, "-c", "import workbench as wb; print(wb.Lattice(1).points(2).tolist())"]
    first, second = (
        subprocess.run(command, cwd=tmp_path, env=os.environ | home, capture_output=True, text=True) for _ in "12"
    )
    assert first.stdout == second.stdout == "[[0.0], [0.5]]\n"
    assert "compiling kernels" in first.stderr and second.stderr == ""
