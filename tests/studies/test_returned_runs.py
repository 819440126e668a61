import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import workbench as wb
from workbench.problems.named.inputs import Inputs
from workbench.studies.analysis.returned import returned_runs

STATED = {
    "load": stats.lognorm(0.2, scale=1e3),
    "depth": (0.2, 0.3),
    "heat": stats.norm(300, 10),
    "wood": ["oak", "=pine", "01"],
    "bolts": stats.poisson(3),
    "wet": [True, False],
    "length": 4.0,
}
UNITS = {"load": "N", "y": "mm"}
INPUTS = Inputs(STATED, units=UNITS)


def finished(n=64, seed=1):
    runs = wb.design(STATED, n, seed=seed)
    return runs.assign(y=runs.load / runs.depth)


def foreign(n=200):
    runs = pd.DataFrame(INPUTS.by_name(INPUTS.measure.from_unit(np.random.default_rng(1).random((n, 6)))))
    return runs.assign(y=runs.load / runs.depth)


def to_digits(frame, digits):
    return frame.map(lambda cell: float(f"{cell:.{digits}g}") if isinstance(cell, float) else cell)


def test_the_values_of_a_design_never_change():
    runs = wb.design({"a": (0, 1), "b": stats.norm(), "c": 2}, 16, seed=1)
    assert list(runs.columns) == ["run", "design_seed", "a", "b", "c"]
    pinned = [
        [1, 1, 0.7840268154405207, 0.7069323233640818, 2.0],
        [2, 1, 0.10995644271144778, -0.9940135693119194, 2.0],
        [16, 1, 0.7108811781914793, 0.4076451509753491, 2.0],
    ]
    np.testing.assert_allclose(runs.iloc[[0, 1, 15]], pinned, rtol=1e-12)


def test_a_drawn_seed_is_short_and_repeats_the_design():
    runs = wb.design(STATED, 16)
    assert runs.design_seed[0] < 10**9
    assert runs.equals(wb.design(STATED, 16, seed=runs.design_seed[0]))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"inputs": {"run": (0, 1)}}, "another name"),
        ({"inputs": wb.Model("a", {"a": (0, 1)}), "units": {"a": "m"}}, "its own"),
        ({"n": 3}, "at least 16"),
        ({"n": 2**20}, "at most"),
        ({"path": "runs.xls"}, ".csv or .xlsx"),
        ({"after": finished(), "seed": 2}, "has the seed 1"),
        ({"after": finished(), "inputs": STATED | {"depth": (0.2, 0.4)}}, "'depth' differs"),
    ],
)
def test_a_design_refuses(arguments, message):
    with pytest.raises(ValueError, match=message):
        wb.design(**{"inputs": STATED, "n": 16} | arguments)


@pytest.mark.parametrize("name", ["runs.csv", "runs.xlsx"])
@pytest.mark.parametrize("seed", [1, 2**64 - 1])
def test_a_file_grows_and_its_results_are_safe(tmp_path, name, seed):
    path = tmp_path / name
    wb.design(STATED, 16, path=path)
    wb.design(STATED, 16, units=UNITS, after=finished(32, seed), path=path)
    with pytest.raises(ValueError, match="holds results"):
        wb.design(STATED, 16, path=path)
    grown = wb.design(STATED, 16, after=path, path=path)
    pd.testing.assert_frame_equal(
        grown[list(STATED)], wb.design(STATED, 64, seed=seed)[list(STATED)], check_dtype=False
    )
    runs = returned_runs(path, INPUTS, None)
    assert (runs.seed, runs.notes, runs.failures[32:]) == (seed, (), ("y has no value",) * 32)
    np.testing.assert_array_equal(runs.outputs["y"][:32], finished(32, seed).y)
    np.testing.assert_array_equal(runs.x, returned_runs(finished(64, seed), INPUTS, None).x)


def test_a_file_has_units_and_room_for_the_outputs(tmp_path):
    wb.design(wb.Model({"y": "2 * load"}, {"load": (1, 2)}, units=UNITS), 16, path=tmp_path / "runs.csv")
    assert (tmp_path / "runs.csv").read_text().startswith("run,design_seed,load [N],y [mm]\n1,")


def test_a_new_design_follows_runs_that_are_not_ours():
    both = wb.design(STATED, 16, after=wb.design(STATED, 16, after=foreign(), seed=3))
    pd.testing.assert_frame_equal(both[:200][foreign().columns], foreign())
    assert both.load[200:].tolist() == wb.design(STATED, 32, seed=3).load.tolist()
    runs = returned_runs(both, INPUTS, ["y"])
    assert (runs.numbers, runs.is_sample, len(runs.x)) == (None, True, 232)


