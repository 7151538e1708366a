"""A frame as a strategy: which columns are the state, and which actions are played."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._columns import Column, Converter, as_array, distinct_rows
from ._errors import Error
from ._frames import Frame, labelled_columns, matrix
from ._options import FileOptions, refuse


@dataclass(frozen=True)
class Plays:
    """Pairs of a state and an action."""

    frame: Frame
    states: list[Column]
    actions: list[Column]
    """The distinct actions."""
    played: NDArray[np.int64]
    """For each pair, its position among those."""


def plays(data: Any, action: Any, options: Mapping[str, Any]) -> Plays:
    refuse(options, FileOptions.__annotations__, "applies only to a file")
    frame = Frame(data, options.get("names"))
    if frame.rows == 0:
        raise Error("there are no rows; a tree needs at least one")
    parts = {name: frame.unpack(name) for name in frame.named("unpack", options.get("unpack"))}
    ignored, categorical, valued = (
        frame.named(own, options.get(own)) for own in ("ignore", "categorical", "value_column")
    )
    if (best := options.get("best")) not in (None, "max", "min"):
        raise Error(f'best must be "max" or "min", not {best!r}')
    if valued and best is None:
        raise Error('value_column= needs best="max" or best="min"')
    if len(valued) > 1 and action is not None:
        raise Error("action= does not go with a value_column= for each action, whose names are the actions")

    source, own = (
        (frame, []) if len(valued) > 1 else _action_columns(frame, action, parts, best is not None and not valued)
    )
    used = valued + (own if source is frame else [])
    if clashes := set(ignored) & {*used, *categorical}:
        raise Error(f"ignore= leaves out {min(clashes)!r}, which another argument uses")
    if source is not frame:
        # In fit(frame, frame["action"]), the column is no variable. A tree would only look its answer up there.
        used += [name for name in own if name in frame.cells and _are_equal(frame.cells[name], source.cells[name])]
    states = [frame.column(name, name in categorical) for name in frame.cells if name not in used + ignored]
    if best is not None and len(valued) != 1:
        labels = valued or own
        costs = np.concatenate([_costs(source, name, best) for name in labels])
        # The positions of an array's columns are actions that are numbers.
        numbered = Column("action", "integer", np.arange(len(labels), dtype=np.int64))
        listed = Column("action", "categorical", numbered.values, labels) if source.is_labelled or valued else numbered
        rows, played = np.tile(np.arange(frame.rows), len(labels)), np.repeat(numbered.values, frame.rows)
        return _cheapest(frame, states, [listed], played, rows, costs)
    actions = [Converter(name, frame.place, name in categorical).column(_plain(source.cells[name])) for name in own]
    actions, played = distinct_rows(actions, frame.rows)
    if best is not None:
        return _cheapest(frame, states, actions, played, np.arange(frame.rows), _costs(frame, valued[0], best))
    return Plays(frame, states, actions, played)


def _action_columns(
    frame: Frame, action: Any, parts: dict[str, list[str]], are_values: bool
) -> tuple[Frame, list[str]]:
    """The frame that holds the actions or their values, and the names of those columns."""
    known = frame.cells.keys() | parts.keys()
    if isinstance(action, Iterator | set) or (isinstance(action, np.ndarray) and action.ndim == 0):
        raise TypeError(f"action must be a column's name or a sequence, not {type(action).__name__}")
    if isinstance(action, tuple) and str(action) in known:
        action = str(action)
    if action is not None and not _names_columns(action, known, frame.rows):
        source = _separate(action, frame.rows, "" if are_values else "action_")
        if _is_reordered(frame.index, getattr(action, "index", None)):
            advice = "pass action.loc[data.index] to pair rows by label, or action.to_numpy() to pair them by position"
            raise Error(f"action= has the states' index in another order; {advice}")
        return source, list(source.cells)
    if are_values:
        raise Error(f"best= needs value_column=, with each action's column or the one for all; {frame.listing()}")
    if action is None and "action" not in known:
        raise Error(f"pass action=, with the name of a column or the action of each row; {frame.listing()}")
    given = ["action"] if action is None else action if isinstance(action, list | tuple) else [action]
    return frame, frame.named("action", [part for name in given for part in parts.get(str(name), [name])])


def _are_equal(ours: Any, theirs: Any) -> bool:
    """Whether two columns have the same cells, of which some may be missing."""
    return all(str(a) == str(b) for a, b in zip(as_array(ours), as_array(theirs)))


def _is_reordered(ours: Any, theirs: Any) -> bool:
    """Rows are paired by position, where a user of pandas may expect them to be paired by label."""
    return ours is not None and hasattr(theirs, "isin") and not ours.equals(theirs) and bool(theirs.isin(ours).all())


def _names_columns(action: Any, columns: Collection[str], rows: int) -> bool:
    if not isinstance(action, list | tuple):
        return isinstance(action, str) or not hasattr(action, "__len__")
    # A list as long as the frame holds its actions, unless it is a list of distinct columns.
    names = [str(name) for name in action[: len(columns) + 1]]
    if len(action) == rows:
        return len(set(names)) == len(action) < len(columns) and all(name in columns for name in names)
    return any(name in columns for name in names)


def _separate(action: Any, rows: int, prefix: str) -> Frame:
    """The actions that are given beside the states. An array's columns are called `prefix` and a number."""
    if labelled_columns(action) is not None:
        actions = Frame(action)
    elif (array := as_array(action)).ndim == 1 and not isinstance(next(iter(array), None), tuple | list | np.ndarray):
        actions = Frame({getattr(action, "name", None) or "action": action})
    else:
        array = matrix(array if array.ndim > 1 else list(array))
        actions = Frame(array, [f"{prefix}{at}" for at in range(array.shape[1])] if array.shape[1] != 1 else ["action"])
    if actions.rows != rows:
        raise Error(f"there are {rows} states, but action= has {actions.rows} rows")
    return actions


