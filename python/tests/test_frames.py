"""Learning from data in memory."""

import decimal
import enum
import re
import typing

import numpy as np
import pandas as pd
import pytest

import stratree


def quick(*arguments, **options):
    return stratree.fit(*arguments, method="hybrid", **options)


def test_a_frame_gives_an_exact_tree(frame):
    tree = stratree.fit(frame, action="action")
    assert list(tree.predict(frame)) == list(frame["action"])
    assert [variable.kind for variable in tree.variables] == ["integer", "boolean", "decimal", "categorical"]
    assert (tree.rows, tree.actions) == (72, ("drain", "pump", "rest", "vent"))
    assert tree.report.lower_bound <= tree.size <= 4


@pytest.mark.parametrize("view", ["policy", "membership"])
@pytest.mark.parametrize("action", [["action"], ["level"], ["heat"], ["busy"], ["heat", "action"]])
def test_a_frame_and_its_file_give_one_tree(frame, tmp_path, action, view):
    frame.to_csv(tmp_path / "frame.csv", index=False)
    ours = quick(frame.sample(frac=1, random_state=0), action, view=view)
    theirs = quick(tmp_path / "frame.csv", action, view=view)
    assert str(ours).lower() == str(theirs).lower()
    assert ours.actions == theirs.actions
    ours.verify(tmp_path / "frame.csv", action)
    theirs.verify(frame, action)


@pytest.mark.parametrize(
    "convert",
    [
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.astype(object),
        lambda frame: frame.astype({"level": "uint8", "heat": "float32", "season": "category", "action": "category"}),
        lambda frame: frame.astype({"level": ">i4", "heat": ">f8"}),
        lambda frame: frame.iloc[::-1],
        lambda frame: frame.to_dict("list"),
        lambda frame: frame.to_dict("records"),
        lambda frame: frame.to_records(index=False),
        lambda frame: frame.assign(heat=[decimal.Decimal(str(heat)) for heat in frame["heat"]]),
        lambda frame: {name: np.array(frame[name].tolist()) for name in frame},
    ],
)
def test_the_way_of_storing_columns_does_not_matter(frame, convert):
    assert quick(convert(frame)) == quick(frame)


def test_arrays_take_their_actions_beside_them():
    states = np.array([(x, y) for x in range(8) for y in range(8)])
    actions = np.where(states[:, 0] < 2 * states[:, 1], 7, -3)
    for given in (states, np.asfortranarray(states), states.tolist(), states / 4):
        for labels in (actions, actions.tolist(), actions[:, None], pd.Series(actions)):
            predicted = quick(given, labels).predict(given)
            assert predicted.dtype == np.int64 and (predicted == actions).all()
    assert quick(states, actions, names=["x", "y"]).choose(y=4, x=1) == 7


def test_labels_that_are_also_names_of_columns_stay_labels():
    assert list(quick(pd.DataFrame([[0, 5], [1, 5]]), [1, 0]).predict(pd.DataFrame([[0, 5], [1, 5]]))) == [1, 0]


@pytest.mark.parametrize(
    "actions",
    [
        [2, 0],
        [True, False],
        [0.1 + 0.2, -1e-7],
        [1.0, 2.0],
        ["1", "0"],
        ["yes", "no"],
        [(1, "a,b"), (2, "c")],
        ["", " "],
    ],
)
def test_actions_come_back_as_they_were_given(actions, tmp_path):
    quick({"x": [0, 1]}, actions).save(tmp_path / "tree.json")
    tree = stratree.load(tmp_path / "tree.json")
    assert repr([tree.choose(x=0), tree.choose(x=1)]) == repr(actions)
    assert tree.predict({"x": [0, 1]}).tolist() == actions
    tree.verify({"x": [0, 1]}, actions)


def test_enums_count_by_name():
    Gear = enum.Enum("Gear", "LOW HIGH")
    assert quick({"gear": list(Gear)}, [1, 2]).choose(gear=Gear.HIGH) == 2


