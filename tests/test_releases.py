"""What each release promised still holds. The folders in tests/stored are never rewritten."""

import json

import numpy as np
import pytest

import workbench as wb
from tests import ROOT, STORED, released

RELEASES = sorted(file.parent for file in STORED.glob("*/surface.json"))
pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def promised(release, part):
    return json.loads((release / "surface.json").read_text())[part]


def positional(arguments):
    return [each for each in arguments if each[1] == "POSITIONAL_OR_KEYWORD"]


def test_names_arguments_and_settings(release):
    present = released.names()
    for name, old in promised(release, "names").items():
        new = present[name]
        before, now = old.get("arguments", []), new.get("arguments", [])
        assert positional(now)[: len(positional(before))] == positional(before), name
        assert all(each in now for each in before), name
        assert all(each in before or each[2] is not None or each[1].startswith("VAR") for each in now), name
        assert set(old.get("members", ())) <= set(new.get("members", ())), name
        assert old.get("settings", {}).items() <= new.get("settings", {}).items(), name


def test_flags(release):
    present = released.flags()
    for command, flags in promised(release, "flags").items():
        for flag, old in flags.items():
            new = present[command][flag]
            assert new["default"] == old["default"] and set(old["choices"]) <= set(new["choices"]), (command, flag)


def test_routes_and_url_settings(release):
    present = released.links()
    for route, settings in promised(release, "links").items():
        assert (ROOT / "apps" / f"{route}.py").is_file()
        for name, old in settings.items():
            new = present[route][name]
            assert new["default"] == old["default"] and set(old["options"]) <= set(new["options"]), (route, name)
            if old["bounds"]:
                assert new["bounds"][0] <= old["bounds"][0] and old["bounds"][1] <= new["bounds"][1], (route, name)


def test_seeded_points_keep_their_bits(release):
    assert promised(release, "points").items() <= released.point_digests().items()


def test_seeded_estimates_keep_their_values(release):
    present = released.estimates()
    for name, old in promised(release, "estimates").items():
        # NumPy's exponentials and sums round differently on other processors. A spread magnifies that.
        np.testing.assert_allclose(present[name], old, rtol=1e-6 if name == "race" else 1e-11, err_msg=name)


def test_a_stored_study_opens_whole(release):
    loaded, fresh = wb.load_study(release / "study.json"), released.stored_study()
    assert loaded.complete and (loaded.seed, loaded.replication) == (fresh.seed, fresh.replication)
    for label, curve in fresh.curves.items():
        np.testing.assert_allclose(loaded.curves[label].estimates, curve.estimates, rtol=1e-13)


def test_a_stored_checkpoint_resumes(release, tmp_path):
    file = tmp_path / "checkpoint.json"
    file.write_bytes((release / "checkpoint.json").read_bytes())
    before = wb.load_study(file)
    assert not before.complete and before.rows()
    resumed = released.stored_study(checkpoint=file)
    for label, curve in wb.load_study(release / "study.json").curves.items():
        np.testing.assert_allclose(resumed.curves[label].estimates, curve.estimates, rtol=1e-13)
