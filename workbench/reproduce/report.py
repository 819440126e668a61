"""The report of `qmc-workbench reproduce`."""

from collections import Counter
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Any

from workbench.common.arguments import whole_number
from workbench.common.output import check_target
from workbench.common.settings import resolve_seed
from workbench.engine.progress import Progress
from workbench.report.document import Document
from workbench.reproduce import antonov_ermakov, caflisch_moskowitz, dimov_georgieva, lei, naik
from workbench.reproduce.claims import FAILS, HOLDS, MISPRINT, Claim, Plan
from workbench.ui.markup import code_html, table_html
from workbench.ui.scene import Table
from workbench.version import __version__

PAPERS = (caflisch_moskowitz, lei, dimov_georgieva, naik, antonov_ermakov)
_MARKS = {HOLDS: ("✓", "#009E7322"), MISPRINT: ("✎", "#E69F0033"), FAILS: ("✗", "#D55E0033")}


def _claims_html(claims: Sequence[Claim]) -> str:
    def row(claim: Claim) -> str:
        mark, color = _MARKS[claim.verdict]
        texts = "".join(f"<td>{escape(text)}</td>" for text in claim[:3])
        verdict = f'<td style="background: {color}; white-space: nowrap">{mark} {claim.verdict}</td>'
        return f"<tr>{texts}{verdict}<td>{escape(claim.why)}</td></tr>"

    header = "".join(f"<th>{name}</th>" for name in ("claim", "printed", "computed", "verdict", "why"))
    table = f"<table><tr>{header}</tr>{''.join(map(row, claims))}</table>"
    return f'<div class="scroll" style="max-height: none">{table}</div>'


def write_reproduction(path: str | Path, runs: int = 75, seed: int = 1, executor: Any = None) -> Counter[str]:
    """Compute every table and figure, write the report, and count the verdicts."""
    plan = Plan(whole_number(runs, "--runs", 2, 1000), resolve_seed(seed), executor)
    document = Document("Five papers, recomputed")
    check_target(path)
    parts: list[str] = []
    counts = {paper.TITLE: Counter[str]() for paper in PAPERS}
    done, total = 0, sum(len(paper.SECTIONS) for paper in PAPERS)
    with Progress("reproducing", show=True) as bar:
        for paper in PAPERS:
            parts.append(f"<h2>{escape(paper.TITLE)}</h2>")
            for compute in paper.SECTIONS:
                bar.update(done / total, paper.TITLE.partition(":")[0])
                title, scene, claims = compute(plan)
                counts[paper.TITLE].update(claim.verdict for claim in claims)
                parts += [f"<h3>{escape(title)}</h3>", document.scene_html(scene, folds=False), _claims_html(claims)]
                done += 1
        bar.update(1.0)
    summary = Table(["paper", *_MARKS], [(title, *(found[v] for v in _MARKS)) for title, found in counts.items()])
    introduction = (
        f"<p>Each verdict comes from the computation beside it, by the test that its last column names. A misprint "
        f"fails as printed and holds once corrected. Studies have {runs} runs; those of Halton points are successive "
        f"blocks from index 1, as in the papers, and α is the rate in error ≈ c·N<sup>−α</sup>. "
        f"Made by QMC Workbench {__version__} with:</p>"
    ) + code_html(f"qmc-workbench reproduce --runs {runs} --seed {seed}")
    document.write(introduction + table_html(summary) + "".join(parts), path)
    return sum(counts.values(), Counter())
