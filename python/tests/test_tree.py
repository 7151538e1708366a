"""Asking, checking, saving and showing a tree."""

import copy
import html
import pickle
import re
import runpy
from xml.etree import ElementTree

import numpy as np
import pytest
from IPython.core.formatters import DisplayFormatter

import stratree

STATE = {"level": 4, "busy": False, "heat": 24.75, "season": "summer"}


def texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).findall(".//{*}text")]


def test_a_state_may_be_given_in_many_ways(tree, frame):
    assert tree.choose(**STATE) == tree.choose(STATE) == tree.choose(list(STATE.values())) == "vent"
    assert tree.choose(STATE, busy=np.True_) == "rest"
    assert [tree.choose(row) for _, row in frame.iterrows()] == list(frame["action"])
    assert [tree.choose(row) for row in frame.itertuples()] == list(frame["action"])
    assert stratree.fit({"state": [0, 1], "self": [0, 0]}, ["a", "b"]).choose(state=1, self=0) == "b"


@pytest.mark.parametrize(
    ("change", "kind", "message"),
    [
        ({"lvl": 1}, stratree.Error, 'no variable "lvl"'),
        ({"level": 1.5}, stratree.Error, '"1.5" is no value of "level"'),
        ({"level": 10**400}, stratree.Error, 'is no value of "level"'),
        ({"level": None}, stratree.Error, "the value of 'level' is missing"),
        ({"heat": np.nan}, stratree.Error, "the value of 'heat' is missing"),
        ({"season": "spring"}, stratree.Error, 'no value of "season"; expected one of'),
        ({"level": [1]}, TypeError, "the value of 'level' must be a number"),
    ],
)
def test_a_bad_state_names_its_variable(tree, change, kind, message):
    with pytest.raises(kind, match=message):
        tree.choose(**STATE | change)


def test_a_state_needs_all_its_variables(tree):
    with pytest.raises(stratree.Error, match='"busy" is missing'):
        tree.choose(level=1)
    with pytest.raises(stratree.Error, match="a value for each of"):
        tree.choose([1, 2])


def test_an_explanation_has_the_tests_and_their_values(tree):
    explanation = tree.explain(STATE)
    assert "heat = 24.75" in explanation and "=> vent" in explanation and repr(explanation) == explanation


def test_predicting_matches_columns_by_name(tree, frame):
    assert list(tree.predict(frame[frame.columns[::-1]])) == list(frame["action"])
    assert list(tree.predict(frame.drop(columns="action").to_numpy())) == list(frame["action"])
    assert list(tree.predict(frame.loc[frame.index.repeat(200)])) == list(frame["action"].repeat(200))
    assert tree.predict(frame[:0]).shape == (0,)
    assert list(stratree.fit({"x": [0, 1], "idle": [0, 0]}, ["a", "b"]).predict({"x": [1]})) == ["b"]
    with pytest.raises(stratree.Error, match="the tree needs 'busy', but the columns are"):
        tree.predict(frame.drop(columns="busy"))
    with pytest.raises(stratree.Error, match="the array has 2 columns"):
        tree.predict(np.zeros((1, 2)))


def test_a_value_that_cannot_be_taken_is_an_error_unless_strict_is_off(tree):
    states = {"level": [4, 2.4, 2.6], "busy": [0, 0, 0], "heat": [1e300, 0, 25], "season": ["summer", "summer", "fall"]}
    for column, row in [("level", 1), ("heat", 0), ("season", 2)]:
        with pytest.raises(stratree.Error, match=f'row {row}, column "{column}"'):
            tree.predict({name: [value] * 3 for name, value in STATE.items()} | {column: states[column]})
    assert list(tree.predict(states, strict=False))[:2] == ["vent", "pump"]
    lone = stratree.fit({"colour": ["red", "green", "blue"]}, ["stop", "go", "go"])
    assert list(lone.predict({"colour": ["pink"]}, strict=False)) == ["go"]


def test_a_difference_is_refuted_with_its_state(tree, frame, tmp_path):
    tree.verify(frame.sample(9, random_state=0))
    with pytest.raises(stratree.Refuted, match="36 of the states have a value that the tree cannot take"):
        tree.verify(frame.replace("winter", "fall"))
    frame.loc[40, "action"] = "fly"
    with pytest.raises(stratree.Refuted, match=r"(?s)1 of 72 states differs.*-> fly, as at \(level=3, "):
        tree.verify(frame)
    frame.to_csv(tmp_path / "frame.csv", index=False)
    with pytest.raises(stratree.Refuted, match="level=3.*the data has fly"):
        tree.verify(tmp_path / "frame.csv")


def test_states_on_one_point_of_the_grid_are_verified_apart():
    tree = stratree.fit({"x": [0.0, 1.0]}, ["a", "b"], determinize=True)
    with pytest.raises(stratree.Refuted, match="x=0.1"):
        tree.verify({"x": [0.0, 0.1]}, ["a", "b"])