def _plain(cells: Any) -> Any:
    """Actions are categories anyway, and numbers among them are to come back as numbers."""
    categories = getattr(getattr(cells, "dtype", None), "categories", None)
    return np.asarray(cells) if categories is not None and categories.dtype.kind in "biuf" else cells


def _costs(frame: Frame, name: str, best: str) -> NDArray[np.float64]:
    """The values, turned so that less is better. NaN stands for an action that the state does not have."""
    try:
        values = as_array(frame.cells[name]).astype(np.float64)
    except (TypeError, ValueError) as error:
        raise Error(f"column {name!r} must hold the actions' values, which are numbers: {error}") from None
    return -values if best == "max" else values


def _cheapest(
    frame: Frame,
    states: list[Column],
    actions: list[Column],
    played: NDArray[np.int64],
    rows: NDArray[np.intp],
    costs: NDArray[np.float64],
) -> Plays:
    """Of the pairs of a row and an action, those with the least cost in their state."""
    groups = distinct_rows(states, frame.rows)[1][rows]
    least = np.full(groups.max() + 1, np.nan)
    np.fmin.at(least, groups, costs)
    if (lacking := np.isnan(least[groups])).any():
        raise Error(f"{frame.place(int(rows[lacking.argmax()]))}: no action of this state has a value")
    pairs = groups * len(actions[0].values) + played
    order = np.argsort(pairs, kind="stable")
    ours, theirs = order[:-1], order[1:]
    differs = (pairs[ours] == pairs[theirs]) & ((costs[ours] < costs[theirs]) | (costs[ours] > costs[theirs]))
    if differs.any():
        first, second = (frame.place(int(rows[side[differs.argmax()]])) for side in (ours, theirs))
        raise Error(f"{first} and {second} give one action of one state two values")
    kept = np.flatnonzero(costs == least[groups])
    return Plays(frame, [column.take(rows[kept]) for column in states], actions, played[kept])
