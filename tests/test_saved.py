"""What users stored with a release opens whole. The folders in tests/stored are never rewritten."""

import json
import pickle
import shutil

import numpy as np
import pytest

import workbench as wb
from tests import STORED, saved

RELEASES = sorted(file.parent for file in STORED.glob("*/saved.json"))
pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def recorded(release, part):
    return json.loads((release / "saved.json").read_text())[part]


@pytest.mark.filterwarnings("ignore::workbench.errors.WorkbenchWarning")
@pytest.mark.parametrize("name", saved.INTEGRALS)
def test_an_integral_goes_on_from_its_checkpoint(release, name, tmp_path):
    file, old = shutil.copy(release / "integrals" / f"{name}.json", tmp_path), recorded(release, "integrals")[name]
    result, evaluated = saved.stored_integral(name, checkpoint=file)
    assert result.converged and abs(result.value - saved.INTEGRALS[name].exact) < 2 * abs(result.half_width)
    if name != "automatic-pilot":
        assert saved.numbers_in(result)["value"] == pytest.approx(old["value"], rel=1e-9)
        # These files do not say whether the code has been edited, so a part of their work is repeated.
        assert result.method == old["method"] and evaluated <= old["left"] + 2000 + result.evaluations / 4
    again, evaluated = saved.stored_integral(name, checkpoint=file)
    assert again == result and evaluated < 2000 + result.evaluations / 64


def test_a_lesson_reads_the_same(release):
    assert saved.lesson_content(release / "lesson.md") == recorded(release, "lesson")


def test_pickled_results_keep_their_numbers_and_can_be_shown(release):
    results = pickle.loads((release / "results.pickle").read_bytes())
    for name, old in recorded(release, "results").items():
        result = results[name]
        assert str(result) and pickle.loads(pickle.dumps(result)) == result
        for part, numbers in saved.numbers_in(result).items():
            np.testing.assert_allclose(numbers, old[part], rtol=1e-9, err_msg=f"{name}: {part}")
        if isinstance(result, wb.Result):
            assert "<table" in result._repr_html_()
    for name in ("integral", "study", "indices", "chains", "levels"):
        assert results[name].plot() is not None
    best = results["learned ranking"].best
    assert wb.integrate(best.problem, 256, points=best.points, seed=1).value == pytest.approx(best.value, rel=1e-2)