def test_exported_python_answers_as_the_tree_does(tree, frame, tmp_path):
    assert tree.export(path=tmp_path / "policy.py") == tree.export("python")
    choose = runpy.run_path(tmp_path / "policy.py")["choose"]
    assert [choose(**state) for state in frame.drop(columns="action").to_dict("records")] == list(frame["action"])


def test_each_target_is_offered(tree):
    assert "pump_choose" in tree.export("c", name="pump")
    assert len({tree.export(target) for target in ["c", "c-header", "rust", "verilog", "dot", "html"]}) == 6
    for arguments, message in [
        ({"to": "java"}, "to must be one of"),
        ({"to": "a.c"}, "pass path="),
        ({}, "to="),
        ({"to": "c", "name": "1"}, "name"),
    ]:
        with pytest.raises(stratree.Error, match=message):
            tree.export(**arguments)


def test_a_tree_survives_saving_and_pickling(tree, tmp_path):
    tree.save(tmp_path / "tree.json")
    pickled = pickle.loads(pickle.dumps(tree))
    assert {stratree.load(str(tmp_path / "tree.json")), pickled, copy.deepcopy(tree)} == {tree}
    assert pickled.report == tree.report and pickled.choose(STATE) == "vent"
    assert [path.name for path in tmp_path.iterdir()] == ["tree.json"]
    with pytest.raises(FileNotFoundError, match="absent/tree.json"):
        tree.save(tmp_path / "absent" / "tree.json")
    with pytest.raises(stratree.Error, match="invalid tree"):
        stratree.Tree.from_json(tree.to_json()[:-9])


def test_trees_of_earlier_releases_open(root):
    paths = [path for path in root.glob("tests/tree/fixtures/*/*.json") if path.stem != "custom_leaf"]
    assert paths
    for tree in map(stratree.load, paths):
        state = [own.categories[0] if own.range is None else own.range[0] for own in tree.variables]
        assert tree.predict([state]).tolist() == [tree.choose(state)]
        assert texts(tree.picture().svg)


def test_a_notebook_shows_the_picture(tree):
    shown, _ = DisplayFormatter().format(tree)
    assert shown["text/plain"] == str(tree)
    assert {"pump", "vent", "yes", "no"} <= set(texts(shown["image/svg+xml"]))
    page = DisplayFormatter().format(tree.page())[0]["text/html"]
    assert html.unescape(re.search('srcdoc="([^"]*)"', page)[1]) == tree.export("html")


def test_a_notebook_shows_the_map(tree, frame, tmp_path):
    held = {"busy": False, "season": "summer"}
    whole = tree.map(("level", "heat"), held, name="tank")
    shown = texts(DisplayFormatter().format(whole)[0]["image/svg+xml"])
    assert {"level", "heat", "vent"} <= set(shown) and "rest" not in shown and "tank" in " ".join(shown)
    part = frame[(frame["level"] != 4) | (frame["heat"] > 20)]
    part.to_csv(tmp_path / "part.csv", index=False, sep=";")
    hatched = tree.map(("level", "heat"), held, table=part.drop(columns="action"))
    assert hatched == tree.map(("level", "heat"), held, table=tmp_path / "part.csv", delimiter=";")
    assert hatched != tree.map(("level", "heat"), held, table=frame)
    assert tree.page(("heat", "level"), table=part).html != tree.page().html
    with pytest.raises(stratree.Error, match='no variable "lvl"'):
        tree.map(("lvl", "heat"))
    with pytest.raises(TypeError, match="axes must be a pair"):
        tree.map("xy")


def test_the_picture_of_a_large_tree_counts_what_it_folds():
    tree = stratree.fit({"x": range(300)}, np.random.default_rng(0).integers(0, 4, 300), method="basic")
    for tests in (0, 7, None):
        shown = texts(tree.picture(tests).svg)
        folded = sum(int(text.split()[0]) for text in shown if "more test" in text)
        assert shown.count("yes") == tree.size - folded == (tree.size if tests is None else tests)


def test_names_stay_text_in_the_picture():
    tree = stratree.fit({"<x>&\0": [0, 1]}, ["</text><script>", "b\uffff"])
    assert "</text><script>" in texts(tree.picture().svg)


def test_no_file_gets_the_name_of_another_format(tree, tmp_path):
    for save, name, message in [
        (tree.save, "tree.svg", "save writes JSON"),
        (tree.save, "tree.C", "save writes JSON"),
        (tree.picture().save, "tree.png", "must end in .svg"),
        (tree.page().save, "tree.svg", "must end in .html"),
        (lambda path: tree.export(path=path), "tree.svg", "use picture"),
    ]:
        with pytest.raises(stratree.Error, match=message):
            save(tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_page_has_a_sandbox_and_a_height(tree):
    assert 'sandbox="allow-scripts" style="width: 100%; height: 300px' in tree.page(height=300)._repr_html_()
    with pytest.raises(stratree.Error, match="height must be"):
        tree.page(height="300px")
