"""stormpy's objects. Storm itself judges the trees."""

import pickle

import pytest
import stormpy

import stratree

DELIVER = {"maximize": "probability", "reach": "delivered"}
DETOUR = """mdp
module detour
  at : [0..4];
  [left] at=0 -> (at'=1);
  [right] at=0 -> (at'=2);
  [back] at=1 | at=2 -> (at'=0);
  [] at=1 -> (at'=3);
  [] at=1 -> 0.5 : (at'=3) + 0.5 : (at'=4);
  [stay] at>=3 -> true;
  [idle] at>=3 -> true;
endmodule
label "one" = at=1;
label "two" = at=2;
label "goal" = at=4;
"""


def build(path, number=float, full=True):
    program = stormpy.parse_prism_program(path)
    return stormpy.build_model[number](program, options=stormpy.BuilderOptions(build_full=full))


def check(model, query, **options):
    return stormpy.model_checking(model, stormpy.parse_properties(query)[0], **options)


def value(model, query):
    return float(check(model, query, environment=stormpy.environments.sound()).get_value(model.initial_states[0]))


def scheduler_for(model, query):
    return check(model, query, extract_scheduler=True).get_scheduler()


@pytest.fixture(scope="module")
def model(data):
    return build(data / "delivery.prism")


@pytest.fixture
def detour(tmp_path):
    (tmp_path / "detour.prism").write_text(DETOUR)
    return build(tmp_path / "detour.prism")


@pytest.mark.parametrize(
    ("options", "query"),
    [
        (DELIVER | {"tolerance": "1%"}, 'P{}=? [F "delivered"]'),
        (DELIVER | {"while_": "!crashed", "max_size": 4}, 'P{}=? [!"crashed" U "delivered"]'),
        ({"minimize": "reward", "reach": "finished", "tolerance": 2}, 'R{}=? [F "finished"]'),
    ],
)
def test_storm_confirms_the_value_of_our_tree(model, options, query):
    result = stratree.solve(model, effort="low", **options)
    assert result.optimal == pytest.approx(value(model, query.format(result.direction[:3])), rel=1e-5)
    assert result.value != pytest.approx(result.optimal, rel=1e-5)
    for point in result.frontier:
        chain = model.apply_scheduler(point.tree.to_scheduler(model))
        assert point.value == pytest.approx(value(chain, query.format("")), rel=1e-5)


def test_storm_confirms_the_chain_of_a_tree_that_draws_moves(model, tmp_path):
    north, chains = stratree.fit({"x": [0]}, ["north"]), [tmp_path / f"chain.{end}" for end in ("prism", "drn", "tra")]
    result = stratree.solve(model, minimize="reward", reach="finished", play=north, fallback="random", chain=chains)
    assert result.drawn_states > 0 and (tmp_path / "chain.sta").exists()
    for chain in (build(chains[0]), stormpy.build_model_from_drn(chains[1])):
        assert value(chain, 'R=? [F "finished"]') == pytest.approx(result.value, rel=1e-5)


def test_a_module_steers_the_model(model, data, tmp_path):
    result = stratree.solve(model, **DELIVER, max_size=3, effort="low", module=tmp_path / "module.prism")
    source = (data / "delivery.prism").read_text() + (tmp_path / "module.prism").read_text()
    (tmp_path / "steered.prism").write_text(source)
    assert value(build(tmp_path / "steered.prism"), 'Pmax=? [F "delivered"]') == pytest.approx(result.value, rel=1e-5)


def test_a_module_that_cannot_be_made_keeps_the_result(detour, tmp_path):
    with pytest.raises(stratree.Error, match="pass chain=") as caught:
        stratree.solve(detour, maximize="probability", reach="goal", module=tmp_path / "module.prism")
    assert caught.value.result.value == pytest.approx(0.5)


def test_a_scheduler_goes_to_a_tree_and_back(model):
    scheduler = scheduler_for(model, 'Pmax=? [F "delivered"]')
    tree = stratree.fit_scheduler(model, scheduler, method="hybrid")
    assert tree.to_scheduler(model).to_str() == scheduler.to_str()
    assert stratree.solve(model, **DELIVER, play=tree).value == pytest.approx(value(model, 'Pmax=? [F "delivered"]'))
    reached = stratree.fit_scheduler(model, scheduler, method="hybrid", coverage="reachable")
    assert reached.rows < tree.rows
    assert model.apply_scheduler(reached.to_scheduler(model)).nr_states == model.apply_scheduler(scheduler).nr_states


def test_an_exact_model_gets_an_exact_scheduler(data):
    model = build(data / "delivery.prism", stormpy.Rational)
    result = stratree.solve(model, **DELIVER, method="hybrid")
    exact = check(model.apply_scheduler(result.tree.to_scheduler(model)), 'P=? [F "delivered"]').get_value(0)
    assert result.value_bounds[0] <= float(exact) <= result.value_bounds[1]


