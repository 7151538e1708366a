"""stormpy's objects. A model comes over as a UMB file, so that it is read exactly as the command reads it."""

import os
import re
import tempfile
from typing import Any

import numpy as np

from . import _native
from ._errors import Error, ReadError
from ._progress import Watch

_REBUILD = "build it with options=stormpy.BuilderOptions(build_full=True)"


def _require(value: object, argument: str, attribute: str, expected: str) -> None:
    if not type(value).__module__.startswith("stormpy") or not hasattr(value, attribute):
        raise TypeError(f"{argument} must be {expected}, not {type(value).__name__}")


def read(model: Any, options: dict[str, Any], goal: _native.Goal | None, watch: Watch) -> _native.Model:
    _require(model, "model", "transition_matrix", "a sparse model that stormpy has built")
    import stormpy

    if not hasattr(getattr(stormpy, "io", None), "export_to_umb"):
        raise ImportError(f"stratree needs stormpy 2 or later, not {stormpy.__version__}")
    if (kind := model.model_type.name) not in ("MDP", "SMG"):
        raise Error(f"model is a {kind}, but only MDPs and stochastic games have strategies that a tree can play")
    if model.supports_parameters or model.supports_uncertainty:
        raise Error("model has parameters or intervals, but its probabilities must be numbers")
    if not model.has_state_valuations():
        raise Error(f"model has no state valuations, which are what a tree tests; {_REBUILD}")
    export = stormpy.io.UmbExportOptions()
    export.compression = stormpy.io.CompressionMode.NO_COMPRESSION
    export.value_type = stormpy.io.UmbExportValueType.DOUBLE
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path = os.path.join(folder, "model.umb")
        stormpy.io.export_to_umb(model, path, options=export)
        try:
            return _native.Model.read(path, options, goal, watch)
        except ReadError as error:
            raise Error(str(error).replace(path, "model", 1)) from None


def allowed_moves(model: Any, scheduler: Any, support: bool) -> list[list[tuple[int, int]]]:
    """For each memory state, the ascending pairs of a state and the number of a move that is played there."""
    _require(scheduler, "scheduler", "get_choice", "a scheduler of stormpy, such as result.get_scheduler()")
    if not (scheduler.deterministic or support):
        raise Error("the scheduler is randomised; pass support=True to allow each action with a positive probability")
    parts = [scheduler.get_memoryless_scheduler_for_memory_state(at) for at in range(scheduler.memory_size)]
    # Storm checks no index, and only a scheduler's text tells how many states it has.
    states = len(re.findall(r"^ *\d+\s", parts[0].to_str(), re.MULTILINE))
    if states != model.nr_states:
        raise Error(f"the scheduler is for {states} states, but the model has {model.nr_states}")
    return [_moves(part, model.nondeterministic_choice_indices) for part in parts]


def _moves(scheduler: Any, starts: list[int]) -> list[tuple[int, int]]:
    pairs: list[tuple[int, int]] = []
    for state in np.flatnonzero(np.diff(starts) > 1).tolist():
        choice = scheduler.get_choice(state)
        if not choice.defined:
            continue
        if choice.deterministic:
            moves = [choice.get_deterministic_choice()]
        else:
            # A distribution has no methods, and prints as {[probability: move], ...}.
            entries = re.findall(r"\[([^:]*): (\d+)]", str(choice.get_choice_as_distribution()))
            moves = sorted(int(move) for probability, move in entries if probability != "0")
        if not moves or moves[-1] >= starts[state + 1] - starts[state]:
            raise Error(f"the scheduler plays {choice} in state {state}, which has no such move in this model")
        pairs.extend((state, move) for move in moves)
    return pairs


def scheduler(model: Any, tree: _native.Tree, until: str | None) -> Any:
    with Watch() as watch:
        native = read(model, {}, None, watch)
        if model.model_type.name != "MDP":
            raise Error("stormpy has schedulers only for MDPs, and model is a game")
        moves = native.moves(tree, {"until": until}, watch)
    import stormpy

    # Schedulers have no constructor. This query is answered at once, and makes one of the right size.
    [query] = stormpy.parse_properties("Pmax=? [F true]")
    result = stormpy.model_checking(model, query, extract_scheduler=True).get_scheduler()
    choice = stormpy.models.SchedulerChoice[stormpy.Rational if model.is_exact else float]
    choices = {move: choice(move) for move in set(moves)}
    for state, move in enumerate(moves):
        result.set_choice(choices[move], state)
    return result
