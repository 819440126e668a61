"""Antonov and Ermakov: region mapping and rules with free nodes."""

from typing import Any

import numpy as np

from workbench.estimators.antithetic import Antithetic
from workbench.estimators.base import Estimator
from workbench.estimators.crude import Crude
from workbench.estimators.fixed_node import FixedNodeRule, sample_errors
from workbench.estimators.region_mapping import RegionMapping
from workbench.estimators.six_node import SixNodeRule, successive_terms
from workbench.plots.convergence import study_chart
from workbench.plots.cubature import border_chart
from workbench.plots.projections import histogram_chart
from workbench.plots.styles import FAULT, HALTON, MONTE_CARLO, VARIANTS
from workbench.points.halton import Halton
from workbench.points.pseudorandom import PseudoRandom
from workbench.problems.examples.catalogue import catalogue
from workbench.problems.integral import Integral
from workbench.reproduce.caflisch_moskowitz import CRUDE, SIZES
from workbench.reproduce.claims import Claim, Plan, Section, comparison_table, corrected, figures, gain, last, tested
from workbench.studies.convergence.result import Study
from workbench.studies.integral.call import integrate
from workbench.transforms.base import sum_over_nodes
from workbench.ui.scene import Scene, Table

TITLE = "Antonov and Ermakov: Variance reduction via region mapping"
_FREE_NODES = [1, 2, 4, 8, 16, 32, 256]
_STYLES = {
    "crude, pseudorandom": MONTE_CARLO,
    "rule, pseudorandom": VARIANTS["rule, pseudorandom"],
    "crude, Halton": CRUDE,
    "rule, Halton": VARIANTS["rule"],
}


def _theorem(plan: Plan) -> Section:
    swap, stretch = (lambda x: (1 - x) / (1 + x)), (lambda x: 2 / (1 + x) ** 2)
    rule = RegionMapping([swap], jacobians=[stretch], weight=lambda x: 3**0.5 * x)
    value, exact = integrate(np.exp, 4096, dimension=1, estimator=rule, seed=plan.seed).value, 3**0.5
    x = (np.arange(4096) + 0.5) / 4096
    as_printed = np.mean(
        3 * x**2 * 3**0.5 * x * (np.exp(x) + stretch(x) * np.exp(swap(x))) / (3 * x**2 + 3 * swap(x) ** 2 * stretch(x))
    )
    # A group is cyclic only if some element has the order of the whole.
    signs = 2 * Antithetic(kind="full").nodes(np.ones((1, 10)))[0] - 1
    order = next(k for k in range(1, len(signs) + 1) if (signs**k == 1).all())
    claims = [
        corrected(
            "Theorem 1's weights give an unbiased estimate",
            "φ₁(x₁) in every weight",
            f"∫ √3·x·eˣ = {exact:.5f}; the mean is {as_printed:.5f} as printed, {value:.5f} with φ₁(xᵢ)",
            abs(as_printed - exact) < 1e-4,
            abs(value - exact) < 1e-4,
            "The weight of node i has φ₁(xᵢ). The test uses T(x) = (1 − x)/(1 + x), whose Jacobian is not 1.",
        ),
        tested(
            "Remark 1: the sign changes form a cyclic group",
            "cyclic, of order 2ᵈ",
            f"{len(signs):,} elements, none of order above {order}",
            order == len(signs),
            "For d = 10.",
            "The group is (Z₂)ᵈ. The formula holds for any finite group, so nothing else changes.",
        ),
    ]
    return Section("The rule with one free node", Scene(), claims)


def _example_1(plan: Plan) -> Section:
    problem, full = catalogue.at("two-normals", 10), Antithetic(kind="full")
    u = Halton(10).points(256, start=1)
    # The printed column takes points of [0, 1]^d as they are, as free nodes in [−1, 1]^d.
    means = sum_over_nodes(problem, full.nodes((u + 1) / 2)).cumsum() / np.arange(1, 257)
    rules = {"full": full, "centre": Antithetic(), "crude": Crude()}
    study = plan.study(problem, {label: (PseudoRandom(), rule) for label, rule in rules.items()}, _FREE_NODES)
    errors = {label: study.errors[label]["rmse"] / problem.exact for label in rules}
    printed, halton = "0.0746 0.0688 0.0589 0.0469 0.0351", means[np.array(_FREE_NODES) - 1]
    pairs: dict[str, Any] = {
        "full: error printed": ([0.3987, 0.3238, 0.1439, 0.1212, 0.0516, 0.0255, 0.0165], errors["full"]),
        "centre: error printed": ([0.4373, 0.4336, 0.1911, 0.0432, 0.0532, 0.15, 0.0319], errors["centre"]),
        "Halton: value printed": ([*printed.split(), "–", "–"], halton),
    }
    residuals = np.abs(halton[:5] - problem.exact)
    falls = (np.diff(residuals) < 0).all()
    per_node, dearer = gain(study, "full", "crude"), 32 / gain(study, "full", "crude")
    claims = [
        figures("The true value, d = 10", "0.02387006", [problem.exact]),
        figures("Full antithetic with 1, 2, 4, 8, 16 Halton nodes", printed, halton[:5]),
        tested("Their residual falls steadily", "monotone", ", ".join(f"{r:.3f}" for r in residuals), falls),
        tested(
            "Mirroring never raises the variance",
            "never worse",
            f"for each free node, {per_node:.1f} times as accurate",
            per_node > 1,
            f"But for each evaluation, 1,024 mirrors have {dearer:.0f} times the error of crude sampling.",
        ),
    ]
    notes = [
        "The test function is not given; two unit normal densities at ½ and −⅓ add up to both printed true values.",
        f"Random columns are relative errors: single draws in the paper, the RMSE of {plan.runs} runs here.",
    ]
    table = comparison_table("free nodes", _FREE_NODES, pairs)
    return Section("Example 1: antithetic variates", Scene(notes=notes, tables=[table]), claims)