def test_a_state_that_repeats_allows_several_actions():
    data = {"x": [0, 0, 1, 2, 2], "action": ["a", "b", "b", "b", "c"]}
    tree = quick(data)
    assert [tree.allowed(x=x) for x in range(3)] == [["a", "b"], ["b"], ["b", "c"]]
    assert tree.predict_allowed({"x": [2, 1]}).tolist() == [[False, True, True], [False, True, False]]
    small = stratree.fit(data, determinize=True)
    assert (small.size, small.determinized, small.choose(x=0)) == (0, True, "b")
    small.verify(data)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_floats_keep_all_their_digits(dtype):
    states = np.random.default_rng(0).normal(size=(20_000, 2)).astype(dtype)
    actions = (states[:, 0] > 0.3) & (states[:, 1] < -0.1)
    tree = stratree.Tree.from_json(quick(states, actions).to_json())
    assert (tree.predict(states) == actions).all()
    nearest = np.argsort(abs(states[:, 0] - 0.3))[:50]
    assert [tree.choose(states[row]) for row in nearest] == actions[nearest].tolist()


def test_floats_that_no_grid_keeps_apart_need_the_same_actions():
    close = {"k": [1, 1, 1], "x": [0.3, 0.1 + 0.2, 1.0]}
    assert quick(close, ["a", "a", "b"]).rows == 2
    with pytest.raises(stratree.Error, match='rows 0 and 1 have different actions, but in column "x"'):
        quick(close, ["a", "b", "b"])
    assert quick({"x": [0.0, -0.0]}, ["a", "b"]).allowed(x=0) == ["a", "b"]


@pytest.mark.parametrize(
    "cells",
    [
        [1.5, 2.5, np.nan],
        [1, 2, None],
        ["a", "b", None],
        pd.array([1, 2, None], "Int64"),
        pd.array([True, False, None], "boolean"),
        pd.Categorical(["a", "b", None]),
        pd.Categorical([1, 2, None]),
        np.array(["a", "b", pd.NA], object),
    ],
)
@pytest.mark.parametrize("column", ["x", "action"])
def test_a_missing_value_names_its_row_and_column(cells, column):
    columns = {"x": [1, 2, 3], "action": [1, 2, 3], column: cells}
    with pytest.raises(stratree.Error, match=rf"^row 2 \(index 'r'\), column '{column}': the value is missing"):
        quick(pd.DataFrame(columns, index=list("pqr")))
    with pytest.raises(stratree.Error, match=f"^row 2, column '{column}': the value is missing"):
        quick(columns)


@pytest.mark.parametrize(
    ("data", "action", "message"),
    [
        (np.ma.array([[1], [2]], mask=[[0], [1]]), [0, 1], "row 1, column 'x0': the value is missing"),
        ({"x": [1.0, np.inf]}, [0, 1], "row 1, column 'x': inf is not a finite number"),
        ({"x": [1, 2**53]}, [0, 1], "row 1, column 'x': 9007199254740992 is past"),
        ({"x": [0.5, 10**400]}, [0, 1], "row 1, column 'x': 1000.* is past"),
        ({"x": np.array([1, 2**64 - 1], np.uint64)}, [0, 1], "row 1, column 'x': 18446744073709551615 is past"),
        ({"x": [1, "n/a"]}, [0, 1], "row 1, column 'x': 'n/a' is of another kind than 1.*categorical="),
        ({"x": [1, 2], "y": [1]}, [0, 1], "column 'y' has 1 rows, but 'x' has 2"),
        ({"x": [1, 2]}, [0, 1, 2], "there are 2 states, but action= has 3 rows"),
        ({"x": [1, 2]}, [], "there are 2 states, but action= has 0 rows"),
        ({"x": [1, 2], "move": [0, 1]}, None, r"pass action=.*\['x', 'move'\]"),
        ({"x": [1, 2], "move": [0, 1]}, "mvoe", "action= names 'mvoe'.*did you mean 'move'"),
        (pd.DataFrame({"x": [1, 2]}), pd.Series([0, 1], [1, 0]), "index in another order"),
        ({"x": [], "action": []}, None, "there are no rows"),
        ([[1, 2], [3]], [0, 1], "row 1 has 1 values, but the first has 2"),
        (np.arange(2), [0, 1], r"the shape is \(2,\)"),
        (pd.DataFrame([[1, 2]], columns=["x", "x"]), [0], "two columns are called 'x'"),
        ({"x": [1, 2]}, [0.3, 0.1 + 0.2], "0.30000000000000004.* has the same values"),
    ],
)
def test_bad_data_is_an_error_that_names_the_place(data, action, message):
    with pytest.raises(stratree.Error, match=message):
        quick(data, action)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"x": pd.to_datetime(["2020-01-01", "2020-01-02"])}, "column 'x' has the type datetime"),
        ({"x": np.array([1j, 2j])}, "column 'x' has the type complex"),
        ({"x": [(1, 2), (3, 4)]}, "row 0, column 'x'.*not tuple; name the column in unpack="),
        ({"x": 3}, "column 'x' must be a sequence"),
        ({(0, 1): "a", (1, 1): "b"}, "pass its keys and its values"),
        (None, "expected a DataFrame"),
    ],
)
def test_data_of_a_wrong_type_is_a_type_error(data, message):
    with pytest.raises(TypeError, match=message):
        quick(data, [0, 1])


