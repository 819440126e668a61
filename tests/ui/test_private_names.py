"""A library that has lost a private name stops the start, with a message."""

import ast
import itertools
import re
import subprocess
import sys
import tomllib
from importlib import metadata

import pytest
from bokeh.server.session import ServerSession

from tests import ROOT
from tests.browsing import free_port, serving
from workbench.common.dependencies import BEFORE_PANEL_1_10, BOKEHJS_NAMES, PRIVATE_NAMES, SUPPORTED
from workbench.report.document import bokeh_source
from workbench.ui.server.private_names import check_private_names, names_in_use

pytestmark = pytest.mark.panel


def test_the_bounds_are_those_of_the_package():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    declared = itertools.chain(project["dependencies"], *project["optional-dependencies"].values())
    assert {name + bounds for name, bounds in SUPPORTED.items()} == {each for each in declared if "<" in each}


def test_every_listed_name_exists_and_its_library_is_bounded():
    libraries = {re.split("[.:]", name)[0] for name in names_in_use()}
    assert libraries - sys.stdlib_module_names == set(SUPPORTED)
    check_private_names(tuple(libraries))


def test_every_private_name_that_the_package_does_not_define_is_listed():
    known = {"_replace", "_asdict", "_fields", "_make", "_exit", "_getframe"}  # Python documents these.
    known |= set(re.findall(r"\w+", " ".join(PRIVATE_NAMES + BEFORE_PANEL_1_10)))
    used = {}
    for file in ROOT.glob("workbench/**/*.py"):
        for node in ast.walk(ast.parse(file.read_bytes())):
            match node:
                case (
                    ast.FunctionDef(name)
                    | ast.AsyncFunctionDef(name)
                    | ast.ClassDef(name)
                    | ast.Name(name, ast.Store())
                ):
                    known.add(name)
                case ast.Attribute(ast.Name("self"), name, ast.Store()):
                    known.add(name)
                case (
                    ast.Attribute(attr=name)
                    | ast.alias(name)
                    | ast.Call(ast.Name("getattr" | "hasattr" | "setattr"), [_, ast.Constant(name), *_])
                    | ast.Subscript(slice=ast.Constant(str(name)))
                ):
                    used[name] = file.name
    assert {name: file for name, file in used.items() if re.match("_[a-zA-Z]", name) and name not in known} == {}


def test_the_private_names_of_bokehjs_are_listed_and_exist():
    scripts = "".join(file.read_text() for file in ROOT.glob("workbench/**/*.js"))
    assert set(re.findall(r"\b_[a-z]\w+", scripts)) == set(BOKEHJS_NAMES)
    assert all(f"{name}(" in bokeh_source() for name in BOKEHJS_NAMES)


def test_a_renamed_attribute_of_instances_is_noticed(monkeypatch):
    check_private_names()
    assert "bokeh.server.session:ServerSession()._subscribed_connections" in names_in_use()
    create = ServerSession.__init__

    def create_renamed(self, session_id, document):
        create(self, session_id, document)
        self._connections = vars(self).pop("_subscribed_connections")

    monkeypatch.setattr(ServerSession, "__init__", create_renamed)
    with pytest.raises(ImportError, match=rf"bokeh {metadata.version('bokeh')} lacks .*\._subscribed_connections"):
        check_private_names()


RENAME = "import sys, panel; del panel.widgets.FileDownload._transfer"


def names_the_version_and_the_cure(text):
    version = metadata.version("panel")
    cure = f'pip install "panel{SUPPORTED["panel"]},!={version}"'
    return f"panel {version} lacks panel.widgets.FileDownload._transfer" in text and cure in text


@pytest.mark.parametrize(
    "start",
    [
        "from workbench.cli import main; sys.exit(main(['serve', '--port', sys.argv[1]]))",
        "from workbench.pages import extension; extension()",
    ],
    ids=["serve", "notebook"],
)
def test_the_start_fails(start):
    command = [sys.executable, "-c", f"{RENAME}; {start}", str(free_port())]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode != 0 and names_the_version_and_the_cure(done.stderr)


@pytest.mark.browser
def test_panel_serve_tells_its_owner_at_the_start_and_every_visitor(visitor):
    panel = [sys.executable, "-c", f"{RENAME}; from panel.command import main; main()", "serve", "apps/points.py"]
    with serving([*panel, "--warm", "--address=127.0.0.1"], cwd=ROOT) as server:
        assert names_the_version_and_the_cure(server.output())
        visitor.page.goto(f"{server.url}/points".replace("127.0.0.1", "localhost"))
        assert names_the_version_and_the_cure(visitor.page.get_by_role("alert").inner_text())
        visitor.page.close()
