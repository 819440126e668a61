import pytest

import workbench as wb
from workbench.cli import main
from workbench.pages import PAGES
from workbench.report import document


@pytest.mark.browser
@pytest.mark.parametrize("route", PAGES)
def test_a_report_draws_from_disk_and_its_slider_works(visitor, tmp_path, route):
    file = tmp_path / "report.html"
    assert main(["report", route, "-o", str(file), "--set", "seed=31"]) == 0
    assert file.stat().st_size < 8e6
    before = visitor.open(file.as_uri())
    visitor.page.locator(".slider input").press("ArrowLeft")
    assert visitor.wait_for_plot(unlike=before)
    text = visitor.page.inner_text("body")
    assert f"QMC Workbench {wb.__version__}" in text and "seed 31" in text and "import workbench as wb" in text
    assert visitor.page.locator("math").count() and "\\frac" not in text


@pytest.mark.browser
def test_a_title_stays_text_and_plots_print(visitor, tmp_path):
    title, file = "</title></script><script>window.ran = 1</script> $$x$$", tmp_path / "report.html"
    assert main(["report", "points", "-o", str(file), "--title", title]) == 0
    visitor.open(file.as_uri())
    assert visitor.page.inner_text("h1") == title and visitor.page.evaluate("window.ran") is None
    visitor.page.wait_for_timeout(500)
    assert b"/Subtype /Image" in visitor.page.pdf()


@pytest.mark.browser
def test_the_button_gives_the_same_report_as_the_command(server, visitor, tmp_path):
    shown = visitor.open(f"{server.url}/convergence?problem=keister&n=512&methods=faure,sobol-owen")
    with visitor.page.expect_download() as download:
        visitor.page.get_by_role("button", name="Download report").click()
    download.value.save_as(tmp_path / "button.html")
    settings = ["problem=keister", "n=512", "methods=faure,sobol-owen"]
    assert main(["report", "convergence", "-o", str(tmp_path / "command.html"), "--set", *settings]) == 0
    texts = set()
    for name in ("button.html", "command.html"):
        assert visitor.open((tmp_path / name).as_uri()) == shown
        texts.add(visitor.page.inner_text("body"))
    assert len(texts) == 1


@pytest.mark.parametrize("settings", [["n=32768"], ["n=1048576"], ["view=cube", "n=32768"], ["view=pairs", "n=4096"]])
@pytest.mark.slow
def test_the_largest_reports_fit(tmp_path, settings):
    assert main(["report", "points", "-o", str(tmp_path / "r.html"), "--set", *settings]) == 0
    assert (tmp_path / "r.html").stat().st_size < 8e6


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["pionts"], "must be one of 'start', 'strata', 'points'"),
        (["points", "--set", "n=0"], "from 1 to"),
        (["points", "--set", "n"], "name=value"),
        (["points", "--set", "colour=red"], "no such setting"),
        (["points"], "may take 8"),
    ],
)
def test_a_failed_export_harms_nothing(tmp_path, capsys, monkeypatch, arguments, message):
    monkeypatch.setattr(document, "GREATEST_SIZE", 1000)
    (tmp_path / "r.html").write_text("last week's")
    assert main(["report", *arguments, "-o", str(tmp_path / "r.html")]) == 2
    assert message in capsys.readouterr().err
    assert [file.read_text() for file in tmp_path.iterdir()] == ["last week's"]