def test_columns_can_be_left_out_or_made_categories(frame):
    frame["note"], frame["id"] = None, 2**60 + frame["level"]
    tree = quick(frame, ignore=["note", "level"], categorical=["id", "heat"])
    assert [variable.name for variable in tree.variables] == ["busy", "heat", "season", "id"]
    assert tree.variables[1].categories == ("17.5", "19.25", "24.75")
    assert list(tree.predict(frame)) == list(frame["action"])
    assert quick({"x": [1, "n/a"]}, [0, 1], categorical="x").choose(x=1) == 0


def test_tuples_unpack_into_variables():
    data = {"cell": [(0, 0.5), [0, 1.5], np.array([1, 0.5])], "action": ["a", "b", "c"]}
    tree = quick(data, unpack="cell")
    assert tree.choose(cell_0=0, cell_1=1.5) == "b"
    assert list(tree.predict(data)) == data["action"]
    with pytest.raises(stratree.Error, match="row 1, column 'cell': there are 1 values, but the first row has 2"):
        quick({"cell": [(0, 1), (2,)]}, [0, 1], unpack="cell")


def test_each_layout_of_action_values_allows_the_best_actions():
    wide = pd.DataFrame({"cell": [0, 1, 2], "left": [0.1, 0.5, np.nan], "right": [0.2, 0.5, -np.inf]})
    long = wide.melt("cell", var_name="action", value_name="q")
    for best, expected in [("max", ["right"]), ("min", ["left"])]:
        for data, action, columns in [
            (wide, None, ["left", "right"]),
            (long, None, "q"),
            (wide[["cell"]], wide[["left", "right"]], None),
        ]:
            tree = quick(data, action, best=best, value_column=columns)
            assert [tree.allowed(cell=cell) for cell in range(3)] == [expected, ["left", "right"], ["right"]]
            tree.verify(data, action, best=best, value_column=columns)
    values = np.random.default_rng(1).random((30, 12))
    states = np.arange(30)[:, None]
    assert (quick(states, values, best="max").predict(states) == values.argmax(axis=1)).all()
    with pytest.raises(stratree.Error, match="best= needs value_column="):
        quick(wide, best="max")
    with pytest.raises(stratree.Error, match="row 2: no action of this state has a value"):
        quick(wide.assign(right=np.nan), best="max", value_column=["left", "right"])
    with pytest.raises(stratree.Error, match="row 0 and row 1 give one action of one state two values"):
        quick(wide.assign(cell=0), best="max", value_column=["left", "right"])


def test_a_state_that_is_left_in_the_index_gets_a_warning(frame):
    with pytest.warns(stratree.StratreeWarning, match=r"\['level'\].*reset_index") as caught:
        quick(frame.set_index("level"))
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("options", "kind", "message"),
    [
        ({"metod": "basic"}, TypeError, "unexpected keyword argument 'metod'; did you mean 'method'"),
        ({"method": "best"}, stratree.Error, "method must be one of \"search\", .*, not 'best'"),
        ({"method": 3}, TypeError, "method must be one of"),
        ({"method": "basic", "effort": "low"}, stratree.Error, 'effort= limits the search, but method="basic"'),
        ({"method": "basic", "leaves": "linear"}, stratree.Error, "has pure leaves"),
        ({"method": "lc-ent", "leaves": "pure"}, stratree.Error, "has classifiers in its leaves"),
        ({"threads": 0}, stratree.Error, "threads must be a number from 1 to 1024, not 0"),
        ({"threads": -1}, stratree.Error, "threads must be"),
        ({"threads": True}, TypeError, "threads must be"),
        ({"time_limit": float("nan")}, stratree.Error, "time_limit must be a number of seconds"),
        ({"determinize": "yes"}, TypeError, "determinize must be True or False"),
        ({"determinize": True, "view": "membership"}, stratree.Error, "determinize= chooses"),
        ({"expression": "level +"}, stratree.Error, "in the expression"),
        ({"progress": "yes"}, TypeError, "progress must be"),
        ({"delimiter": ";"}, stratree.Error, "delimiter= applies only to a file"),
        ({"header": False}, stratree.Error, "header= applies only to a file"),
        ({"ignore": "action"}, stratree.Error, "ignore= leaves out 'action'"),
        ({"names": ["a"]}, stratree.Error, "names= must list one name for each of the 5 columns"),
    ],
)
def test_a_bad_option_is_named(frame, options, kind, message):
    with pytest.raises(kind, match=message):
        stratree.fit(frame, **options)


