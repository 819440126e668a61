import json
import os
import subprocess
import sys

import pytest

from tests.browsing import WORKBENCH, serving
from workbench.lessons.notebooks import copy_notebooks

FIRST = "1-why-not-random-points.ipynb"
CURRENT = "window.jupyterapp?.shell.currentWidget"


def test_copying_never_overwrites(tmp_path):
    assert tmp_path / FIRST in copy_notebooks(tmp_path)
    (tmp_path / FIRST).write_text("my own work")
    assert copy_notebooks(tmp_path) == []
    assert (tmp_path / FIRST).read_text() == "my own work"


@pytest.mark.parametrize("platform", ["win32", sys.platform])
def test_jupyterlab_gets_arguments_with_spaces_and_gives_the_exit_code(tmp_path, platform):
    (installed := tmp_path / "installed").mkdir()
    (installed / "jupyterlab.py").write_text("import json, sys; print(json.dumps(sys.argv[1:])); sys.exit(7)")
    (tmp_path / "jupyterlab.py").write_text("raise SystemExit('imported from the working folder')")
    script = f"""
import os, sys
from workbench.cli import lab, main
lab._compile_meanwhile = lambda: None
os.environ["PYTHONPATH"] = {str(installed)!r}
lab.sys = type("System", (), dict(platform={platform!r}, executable=sys.executable))
if lab.sys.platform == "win32":
    # Windows joins the arguments without quotes.
    os.execv = lambda path, words, execv=os.execv: execv(path, " ".join(words).split())
sys.exit(main(["lab", "--notebook-dir=My Documents"]))
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert (json.loads(done.stdout.splitlines()[-1]), done.returncode) == (["--notebook-dir=My Documents"], 7)


@pytest.mark.browser
def test_a_slider_in_jupyterlab_changes_the_plot(visitor, tmp_path):
    command = [
        *(*WORKBENCH, "lab", "--no-browser", "--allow-root", "--ip=127.0.0.1", "--IdentityProvider.token=test"),
        "--LabApp.expose_app_in_browser=True",
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    private = {f"JUPYTER{name}_DIR": str(tmp_path / name) for name in ("_CONFIG", "_RUNTIME", "LAB_WORKSPACES")}
    with serving(command, ready="/api", cwd=tmp_path, env=os.environ | private) as server:
        page = visitor.page
        page.set_viewport_size({"width": 1366, "height": 4200})
        page.goto(f"{server.url}/lab/tree/{FIRST}?token=test")
        page.wait_for_function(f"{CURRENT}?.sessionContext?.kernelDisplayStatus == 'idle'")
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        # Two figures of two projections each, and the study's plot between them.
        visitor.until(lambda: len(visitor.plotted()) == 5)
        before = visitor.plotted()
        assert len(before[0][0]["x"]) == 256
        visitor.slider("N").first.press("ArrowRight")
        visitor.until(lambda: len(visitor.plotted()[0][0]["x"]) == 512)
        page.get_by_label("Randomization", exact=True).select_option(label="digit permutation")
        visitor.until(lambda: visitor.plotted()[3] != before[3])
        assert page.get_by_text("Not answered yet").count() == 2
        page.goto(f"{server.url}/lab/tree/3-scrambling-and-error-bars.ipynb?token=test&reset")
        page.wait_for_function(
            f"{CURRENT}?.title.label[0] == '3' && {CURRENT}.sessionContext.kernelDisplayStatus == 'idle'"
        )
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        page.get_by_role("button", name="Step", exact=True).click()
        visitor.until(lambda: page.get_by_text("After round 2").count() == 1)
        assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
        page.close()
