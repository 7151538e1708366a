"""DataFrames, mappings of columns and arrays, behind one interface."""

import sys
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._columns import Column, Converter, as_array
from ._errors import Error
from ._options import suggestion

_SHOWN = 12


class Frame:
    """Named columns of one length, which have not been converted yet."""

    def __init__(self, data: Any, names: Sequence[str] | None = None) -> None:
        pandas = sys.modules.get("pandas")
        self.index = data.index if pandas is not None and isinstance(data, pandas.DataFrame) else None
        labelled = labelled_columns(data)
        self.is_labelled = labelled is not None
        if labelled is None:
            array = matrix(data)
            labelled, self.rows = [(f"x{at}", array[:, at]) for at in range(array.shape[1])], len(array)
        else:
            self.rows = _length(labelled)
        own = [str(label) for label, _ in labelled]
        if names is not None and (isinstance(names, str) or len(names) != len(own)):
            raise Error(f"names= must list one name for each of the {len(own)} columns")
        own = own if names is None else [str(name) for name in names]
        for name, count in Counter(own).items():
            if count > 1:
                raise Error(f"two columns are called {name!r}; rename one")
        self.cells = {name: cells for name, (_, cells) in zip(own, labelled)}

    def place(self, row: int) -> str:
        label = row if self.index is None else self.index[row : row + 1].tolist()[0]
        return f"row {row}" + ("" if isinstance(label, int) and label == row else f" (index {label!r})")

    def column(self, name: str, categorical: bool = False) -> Column:
        return Converter(name, self.place, categorical).column(self.cells[name])

    def named(self, argument: str, given: Any) -> list[str]:
        """The columns that an argument names."""
        several = isinstance(given, Iterable) and not isinstance(given, str)
        names = [] if given is None else [str(name) for name in (given if several else [given])]
        for name in names:
            if name not in self.cells:
                raise Error(f"{argument}= names {name!r}, but {self.listing()}{suggestion(name, self.cells)}")
        return list(dict.fromkeys(names))

    def listing(self) -> str:
        more = f" and {len(self.cells) - _SHOWN} more" if len(self.cells) > _SHOWN else ""
        return f"the columns are {list(self.cells)[:_SHOWN]}{more}"

    def bind(self, names: Sequence[str]) -> None:
        """Gives the columns of an array the names of a tree's variables."""
        if not self.is_labelled:
            if len(self.cells) != len(names) and self.rows > 0:
                raise Error(f"the array has {len(self.cells)} columns, but the tree's variables are {names}")
            self.cells = dict(zip(names, self.cells.values()))

    def select(self, names: Sequence[str]) -> dict[str, Any]:
        """The cells of some of a tree's variables. Those that came from a column of tuples are unpacked again."""
        for name in names:
            packed = self.cells.get(name.rpartition("_")[0], ())
            if name not in self.cells and isinstance(next(iter(packed), None), tuple | list | np.ndarray):
                self.unpack(name.rpartition("_")[0])
            if name not in self.cells:
                raise Error(f"the tree needs {name!r}, but {self.listing()}")
        return {name: self.cells[name] for name in names}

    def unpack(self, name: str) -> list[str]:
        """Replaces a column of tuples, lists or arrays by one for each of their items."""
        converter, cells = Converter(name, self.place), as_array(self.cells[name]).tolist()
        for row, cell in enumerate(cells):
            if not isinstance(cell, tuple | list | np.ndarray) or np.ndim(cell) == 0:
                converter.fail(row, f"unpack= needs a tuple, a list or an array, not {cell!r}")
            if len(cell) != len(cells[0]):
                converter.fail(row, f"there are {len(cell)} values, but the first row has {len(cells[0])}")
        parts = {f"{name}_{at}": part for at, part in enumerate(zip(*cells))}
        if taken := parts.keys() & self.cells.keys():
            raise Error(f"unpack= would make a second column called {min(taken)!r}; rename the first")
        groups = [parts if own == name else {own: cells} for own, cells in self.cells.items()]
        self.cells = {own: cells for group in groups for own, cells in group.items()}
        return list(parts)


def labelled_columns(data: Any) -> list[tuple[object, Any]] | None:
    pandas = sys.modules.get("pandas")
    if isinstance(data, Mapping) or (pandas is not None and isinstance(data, pandas.DataFrame)):
        return list(data.items())
    if isinstance(data, np.ndarray):
        return [(name, data[name]) for name in data.dtype.names] if data.dtype.names else None
    if isinstance(data, list | tuple) and data and all(isinstance(row, Mapping) for row in data):
        return [(name, [row.get(name) for row in data]) for name in dict.fromkeys(key for row in data for key in row)]
    # The tables of Arrow, and those of Polars.
    names = getattr(data, "column_names", getattr(data, "columns", None))
    return None if names is None else [(name, data[name]) for name in names]


def _length(columns: list[tuple[object, Any]]) -> int:
    for name, cells in columns:
        if isinstance(cells, str | bytes | Mapping | set) or not hasattr(cells, "__len__"):
            advice = "; for a dict from states to actions, pass its keys and its values as two lists"
            problem = f"column {name!r} must be a sequence of values, not {type(cells).__name__}"
            raise TypeError(problem + ("" if isinstance(name, str) else advice))
        if len(cells) != len(columns[0][1]):
            raise Error(f"column {name!r} has {len(cells)} rows, but {columns[0][0]!r} has {len(columns[0][1])}")
    return len(columns[0][1]) if columns else 0


def matrix(data: Any) -> NDArray[Any]:
    if hasattr(data, "toarray"):
        raise TypeError("a sparse matrix is not supported; pass data.toarray()")
    if not isinstance(data, list | tuple) and not hasattr(data, "__array__"):
        raise TypeError(f"expected a DataFrame, a mapping of columns or an array, not {type(data).__name__}")
    if isinstance(data, list | tuple) and all(isinstance(row, list | tuple | np.ndarray) for row in data):
        for at, row in enumerate(data):
            if len(row) != len(data[0]):
                raise Error(f"row {at} has {len(row)} values, but the first has {len(data[0])}")
        cells = as_array([cell for row in data for cell in row])
        return cells.reshape(len(data), len(data[0]) if data else 0)
    if (array := as_array(data)).ndim != 2:
        raise Error(f"expected a row for each state and a column for each variable, but the shape is {array.shape}")
    return array