@pytest.mark.parametrize("name", ["method", "effort", "predicates", "leaves"])
def test_the_types_list_each_value_that_the_crate_takes(frame, name):
    with pytest.raises(stratree.Error) as caught:
        stratree.fit(frame, **{name: "?"})
    taken = re.findall('"([^"]+)"', str(caught.value))
    assert taken and set(taken) <= set(typing.get_args(getattr(stratree._options, name.title())))


def test_learning_options_reach_the_learner():
    frame = pd.DataFrame([(x, y, x * 3 < y * 2) for x in range(12) for y in range(12)], columns=["x", "y", "action"])
    assert stratree.fit(frame, method="basic").size > 5
    assert stratree.fit(frame, method="basic", expression="3 * x - 2 * y").size == 1
    assert stratree.fit(frame, leaves="pure", predicates="linear", effort="low").size == 1
    assert stratree.fit(frame, leaves="pure", time_limit=0).report.stop == "time_limit"
    assert len({stratree.fit(frame, leaves="pure", effort="low", threads=threads) for threads in (1, 3)}) == 1


def test_actions_that_are_still_in_the_frame_are_no_variable(frame):
    for actions in (frame["action"], frame["action"].to_numpy(), frame[["action"]]):
        assert quick(frame, actions) == quick(frame)
    values = pd.DataFrame({"x": [0, 1], "left": [1, np.nan], "right": [0.0, 2.0]})
    assert [own.name for own in quick(values, values[["left", "right"]], best="max").variables] == ["x"]
    previous = pd.DataFrame({"action": ["a", "b"]})
    assert quick(previous, pd.Series(["b", "a"], name="action")).choose(action="a") == "b"
    labels = pd.DataFrame({"class": ["a", "b"]})
    assert stratree.TreeClassifier().fit(labels, ["a", "b"]).score(labels, ["a", "b"]) == 1


def test_columns_may_have_several_levels(frame):
    nested = pd.concat({"run": frame}, axis=1)
    assert list(quick(nested, ("run", "action")).predict(nested)) == list(frame["action"])


def test_a_cell_of_several_actions_gets_advice():
    for cells in ([["a", "b"], ["a"]], [{"a", "b"}, {"a"}]):
        with pytest.raises(TypeError, match="row 0, column 'action'.*explode"):
            quick({"x": [0, 1], "action": cells})


def test_a_category_may_be_any_object():
    frame = pd.DataFrame({"bin": pd.cut([1, 5, 9], 3), "x": 0, "y": 0, "action": ["a", "b", "c"]})
    tree = quick(frame)
    assert [tree.choose(row) for _, row in frame.iterrows()] == ["a", "b", "c"]
    assert "<title>b</title>" in tree.map(at={"bin": frame["bin"][1]}).svg


def test_quadratic_tests_find_a_disc_and_report_their_limits():
    states = np.array([(x, y) for x in range(-12, 13) for y in range(-12, 13)])
    inside = (states**2).sum(axis=1) <= 80
    tree = stratree.fit(states, inside, predicates="quadratic", leaves="pure", effort="low")
    assert (tree.size, list(tree.report.limits)) == (1, []) and (tree.predict(states) == inside).all()
    wide = np.random.default_rng(0).integers(0, 5, (40, 30))
    limits = quick(wide, wide[:, 0] * wide[:, 1] > 3, predicates="quadratic").report.limits
    assert any("at most 24" in limit for limit in limits)
