"""A strategy's table, from a file or from memory."""

import os
from typing import Any

import numpy as np

from . import _native, _plays
from ._errors import Error, warn
from ._frames import Frame
from ._options import refuse
from ._progress import Watch


def is_file(data: object) -> bool:
    return isinstance(data, str | os.PathLike)


def action_of(action: Any, options: dict[str, Any]) -> Any:
    """`action_column` is the command's name for `action`."""
    if action is not None and "action_column" in options:
        raise Error("action= and action_column= exclude each other")
    return options.get("action_column", action)


def read(
    path: Any, action: Any, options: dict[str, Any], against: _native.Tree | _native.Table | None, watch: Watch
) -> tuple[_native.Table, dict[str, Any]]:
    """The table, and what the file held."""
    refuse(options, ["names"], "applies only to data in memory")
    table, held = _native.Table.read(path, options | {"action": action_of(action, options)}, against, watch)
    for note in held.pop("doubts"):
        warn(note)
    return table, held


def table(plays: _plays.Plays, options: dict[str, Any], watch: Watch) -> _native.Table:
    table, states = _native.Table.from_columns(plays.states, plays.actions, plays.played, options, watch)
    levels = [] if plays.frame.index is None else [name for name in plays.frame.index.names if name is not None]
    if levels and states < plays.frame.rows and set(map(str, levels)).isdisjoint(plays.frame.cells):
        warn(f"states repeat, and the index {levels} is not part of them; if it should be, pass data.reset_index()")
    return table


def exact_table(
    data: Any, action: Any, options: dict[str, Any], tree: _native.Tree | None, watch: Watch
) -> _native.Table:
    """A table to compare with another policy. If that is a `tree`, an array has its variables.

    A grid would keep only this table's floats apart, and drop further digits. So they go as categories that spell them.
    """
    names = [] if tree is None else [variable["name"] for variable in tree.variables()]
    if "names" not in options and isinstance(data, np.ndarray) and data.shape[1:] == (len(names),):
        options = options | {"names": names}
    plays = _plays.plays(data, action_of(action, options), options)
    states = [own.as_categories() if own.kind == "decimal" else own for own in plays.states]
    return _native.Table.from_columns(states, plays.actions, plays.played, {}, watch)[0]


def states(data: Any, names: list[str], watch: Watch) -> _native.Table:
    """A table of just the states of a frame."""
    frame = Frame(data)
    frame.bind(names)
    return exact_table(frame.select(names), np.zeros(frame.rows, np.int64), {}, None, watch)