def test_a_saved_tree_must_be_told_where_plays_end(detour):
    tree = stratree.solve(detour, maximize="probability", reach="goal", while_="!two").tree
    lone = stratree.fit({"at": [0, 1, 3, 4]}, ["left", "#2", "stay", "stay"])
    assert value(detour.apply_scheduler(pickle.loads(pickle.dumps(tree)).to_scheduler(detour)), 'P=? [F "goal"]') == 0.5
    assert value(detour.apply_scheduler(lone.to_scheduler(detour)), 'P=? [F "goal"]') == 0.5
    left = stratree.fit({"at": [0]}, ["left"])
    with pytest.raises(stratree.Refuted, match=r"no enabled action in state \d \(at=1\).*until="):
        left.to_scheduler(detour)
    assert value(detour.apply_scheduler(left.to_scheduler(detour, until="one")), 'P=? [F "one"]') == 1
    drawing = stratree.solve(detour, maximize="probability", reach="goal", play=left, fallback="random").tree
    with pytest.raises(stratree.Error, match="draws a move"):
        drawing.to_scheduler(detour)


def test_a_size_that_is_too_small_says_what_helps(tmp_path):
    (tmp_path / "fork.prism").write_text(DETOUR.replace("(at'=2)", "(at'=1)"))
    options = {"maximize": "probability", "reach": "goal", "max_size": 0, "effort": "low"}
    with pytest.raises(stratree.Error, match='raise max_size, or pass fallback="random"'):
        stratree.solve(build(tmp_path / "fork.prism"), **options)
    assert stratree.solve(build(tmp_path / "fork.prism"), **options, fallback="random").tree.size == 0


def test_memory_becomes_a_variable(detour):
    scheduler = scheduler_for(detour, 'Pmax=? [(F "one") & (F "two")]')
    tree = stratree.fit_scheduler(detour, scheduler)
    assert [variable.name for variable in tree.variables] == ["at", "memory"]
    defined = [memory for memory in range(scheduler.memory_size) if scheduler.get_choice(0, memory).defined]
    moves = [scheduler.get_choice(0, memory).get_deterministic_choice() for memory in defined]
    assert set(moves) == {0, 1}
    assert [tree.choose(at=0, memory=memory) for memory in defined] == [["left", "right"][move] for move in moves]


def test_a_randomised_scheduler_needs_support(detour):
    # stormpy cannot make one, so this dresses up a real scheduler and real distributions.
    real = scheduler_for(detour, 'Pmax=? [F "goal"]')

    class Mixed:
        __module__ = "stormpy"
        deterministic, defined, memory_size, to_str = False, True, 1, real.to_str

        def get_memoryless_scheduler_for_memory_state(self, _):
            return self

        def get_choice(self, state):
            return self if state == 1 else real.get_choice(state)

        def get_choice_as_distribution(self):
            first, second = (str(stormpy.models.SchedulerChoice(move).get_choice_as_distribution()) for move in (0, 2))
            return (first[:-1] + second[1:]).replace("1", "0.5")

    with pytest.raises(stratree.Error, match="pass support=True"):
        stratree.fit_scheduler(detour, Mixed())
    assert len(stratree.fit_scheduler(detour, Mixed(), support=True).allowed(at=1)) == 2


def test_a_game_is_solved_for_either_player(tmp_path):
    (tmp_path / "duel.prism").write_text(
        """smg
        player us [safe], [bold] endplayer
        player them [yield], [block] endplayer
        module duel
          at : [0..3];
          [safe] at=0 -> 0.4 : (at'=2) + 0.6 : (at'=3);
          [bold] at=0 -> (at'=1);
          [yield] at=1 -> (at'=2);
          [block] at=1 -> 0.25 : (at'=2) + 0.75 : (at'=3);
        endmodule
        label "won" = at=2;
        """
    )
    game = build(tmp_path / "duel.prism")
    ours = stratree.solve(game, maximize="probability", reach="won")
    assert (ours.value, ours.tree.choose(at=0)) == (pytest.approx(0.4), "safe")
    assert stratree.solve(game, minimize="probability", reach="won", player=1).tree.choose(at=1) == "block"
    with pytest.raises(stratree.Error, match="only for MDPs"):
        ours.tree.to_scheduler(game)


def test_what_does_not_fit_is_refused(model, detour, data):
    scheduler = scheduler_for(detour, 'Pmax=? [F "goal"]')
    with pytest.raises(stratree.Error, match="the scheduler is for 5 states"):
        stratree.fit_scheduler(model, scheduler)
    with pytest.raises(stratree.Error, match="model is a DTMC"):
        stratree.solve(detour.apply_scheduler(scheduler), reach="goal")
    with pytest.raises(stratree.Error, match="no state valuations.*build_full=True"):
        stratree.solve(build(data / "delivery.prism", full=False), **DELIVER)
    with pytest.raises(stratree.Error, match='the tree has the variable "at"'):
        stratree.fit_scheduler(detour, scheduler).to_scheduler(model)
    with pytest.raises(TypeError, match="model must be a sparse model"):
        stratree.solve(stormpy.parse_prism_program(data / "delivery.prism"), **DELIVER)
    with pytest.raises(TypeError, match="scheduler must be"):
        stratree.fit_scheduler(model, check(model, 'Pmax=? [F "delivered"]'))
    scheduler.set_choice(stormpy.models.SchedulerChoice(7), 0)
    with pytest.raises(stratree.Error, match="plays 7 in state 0"):
        stratree.fit_scheduler(detour, scheduler)
