"""Comparing policies."""

import itertools

import pandas as pd
import pytest

import stratree


def policy(limit, speeds=(0.12, 0.87, 2.31)):
    rows = [(x, speed, "pump" if x + speed < limit else "rest") for x in range(8) for speed in speeds]
    return pd.DataFrame(rows, columns=["x", "speed", "action"])


def forms(frame, folder):
    folder.mkdir()
    tree = stratree.fit(frame, method="hybrid")
    frame.to_csv(folder / "policy.csv", index=False)
    tree.save(folder / "tree.json")
    return {"frame": frame, "file": folder / "policy.csv", "tree": tree, "saved": folder / "tree.json"}


def test_every_form_of_two_policies_gives_the_same_difference(tmp_path):
    old, new = policy(3), policy(5)
    differs = old["action"] != new["action"]
    firsts, seconds = forms(old, tmp_path / "old"), forms(new, tmp_path / "new")
    for one, other in itertools.product(firsts, seconds):
        for over in [old[["x", "speed"]], firsts["file"]] if {one, other} <= {"tree", "saved"} else [None]:
            difference = stratree.diff(firsts[one], seconds[other], over=over, method="hybrid")
            assert (difference.compared, difference.differing, difference.is_empty) == (24, differs.sum(), False)
            assert [(change.first, change.second) for change in difference.changes] == [(["rest"], ["pump"])]
            assert list(difference.region.predict(old) == "differs") == list(differs), (one, other)
    assert stratree.diff(firsts["tree"], old).is_empty
    assert str(stratree.diff(firsts["tree"], firsts["tree"])).startswith("no difference")


def test_floats_are_matched_with_all_their_digits(tmp_path):
    policy(3, [0.13, 0.87]).to_csv(tmp_path / "near.csv", index=False)
    for near in (policy(3, [0.13, 0.87]), tmp_path / "near.csv"):
        difference = stratree.diff(policy(3, [0.12, 0.87]), near)
        assert (difference.compared, difference.only_in_first, difference.only_in_second) == (8, 8, 8)


def test_states_apply_only_to_two_trees(tree, frame):
    with pytest.raises(stratree.Error, match="over= applies only to two trees"):
        stratree.diff(tree, frame, over=frame)


def test_booleans_match_however_a_file_spells_them(tmp_path):
    frame = pd.DataFrame({"x": [0, 1, 2], "action": [True, False, True]})
    frame.to_csv(tmp_path / "frame.csv", index=False)
    forms = [frame, tmp_path / "frame.csv", stratree.fit(frame), stratree.fit(tmp_path / "frame.csv")]
    assert all(stratree.diff(*pair).is_empty for pair in itertools.product(forms, forms))
    forms[3].verify(frame)
