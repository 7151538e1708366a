"""Solving models in files."""

import pickle

import pandas as pd
import pytest
from IPython.core.formatters import DisplayFormatter

import stratree

DELIVER = {"maximize": "probability", "reach": "delivered"}


@pytest.fixture(scope="module")
def result(data):
    return stratree.solve(data / "delivery.umb", **DELIVER, tolerance="5%", effort="low")


def test_a_shrunk_tree_is_proved_to_keep_its_value(result):
    assert result.verified and result.bound == pytest.approx(0.95 * result.optimal)
    assert result.bound <= result.value_bounds[0] <= result.value <= result.optimal_bounds[1]
    assert result.tree.size < result.exact_size
    assert f"tree of size {result.tree.size}" in str(result)
    assert pickle.loads(pickle.dumps(result)) == result


def test_each_point_of_the_frontier_has_its_tree(result, data, tmp_path):
    assert [point.tree for point in result.frontier if point.chosen] == [result.tree]
    for point in result.frontier:
        played = stratree.solve(data / "delivery.umb", **DELIVER, play=point.tree)
        assert played.value == pytest.approx(point.value) and len(played.frontier) == 0
    result.frontier.save(tmp_path / "frontier.csv")
    assert list(pd.read_csv(tmp_path / "frontier.csv")["size"]) == list(pd.DataFrame(result.frontier)["size"])
    assert DisplayFormatter().format(result.frontier)[0]["image/svg+xml"].startswith("<svg")


def test_a_played_tree_may_miss_a_bound(result, data, tmp_path):
    result.tree.save(tmp_path / "tree.json")
    assert not stratree.solve(data / "delivery.umb", **DELIVER, play=tmp_path / "tree.json", tolerance=1e-6).verified


def test_a_tree_that_names_a_disabled_action_needs_a_fallback(data):
    north = stratree.fit({"x": [0]}, ["north"])
    with pytest.raises(stratree.Refuted, match="north"):
        stratree.solve(data / "delivery.umb", **DELIVER, play=north)
    assert stratree.solve(data / "delivery.umb", **DELIVER, play=north, fallback="random").drawn_states > 0


def test_a_bound_that_cannot_be_proved_gets_a_warning(data):
    with pytest.warns(stratree.StratreeWarning, match="not verified.*tolerance="):
        assert not stratree.solve(data / "delivery.umb", **DELIVER, tolerance=0, time_limit=0).verified


def test_a_game_is_won_or_lost(data):
    won = stratree.solve(data / "rover.tra", reach="sampled & home", shrink=True, effort="low")
    assert "pass adversary=" in won.notes[0]
    assert won.initial_wins and won.tree.size <= won.exact_size
    assert stratree.solve(data / "rover.tra", reach="sampled & home", play=won.tree).answered_states > 0
    with pytest.raises(stratree.Refuted):
        stratree.solve(data / "rover.tra", avoid="sampled", play=won.tree)
    lost = stratree.solve(data / "delivery.umb", reach="delivered & crashed")
    assert (lost.initial_wins, lost.tree, lost.winning_states) == (False, None, 0)


@pytest.mark.parametrize(
    ("objective", "wins"),
    [
        ({"avoid": "crashed"}, True),
        ({"avoid": "finished"}, False),
        ({"buchi": "finished"}, True),
        ({"buchi": "init"}, False),
        ({"cobuchi": "!init"}, True),
        ({"cobuchi": "!finished"}, False),
        ({"parity": ["finished"]}, True),
        ({"parity": ["init", "finished"]}, False),
    ],
)
def test_each_objective_has_its_meaning(data, objective, wins):
    assert stratree.solve(data / "delivery.umb", method="basic", **objective).initial_wins == wins


def test_a_chain_does_not_replace_the_model(data, tmp_path):
    for end in ("tra", "sta", "lab"):
        (tmp_path / f"rover.{end}").write_bytes((data / f"rover.{end}").read_bytes())
    with pytest.raises(stratree.Error, match="is part of the model"):
        stratree.solve(tmp_path / "rover.tra", reach="sampled", chain=tmp_path / "rover.tra")
    assert (tmp_path / "rover.sta").read_bytes() == (data / "rover.sta").read_bytes()
    stratree.solve(tmp_path / "rover.tra", reach="sampled", chain=tmp_path / "won.drn")
    assert "DTMC" in (tmp_path / "won.drn").read_text()
    assert not stratree.solve(tmp_path / "rover.tra", reach="sampled", adversary="init | !init").initial_wins


def test_specifications_state_their_own_objective(data):
    circuit = stratree.solve(data / "arbiter.aag")
    assert circuit.circuit.startswith("aag ") and not circuit.complete
    assert stratree.solve(data / "arbiter.aag", play=circuit.tree).circuit == circuit.circuit
    assert stratree.solve(data / "arbiter.ehoa", random_env=True).initial_wins
    with pytest.raises(stratree.Error, match="states its own objective"):
        stratree.solve(data / "arbiter.ehoa", reach="goal")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "needs an objective: reach=.*delivered"),
        ({"reach": "goal"}, 'there is no label "goal"'),
        ({"reach": "init", "avoid": "init"}, "reach= and avoid= exclude each other"),
        ({"reach": "init", "tolerance": "1%"}, "tolerance= needs maximize= or minimize="),
        ({"reach": "init", "random_env": True}, "random_env= applies only to HOA"),
        ({"maximize": "probability"}, "pass reach="),
        ({"minimize": "reward"}, "pass reach= or discount="),
        ({"maximize": "time", "reach": "init"}, 'maximize must be one of "probability", "reward"'),
        ({"minimize": "reward", "reach": "finished", "reward": "cost"}, "choose one with reward="),
        (DELIVER | {"minimize": "reward"}, "maximize= and minimize= exclude"),
        (DELIVER | {"avoid": "crashed"}, "avoid= applies only to winning"),
        (DELIVER | {"reward": "minutes"}, "reward= applies only to a reward"),
        (DELIVER | {"tolerance": "-1%"}, "tolerance must be a share"),
        (DELIVER | {"tolerance": 0.1, "bound": 0.1}, "tolerance= and bound= exclude"),
        (DELIVER | {"bound": 2}, "better than the optimum"),
        (DELIVER | {"max_size": -1}, "max_size must be a whole number"),
        (DELIVER | {"chain": "chain.txt"}, "chain= must end in"),
        (DELIVER | {"max_states": 10}, "raise max_states"),
        (DELIVER | {"states": "m.sta"}, "leave out states="),
        (DELIVER | {"shrink": True, "view": "membership"}, "policy view"),
    ],
)
def test_a_bad_option_is_named(data, options, message):
    with pytest.raises(stratree.Error, match=message):
        stratree.solve(data / "delivery.umb", **options)
