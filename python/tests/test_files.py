"""Learning from strategy files."""

import gzip
import pickle
import re

import pytest

import stratree


def test_a_scheduler_comes_with_what_was_skipped(data):
    tree = stratree.fit(data / "courier.storm.json", effort="low")
    assert tree.rows == 53 and set(tree.report.legend) == set(tree.actions) == {"east", "north", "plug", "ramp"}
    assert "skipped 24" in tree.report.summary
    tree.verify(str(data / "courier.storm.json"))


def test_a_good_bad_table_without_action_columns_judges_rows(tmp_path):
    (path := tmp_path / "pairs.csv").write_text("x,move,label\n0,0,Good\n0,1,Bad\n1,0,Bad\n1,1,Good\n")
    judge = stratree.fit(path)
    assert (judge.view, judge.actions, judge.choose(x=1, move=0)) == ("membership", ("Bad", "Good"), "Bad")
    assert list(judge.predict({"x": [0, 1], "move": [0, 0]})) == ["Good", "Bad"]
    chooser = stratree.fit(path, action_column="move")
    assert chooser.predict({"x": [0, 1]}).tolist() == [0, 1]
    assert chooser.allowed(x=1, move=0) == []


def test_reading_options_reach_the_reader(tmp_path):
    (path := tmp_path / "table.gz").write_bytes(gzip.compress(b"0;1,000;7;a\n0;2,000;8;b\n"))
    options = {"header": False, "delimiter": ";", "decimal_mark": "comma", "format": "csv", "config": False}
    tree = stratree.fit(path, ignore="x_0", categorical=["x_2"], **options)
    assert [(variable.name, variable.range) for variable in tree.variables] == [("x_1", (1, 2)), ("x_2", None)]


@pytest.mark.parametrize(
    ("text", "states"),
    [
        ("0,0,1\n1,1,2\n", 2),
        ("level;valve\n1,000;open\n2,000;shut\n", 2),
        ("cell,q_left,q_right\n0,0.25,0.5\n1,0.75,0.5\n", 2),
        ("gear,action\n1,a\n2,a\n3,b\ntop,b\n", 4),
        ("(0,1)=0.5:up+0.5:down\n", 1),
    ],
)
def test_advice_names_arguments_that_work(tmp_path, text, states):
    (path := tmp_path / "strategy.txt").write_text(text)
    with pytest.raises((stratree.ReadError, stratree.StratreeWarning)) as caught:
        stratree.fit(path)
    assert "--" not in str(caught.value)
    name, value = re.search(r'pass (\w+)=(True|False|"[^"]*")', str(caught.value)).groups()
    assert stratree.fit(path, **{name: {"True": True, "False": False}.get(value, value.strip('"'))}).rows == states


def test_values_tuples_and_code_pages_are_read(tmp_path):
    (path := tmp_path / "q.csv").write_bytes('клетка,да,нет\n"(0, 1)",1,2\n"(0, 2)",3,3\n'.encode("cp1251"))
    tree = stratree.fit(path, best="min", value_column=["да", "нет"], unpack="клетка", encoding="windows-1251")
    assert [tree.allowed([0, column]) for column in (1, 2)] == [["да"], ["да", "нет"]]


def test_an_error_has_its_place_even_in_another_process(tmp_path):
    (path := tmp_path / "table.csv").write_text("x,y,action\n1,2,a\n3,,b\n")
    with pytest.raises(stratree.ReadError, match="table.csv, line 3, column 2") as caught:
        stratree.fit(path)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.path, error.line, error.column, str(error)) == (str(path), 3, 2, str(caught.value))


def test_a_likely_misread_is_a_warning(tmp_path):
    (path := tmp_path / "table.csv").write_text("cell,q_left,q_right\n0,0.25,0.5\n1,0.75,0.5\n")
    with pytest.warns(stratree.StratreeWarning, match='pass best="max"'):
        stratree.fit(path)
    assert "the values were taken from" in stratree.fit(path, best="max").report.summary


@pytest.mark.parametrize("function", [stratree.fit, stratree.load, stratree.solve])
def test_the_system_s_errors_are_python_s_own(tmp_path, function):
    with pytest.raises(FileNotFoundError) as caught:
        function(tmp_path / "absent")
    assert caught.value.filename == str(tmp_path / "absent")


def test_a_file_of_another_kind_names_its_function(data, tree, tmp_path):
    tree.save(tmp_path / "tree.json")
    with pytest.raises(stratree.ReadError, match="use stratree.load"):
        stratree.fit(tmp_path / "tree.json")
    with pytest.raises(stratree.ReadError, match="use stratree.solve"):
        stratree.fit(data / "rover.tra")