def _contest(plan: Plan, dimension: int, rule: Estimator) -> Study:
    pairs = [(points, estimator) for points in (PseudoRandom(), Halton()) for estimator in (Crude(), rule)]
    problem = catalogue.at("two-normals", dimension).replace(title=f"{rule.title}, d = {dimension}")
    return plan.study(problem, dict(zip(_STYLES, pairs, strict=True)), SIZES)


def _convergence_claim(study: Study, otherwise: str) -> Claim:
    return tested(
        "Halton points do not converge with this rule",
        "no convergence",
        f"α = {study.rates['rule, Halton']:.2f}, to an error of {last(study, 'rule, Halton'):.1e}",
        study.rates["rule, Halton"] < 0.2,
        f"A rate under 0.2. Crude Halton has {study.rates['crude, Halton']:.2f}.",
        otherwise,
    )


def _example_2(plan: Plan) -> Section:
    problem, u = catalogue.at("two-normals", 5), Halton(5).points(3000, start=1)
    study, errors = _contest(plan, 5, FixedNodeRule()), sample_errors(problem, u)
    first = 2 * FixedNodeRule.free_nodes(u)[:, 0] - 1
    worst = np.argsort(-np.abs(errors))[:30]
    linear = Integral(lambda x: 1 + x @ np.arange(1.0, 6), 5, bounds=(-1, 1), exact=32.0)
    gap = float(np.abs(sample_errors(linear, u)).max())
    far = [
        float((np.abs(sample_errors(problem, x)) > 1).mean())
        for x in (Halton(5).points(2**17, 1), PseudoRandom(5, seed=plan.seed).points(2**17))
    ]
    printed_node = (1, 1, 1, 1, 1, -1)
    claims = [
        figures("The true value, d = 5", "0.2168633", [problem.exact]),
        corrected(
            "The second fixed node",
            str(printed_node),
            f"with (1, 1, 1, 1, −1) the rule misses a linear function by {gap:.0e}",
            len(printed_node) == problem.dimension,
            gap < 1e-10,
            "It has one coordinate too many.",
        ),
        _convergence_claim(study, "They converge, slowly: the weight 32/(1 − a) makes the variance infinite."),
        tested(
            "The cause is that Halton points crowd the border",
            "too close to the border",
            f"samples with an error above 100%: {far[0]:.2%} of Halton's, {far[1]:.2%} of random ones",
            far[0] > 1.5 * far[1],
            "Halton should have half as many again.",
            "Any uniform points reach the border as often.",
        ),
    ]
    charts = [
        study_chart(study, "evaluations", styles=_STYLES),
        border_chart(first, errors, worst, "3,000 Halton nodes", HALTON),
    ]
    rows = [(int(i) + 1, float(first[i]), float(errors[i])) for i in np.flatnonzero(np.abs(errors) > 1)]
    table = Table(["Halton index with an error above 100%", "a", "relative error"], rows)
    return Section("Example 2: the fixed-node rule", Scene(charts, tables=[table]), claims)


def _example_3(plan: Plan) -> Section:
    rule, study = SixNodeRule(), _contest(plan, 10, SixNodeRule())
    x = 2 * rule.nodes(PseudoRandom(6, seed=plan.seed).points(100)) - 1
    terms = x[..., 0], x[..., 1] ** 2 - 1 / 3, x[..., 0] * x[..., 1] ** 2
    gap = max(float(np.abs(term.mean(axis=1)).max()) for term in terms)
    wrong, right = (2 * rule.nodes(u)[:, 1, 0] - 1 for u in (successive_terms(2**14), Halton(2).points(2**14, 1)))
    distances = [float(np.abs(np.sort(each) - np.linspace(-1, 1, len(each))).max()) / 2 for each in (wrong, right)]
    claims = [
        tested(
            "It is exact for linear and square terms",
            "exact",
            f"off by {gap:.0e}",
            gap < 1e-12,
            "On x₁, x₂² and x₁x₂².",
        ),
        _convergence_claim(study, "They converge when each uniform has a coordinate of its own."),
        tested(
            "Quasi-random numbers used as if independent give the wrong distribution",
            "not uniform",
            f"off by {distances[0]:.2f} with successive terms, {distances[1]:.4f} with a coordinate each",
            distances[0] > 0.05,
            "The greatest gap to the uniform distribution function.",
        ),
    ]
    charts = [
        histogram_chart(wrong, "Successive terms of one sequence", FAULT, "a node's coordinate", -1.0),
        histogram_chart(right, "A coordinate for each uniform", HALTON, "a node's coordinate", -1.0),
        study_chart(study, "evaluations", styles=_STYLES),
    ]
    return Section("Example 3: the six-node rule", Scene(charts), claims)


SECTIONS = (_theorem, _example_1, _example_2, _example_3)