@pytest.mark.parametrize(
    "rounded",
    [
        lambda runs: runs.round(2),
        lambda runs: to_digits(runs, 2),
        lambda runs: pd.concat([to_digits(runs[:32], 3), runs[32:]]),
        lambda runs: runs.astype({"load": "float32", "depth": "float32"}),
        lambda runs: runs.round(3).astype({"load": "float32", "depth": "float32"}),
    ],
)
def test_a_design_is_recognized_as_people_return_it(tmp_path, rounded):
    table = rounded(finished()).drop(columns="length").assign(who="me").sample(frac=1, random_state=1)
    table = table.rename(columns={"load": " LOAD (N)", "design_seed": "Design seed", "y": "y [mm]"})
    table.wet = table.wet.map({True: "WAHR", False: "FALSCH"})
    table.to_csv(tmp_path / "runs.csv", sep=";", decimal=",", encoding="utf-16")
    for source in (table, tmp_path / "runs.csv", table.to_dict("list")):
        runs = returned_runs(source, INPUTS, ["y"])
        assert (runs.seed, runs.notes, runs.numbers.tolist()) == (1, (), list(range(1, 65)))
        assert runs.x[:, 1].min() > 0.2 and runs.x[:, 1].max() < 0.3
        assert set(runs.other_columns["who"]) == {"me"}
        np.testing.assert_allclose(runs.x[:, 0], rounded(finished()).load, rtol=1e-6)


def test_failed_missing_and_repeated_runs_are_accounted_for():
    table = finished().astype({"y": object})
    table.loc[:3, "y"] = [None, np.inf, "#DIV/0!", "failed"]
    runs = returned_runs(pd.concat([table.drop(4), table[8:10]]), INPUTS, None)
    reasons = ("y has no value", "y is inf", "y is #DIV/0!", "y is failed", "missing from the table", "")
    assert runs.failures[:6] == reasons and np.isnan(runs.outputs["y"]).sum() == 5
    assert runs.x[4, 0] == table.load[4]
    assert runs.notes == ("the table repeats runs 9 and 10; each run counts once",)
    assert returned_runs(runs.to_frame(), INPUTS, None).to_frame().equals(runs.to_frame())
    with pytest.raises(ValueError, match="run 9 is in the table more than once"):
        returned_runs(pd.concat([table, table[8:9].assign(y=0)]), INPUTS, None)


def test_other_runs_come_in_one_order_and_read_back():
    table = foreign().assign(run=range(200))
    table.loc[3, "depth"] = np.nan
    runs = returned_runs(table, INPUTS, None)
    assert runs.numbers is None and runs.is_sample
    assert list(filter(None, runs.failures)) == ["the input depth has no value"]
    for again in (table[::-1], runs.to_frame()):
        other = returned_runs(again, INPUTS, None)
        np.testing.assert_array_equal(other.x, runs.x)
        assert other.failures == runs.failures and (other.other_columns["run"] == runs.other_columns["run"]).all()


def test_milli_is_not_mega():
    table = {"power [mW]": np.linspace(1, 2, 32), "y": np.arange(32.0)}
    with pytest.raises(ValueError, match="is in mW"):
        returned_runs(table, Inputs({"power": (1, 2)}, units={"power": "MW"}), ["y"])


def test_rows_of_units_and_totals_are_no_runs(tmp_path):
    header, *rows = finished().to_csv(index=False).splitlines()
    lines = [header, ",,N,m,K,,,,m,mm", *rows, "Mean,,1000,0.25,300,,3,,4,4000"]
    (tmp_path / "runs.csv").write_text("\n".join(lines))
    runs = returned_runs(tmp_path / "runs.csv", INPUTS, None)
    assert len(runs.numbers) == 64 and "left out line 67" in runs.notes[0]


def test_an_edited_design_is_taken_as_it_stands():
    table = finished()
    table.loc[5, "heat"] = 301.2345
    runs = returned_runs(table, INPUTS, None)
    assert runs.numbers is None and runs.is_sample and "such as run 6" in runs.notes[0]


