import csv
import json
import os
from contextlib import nullcontext

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import workbench as wb
from tests import STORED
from tests.engine.test_checkpoints import repeated

METHODS = {
    "=cmd|'/c calc'": wb.Sobol(randomize="owen"),
    "blocks": (wb.Halton(), wb.Rejection()),
    "design": wb.Stratified(),
}


def problem(stop_at=None, seen=None):
    seen = [] if seen is None else seen

    def f(x):
        seen.append(len(x))
        if len(seen) == stop_at:
            raise KeyboardInterrupt
        return np.stack([x[:, 0] ** 2, x[:, 0] ** 3], axis=1)

    return wb.Integral(f, 1, exact=[1 / 3, 1 / 4], importance=lambda x: 2 * x[:, 0], ceiling=2)


def study(problem, **options):
    return wb.convergence(problem, METHODS, [16, 512, 40_000], runs=3, **options)


@pytest.mark.filterwarnings("ignore::workbench.errors.WorkbenchWarning")
def test_a_study_loads_whole(tmp_path):
    saved = wb.convergence(
        problem(), METHODS | {"too wide": (wb.VanDerCorput(), wb.SixNodeRule())}, [8, 16], 3, 2**64 - 1
    )
    saved.save(tmp_path / "study.json")
    loaded = wb.load_study(tmp_path / "study.json")
    assert loaded.table.equals(saved.table) and loaded.failures == saved.failures != {}
    assert (loaded.problem, loaded.seed, loaded.replication) == (saved.problem, saved.seed, saved.replication)
    assert np.array_equal(loaded.curves["blocks"].estimates, saved.curves["blocks"].estimates)


def test_csv_keeps_numbers_exact_and_labels_text(tmp_path):
    done = study(problem(), seed=1)
    done.to_csv(tmp_path / "study.csv")
    header, first, *_ = csv.reader((tmp_path / "study.csv").read_text().splitlines())
    assert header == list(done.table) and first[0] == "'=cmd|'/c calc'"
    assert list(map(float, first[1:])) == list(done.rows()[0][1:])


def test_a_failed_save_harms_nothing(tmp_path, monkeypatch):
    def full(_):
        raise OSError("No space left on device")

    (tmp_path / "study.json").write_text("earlier")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        study(problem(), seed=1).save(tmp_path / "study.json")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize("stop_at", [4, 11, 25])
def test_an_interrupted_study_resumes_from_its_file(tmp_path, stop_at):
    file, before, after, whole = tmp_path / "study.json", [], [], []
    with pytest.warns(wb.WorkbenchWarning, match="interrupted"):
        partial = study(problem(stop_at, before), checkpoint=file)
    assert not partial.complete and wb.load_study(file).rows() == partial.rows()
    # So little work is repeated whole, which leaves nothing to warn of.
    is_little = sum(before[:-1]) < 2048
    with nullcontext() if is_little else pytest.warns(wb.WorkbenchWarning, match="have changed.*and agree") as caught:
        resumed = study(problem(seen=after), checkpoint=file)
    again = sum(before[:-1]) - 18 if is_little else repeated(caught)
    assert resumed.complete and resumed.rows() == study(problem(seen=whole), seed=partial.seed).rows()
    # Each call spends 16 + 2 evaluations on recognizing the function; the interrupted block is done again.
    assert sum(before[:-1]) + sum(after) == sum(whole) + 16 + 18 + again


def test_another_studys_checkpoint_is_refused_and_kept(tmp_path):
    file = tmp_path / "study.json"
    study(problem(), seed=1, checkpoint=file)
    content = file.read_bytes()
    for other, seed in ((problem(), 2), (problem().replace(f=lambda x: np.hstack([x, x])), 1)):
        with pytest.raises(ValueError, match="not a checkpoint of this study"):
            study(other, seed=seed, checkpoint=file)
    assert file.read_bytes() == content


def test_a_stored_version_1_checkpoint_opens_and_resumes(tmp_path):
    """Never rewrite this file: it stands for what users have saved."""
    file = tmp_path / "study.json"
    file.write_bytes((STORED / "study-1.json").read_bytes())
    assert not wb.load_study(file).complete and len(wb.load_study(file).table)
    resumed, fresh = study(problem(), checkpoint=file).table, study(problem(), seed=1).table
    np.testing.assert_allclose(resumed["mean"], fresh["mean"], rtol=1e-13)


@settings(max_examples=200)
@given(st.data(), st.sampled_from([None, "x", -1, 2, 1.5, [], [[1]], [1, "a"], {}, True]))
def test_a_damaged_study_gives_our_own_error(tmp_path_factory, data, junk):
    document = json.loads((STORED / "study-1.json").read_text())
    record = data.draw(st.sampled_from([document, document["methods"][0]]))
    record[data.draw(st.sampled_from(sorted(record)))] = junk
    file = tmp_path_factory.getbasetemp() / "damaged.json"
    file.write_text(json.dumps(document))
    try:
        loaded = wb.load_study(file)
    except ValueError as error:
        assert "cannot be read as a study" in str(error)
    else:
        assert len(loaded.table.columns) == 7
