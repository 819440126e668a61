import pytest

from workbench.cli import main
from workbench.reproduce import naik
from workbench.reproduce.claims import FAILS, HOLDS, MISPRINT, Plan, corrected, figures

KNOWN = {
    "Variance by coordinate, standard": HOLDS,
    "Variance by coordinate, bridge": MISPRINT,
    "solves Example 1": MISPRINT,
    "The bridge keeps Halton's rate": HOLDS,
    "equation 16": FAILS,
    "An ordinary sequence can drive": FAILS,
    "There is a quasi-random Metropolis": HOLDS,
    "Gibbs sampling gains": HOLDS,
    "Smoothing improves on rejection, once repaired": HOLDS,
    "Equation 10 is": MISPRINT,
    "δ for n": HOLDS,
    "unbiased, with fixed centres": FAILS,
    "unbiased, with scrambled centres": HOLDS,
    "The median": MISPRINT,
    "Full antithetic with": HOLDS,
    "cyclic group": FAILS,
    "Halton points do not converge": FAILS,
}


@pytest.mark.browser
def test_the_report_draws_offline_and_gives_the_known_verdicts(visitor, tmp_path, capsys):
    assert main(["reproduce", "--runs", "10", "-o", str(tmp_path / "papers.html")]) == 0
    assert "100%" in capsys.readouterr().err
    visitor.open((tmp_path / "papers.html").as_uri())
    visitor.until(lambda: len(visitor.plotted()) == visitor.page.locator(".chart").count() > 15)
    rows = visitor.page.evaluate(
        "[...document.querySelectorAll('tr')].map((row) => [...row.cells].map((c) => c.innerText))"
    )
    for statement, verdict in KNOWN.items():
        assert {row[3][2:] for row in rows if statement in row[0]} == {verdict}, statement


def test_verdicts_follow_the_computation(monkeypatch):
    assert [figures("", "0.1235", [value]).verdict for value in (0.12346, 0.1237)] == [HOLDS, MISPRINT]
    assert [corrected("", "", "", *outcome, "").verdict for outcome in [(1, 1), (0, 1), (0, 0)]] == [
        HOLDS,
        MISPRINT,
        FAILS,
    ]
    monkeypatch.setattr(naik, "t_value", lambda *_, **__: 1)
    assert naik.SECTIONS[-1](Plan(2, 1)).claims[-1].verdict == FAILS