@pytest.mark.parametrize("table", [finished(), foreign(), to_digits(foreign(), 3)], ids=["ours", "other", "rounded"])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.assign(load=t.load / 1000), "'load' seems to be in other units.* 1000"),
        (lambda t: t.assign(depth=t.depth / 0.0254), "'depth' seems to be in other units.* 39.37"),
        (lambda t: t.assign(heat=t.heat - 273.15), "'heat' seems to be in other units.* -273.15"),
        (lambda t: t.rename(columns={"load": "load [kN]"}), "is in kN"),
        (lambda t: t.rename(columns={"load": "heat", "heat": "load"}), "'load' and 'heat' seem swapped"),
        (lambda t: t.rename(columns={"wood": "heat", "heat": "wood"}), "'heat' and 'wood' seem swapped"),
        (lambda t: t.replace({"wood": {"oak": "elm"}}), "'wood' has 'elm'"),
        (lambda t: t.assign(length=4.1), "constant 4.0"),
        (lambda t: t.assign(bolts=t.bolts.where(t.index != 7, 2.5)), "'bolts' is outside.* 2.5 in row 7"),
        (lambda t: t.rename(columns={"depth": "dept"}), "no column for the input 'depth'; if it is 'dept'"),
        (lambda t: t.assign(z=1), "'y', 'z'"),
        (lambda t: t[:0], "no runs"),
    ],
)
def test_runs_that_do_not_fit_are_refused_with_the_cause(table, change, message):
    with pytest.raises(ValueError, match=message):
        returned_runs(change(table), INPUTS, None)


def test_a_design_shows_that_like_columns_are_swapped():
    stated = {"T": (0, 1), "t": (0, 1)}
    table = wb.design(stated, 16, seed=1).assign(y=1)
    assert returned_runs(table, Inputs(stated), None).seed == 1
    with pytest.raises(ValueError, match="swapped"):
        returned_runs(table.rename(columns={"T": "t", "t": "T"}), Inputs(stated), None)


U = np.random.default_rng(2).random((300, 2))
SWEEP, SQUARE = np.linspace(0, 1, 21), {"a": (0, 1), "b": (0, 1)}


@pytest.mark.parametrize(
    ("inputs", "x", "message"),
    [
        (Inputs(SQUARE), list(itertools.product(SWEEP[::2], repeat=2)), "grid"),
        (Inputs(SQUARE), list(itertools.product([0.125, 0.5, 0.875] * 2, repeat=2)), "'a' takes only 3 values"),
        (Inputs(SQUARE), [(each, 0.5) for each in SWEEP] + [(0.5, each) for each in SWEEP], "one at a time"),
        (Inputs(SQUARE), U * [1, 0.5], "'b' covers only"),
        (Inputs(SQUARE | {"a": stats.norm()}), U * [6, 1] - [3, 0], "'a' spreads more widely"),
        (Inputs(SQUARE | {"a": stats.norm()}), U * [3.46, 1] - [1.73, 0], "'a' has shorter tails"),
        (Inputs(SQUARE | {"a": {0: 0.9, 1: 0.1}}), np.c_[U[:, 0].round(), U[:, 1]], "'a' is [01] in"),
        (Inputs(SQUARE, {("a", "b"): 0.5}), U, "where 0.5 is stated"),
        (Inputs(SQUARE), Inputs(SQUARE, {("a", "b"): 0.5}).measure.from_unit(U), "where none is stated"),
    ],
)
def test_runs_that_are_no_sample_are_accepted_with_a_note(inputs, x, message):
    runs = returned_runs(pd.DataFrame(x, columns=["a", "b"]).assign(y=1), inputs, None)
    assert not runs.is_sample
    assert pd.Series(runs.notes).str.contains(message).all()


@pytest.mark.parametrize("n", [16, 200, 3000])
def test_honest_samples_raise_no_alarm(n):
    more = {
        "rare": stats.bernoulli(0.02),
        "count": stats.poisson(5000),
        "size": [0.125, 1 / 3, 40],
        "wide": stats.lognorm(3),
    }
    inputs = Inputs(STATED | more, {("load", "depth"): 0.9, ("bolts", "wet"): -0.8, ("rare", "size"): 0.7})
    for seed in range(2):
        for u in (np.random.default_rng(seed).random((n, 10)), stats.qmc.LatinHypercube(10, rng=seed).random(n)):
            table = pd.DataFrame(inputs.by_name(inputs.measure.from_unit(u))).assign(y=1.0)
            for rounded in (table, table.round(2), to_digits(table.astype({"count": float}), 3)):
                assert returned_runs(rounded, inputs, None).notes == ()


def test_a_design_that_lost_its_numbers_is_still_a_sample():
    stated = {f"x{j}": (0, 1) for j in range(30)}
    table = wb.design(stated, 256, seed=1)[list(stated)].assign(y=1)
    assert returned_runs(table, Inputs(stated), None).is_sample
