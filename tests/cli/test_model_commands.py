import json
from pathlib import Path

import pandas as pd
import pytest

import workbench as wb
from workbench.cli import main

INPUTS = 'version = 1\n[inputs]\na = { range = [0, 1], unit = "m" }\nb = { range = [0, 1] }\nk = 2\n[outputs]\n'


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("here.toml").write_text(INPUTS + 'y = { formula = "a + k*b", unit = "m" }\nz = { formula = "-y" }')
    Path("elsewhere.toml").write_text(INPUTS + 'y = { unit = "m" }')


def answers(capsys, words):
    capsys.readouterr()
    assert main(["analyze", *words.split(), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_formulas_are_analysed(capsys):
    found = answers(capsys, "here.toml --budget 64 --seed 1 --quantile 0.25 --quantile 0.999 --above 2 --below -2e0")
    y, z = found["outputs"].values()
    assert (found["version"], found["seed"], found["runs"], found["failed"], y["unit"]) == (1, 1, 64, 0, "m")
    assert y["mean"]["value"] == pytest.approx(1.5, abs=1e-3)
    assert y["indices"]["b"]["total"]["value"] == pytest.approx(0.8, abs=0.01)
    assert y["quantiles"][0]["value"] == pytest.approx(1, abs=0.02) and y["probabilities"][0]["above"] == 2
    assert [y["probabilities"][0]["value"], z["probabilities"][1]["value"]] == pytest.approx([0.25, 0.25], abs=0.02)
    assert any("99.9% quantile" in note for note in found["notes"])


def test_the_summary_the_report_and_the_saved_runs(capsys):
    words = "analyze here.toml --budget 64 --seed 1 --output y --above 2.99 --save-runs runs.xlsx -o report.html"
    assert main(words.split()) == 0
    printed = capsys.readouterr()
    assert "y [m]" in printed.out and "probability that y is above 2.99 m: " in printed.out
    assert printed.err.count("lies in a tail") == 1 and "2.99" in Path("report.html").read_text("utf-8")
    again = answers(capsys, "here.toml runs.xlsx --output y")["outputs"]
    assert again == answers(capsys, "here.toml --budget 64 --seed 1 --output y")["outputs"]


def test_runs_made_elsewhere(capsys):
    assert main(["design", "elsewhere.toml", "-n", "32", "--seed", "1", "-o", "runs.csv"]) == 0
    assert main(["design", "elsewhere.toml", "-n", "32", "--after", "runs.csv", "-o", "runs.csv"]) == 0
    assert capsys.readouterr().out.endswith("runs.csv has 64 runs, of which 32 are new\n")
    assert main(["design", "elsewhere.toml", "-n", "64", "--seed", "1"]) == 0
    assert capsys.readouterr().out.encode() == Path("runs.csv").read_bytes()
    runs = pd.read_csv("runs.csv")
    assert list(runs["a [m]"]) == pytest.approx(list(wb.design(wb.read_model("elsewhere.toml"), 64, seed=1).a))
    runs["y [m]"] = (runs["a [m]"] + runs.k * runs.b).where(runs.run != 7)
    runs.sample(frac=1, random_state=1).to_csv("runs.csv", index=False, sep=";", decimal=",")
    found = answers(capsys, "elsewhere.toml runs.csv")
    assert found["failed"] == 1 and found["outputs"]["y"]["mean"]["value"] == pytest.approx(1.5, abs=0.02)
    before = Path("runs.csv").read_bytes()
    assert main(["design", "elsewhere.toml", "-o", "runs.csv"]) == 2 and "--after" in capsys.readouterr().err
    assert main(["analyze", "elsewhere.toml", "runs.csv", "--save-runs", "runs.csv"]) == 2
    assert Path("runs.csv").read_bytes() == before


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("analyze elsewhere.toml", "qmc-workbench design elsewhere.toml"),
        ("analyze missing.toml", "missing.toml"),
        ("analyze here.toml missing.csv", "missing.csv"),
        ("analyze here.toml runs.csv --budget 64", "--budget is for"),
        ("analyze here.toml --budget 3", "at least 16"),
        ("analyze here.toml --output w", "no output named 'w'"),
        ("analyze here.toml --quantile 95", "--quantile"),
        ("analyze here.toml --above nan --above 1", "finite"),
        ("analyze here.toml --above 1 --above 2 -o report.html", "one threshold on each side"),
        ("analyze here.toml -o runs.csv", "--save-runs"),
        ("analyze here.toml -o nowhere/report.html", "does not exist"),
        ("analyze here.toml --save-runs here.toml", ".csv or .xlsx"),
        ("design here.toml -o here.toml", ".csv or .xlsx"),
        ("design here.toml -n 0", "at least"),
        ("design here.toml --seed -1", "seed"),
    ],
)
def test_mistakes(capsys, words, message):
    assert main(words.split()) == 2
    printed = capsys.readouterr()
    assert message in printed.err and not printed.out
