"""One column of a frame or an array, as the native module takes it."""

import decimal
import enum
import numbers
import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NoReturn, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._errors import Error

MAX_VALUE = 2**53 - 1

Kind: TypeAlias = Literal["integer", "boolean", "decimal", "categorical"]
Scalar: TypeAlias = bool | int | float | str


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    values: NDArray[Any]
    """Floats for a decimal, and otherwise 64-bit integers: a category is its position."""
    categories: Sequence[str] = ()

    def take(self, rows: NDArray[Any]) -> Self:
        return replace(self, values=self.values[rows])

    def distinct(self) -> tuple[Self, NDArray[np.int64]]:
        """The distinct values in ascending order, and each row's position among them."""
        if self.kind != "decimal" and len(self.values):
            low = self.values.min()
            if self.values.max() - low < len(self.values):
                # Counting is several times as fast as sorting.
                offsets = self.values - low if low else self.values
                present = np.bincount(offsets) > 0
                positions = offsets if present.all() else (np.cumsum(present, dtype=np.int64) - 1)[offsets]
                return replace(self, values=np.flatnonzero(present).astype(np.int64) + low), positions
        values, positions = np.unique(self.values, return_inverse=True)
        return replace(self, values=values), positions.astype(np.int64, copy=False)

    def scalars(self) -> list[Scalar]:
        if self.kind == "categorical":
            return [self.categories[at] for at in self.values]
        return list((self.values.astype(bool) if self.kind == "boolean" else self.values).tolist())

    def as_categories(self) -> "Column":
        if self.kind == "categorical":
            return self
        distinct, positions = self.distinct()
        return Column(self.name, "categorical", positions, [spelled(value) for value in distinct.scalars()])


def distinct_rows(columns: Sequence[Column], rows: int) -> tuple[list[Column], NDArray[np.int64]]:
    """The distinct rows in ascending order, and each row's position among them."""
    if len(columns) == 1:
        distinct, positions = columns[0].distinct()
        return [distinct], positions
    positions = np.zeros(rows, np.int64)
    for column in columns:
        distinct, own = column.distinct()
        _, positions = Column("", "integer", positions * len(distinct.values) + own).distinct()
    examples = np.zeros(positions.max(initial=-1) + 1, np.int64)
    examples[positions] = np.arange(rows)
    return [column.take(examples) for column in columns], positions


def spelled(value: Scalar) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def is_missing(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    if value is None or value is np.ma.masked or (pandas is not None and (value is pandas.NA or value is pandas.NaT)):
        return True
    return isinstance(value, float | np.floating | decimal.Decimal) and bool(np.isnan(float(value)))


def scalar(value: object) -> Scalar | None:
    """The value as one of Python's own types, or None if a tree cannot take it."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, np.timedelta64):
        return None
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, enum.Enum):
        return value.value if isinstance(value, str) else value.name
    if isinstance(value, str):
        return str(value)
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    return float(value) if isinstance(value, numbers.Real | decimal.Decimal) else None


def as_array(cells: Any) -> NDArray[Any]:
    """An array that keeps the type of each item of a list, where NumPy would turn numbers among words into words."""
    if isinstance(cells, list | tuple):
        return np.fromiter(cells, object, len(cells))
    if isinstance(cells, np.ma.MaskedArray) and cells.mask.any():
        return np.where(cells.mask, np.array(None), cells.data.astype(object))
    return np.asarray(cells)


class Converter:
    """Makes a `Column`, or raises an error that names the row and the column."""

    def __init__(self, name: str, place: Callable[[int], str], categorical: bool = False) -> None:
        self.name, self.place, self.categorical = name, place, categorical

    def column(self, cells: Any) -> Column:
        pandas = sys.modules.get("pandas")
        if pandas is not None and isinstance(
            cells, pandas.Series | pandas.Index | pandas.api.extensions.ExtensionArray
        ):
            column = self._from_pandas(pandas, cells)
        else:
            column = self._from_array(as_array(cells))
        return column.as_categories() if self.categorical else column

    def fail(self, row: Any, problem: str, kind: type[Exception] = Error) -> NoReturn:
        raise kind(f"{self.place(int(row))}, column {self.name!r}: {problem}")

    def _refuse_missing(self, missing: NDArray[Any]) -> None:
        if missing.any():
            self.fail(missing.argmax(), "the value is missing (NaN or None); fill it in, or drop the row")

    def _from_pandas(self, pandas: Any, cells: Any) -> Column:
        if isinstance(cells.dtype, pandas.CategoricalDtype):
            cells = pandas.Categorical(cells)
            self._refuse_missing(cells.codes < 0)
            plain = [scalar(category) for category in cells.categories]
            names = [str(own) if value is None else spelled(value) for value, own in zip(plain, cells.categories)]
            return Column(self.name, "categorical", cells.codes.astype(np.int64), names)
        if isinstance(cells.dtype, pandas.StringDtype):
            positions, words = cells.factorize()
            self._refuse_missing(positions < 0)
            return self._from_words(list(words), positions)
        if not isinstance(cells.dtype, np.dtype):
            self._refuse_missing(np.asarray(cells.isna()))
        return self._from_array(cells.to_numpy())

    def _from_array(self, cells: NDArray[Any]) -> Column:
        if cells.ndim != 1:
            raise Error(f"column {self.name!r} must have one dimension, but has the shape {cells.shape}")
        if cells.dtype.kind == "b":
            return Column(self.name, "boolean", cells.astype(np.int64))
        if cells.dtype.kind in "iu":
            return self._from_integers(cells)
        if cells.dtype.kind == "f":
            return self._from_floats(cells)
        if cells.dtype.kind in "OUST":
            return self._from_objects(cells.tolist())
        raise TypeError(f"column {self.name!r} has the type {cells.dtype}; convert it to numbers, Booleans or strings")

    def _from_integers(self, cells: NDArray[Any]) -> Column:
        if len(cells) and max(int(cells.max()), -int(cells.min())) > MAX_VALUE:
            if self.categorical:
                return self._from_objects([str(cell) for cell in cells.tolist()])
            row = next(row for row, cell in enumerate(cells.tolist()) if abs(cell) > MAX_VALUE)
            self.fail(row, f"{cells[row]} is past ±(2**53 - 1); rescale the column, or name it in categorical=")
        return Column(self.name, "integer", np.require(cells, np.int64, ["C", "A"]))

    def _from_floats(self, cells: NDArray[Any]) -> Column:
        values = np.require(cells, np.float64, ["C", "A"])
        if not (finite := np.isfinite(values)).all():
            self._refuse_missing(np.isnan(values))
            self.fail(finite.argmin(), f"{values[finite.argmin()]} is not a finite number")
        return Column(self.name, "decimal", values)

    def _from_objects(self, cells: list[Any]) -> Column:
        types = set(map(type, cells))
        if not types <= {str} and not types <= {bool, int, float}:
            self._refuse_missing(np.fromiter(map(is_missing, cells), bool, len(cells)))
            cells = [self._scalar(row, cell) for row, cell in enumerate(cells)]
            types = set(map(type, cells))
        if types == {bool}:
            return Column(self.name, "boolean", np.array(cells, np.int64))
        if types <= {bool, int}:
            return self._from_integers(np.array(cells, object))
        if str not in types:
            self._from_integers(np.array([cell if type(cell) is int else 0 for cell in cells], object))
            return self._from_floats(np.array(cells, np.float64))
        if types != {str}:
            if not self.categorical:
                row = next(row for row, cell in enumerate(cells) if (type(cell) is str) != (type(cells[0]) is str))
                advice = "correct it, or name the column in categorical="
                self.fail(row, f"{cells[row]!r} is of another kind than {cells[0]!r} in the first row; {advice}")
            cells = [spelled(cell) for cell in cells]
        known: dict[str, int] = {}
        positions = np.array([known.setdefault(cell, len(known)) for cell in cells], np.int64)
        return self._from_words(list(known), positions)

    def _scalar(self, row: int, cell: object) -> Scalar:
        if (value := scalar(cell)) is None:
            advice = "; name the column in unpack=" if isinstance(cell, tuple | list | np.ndarray) else ""
            if isinstance(cell, list | set | frozenset):
                advice += "; to allow several actions, give each its own row, as DataFrame.explode does"
            problem = f"the argument must be a string, a number or a Boolean, not {type(cell).__name__}{advice}"
            self.fail(row, problem, TypeError)
        return value

    def _from_words(self, words: list[str], positions: NDArray[Any]) -> Column:
        """Categories are sorted, so that the order of the rows does not matter."""
        order = sorted(range(len(words)), key=lambda at: _natural(words[at]))
        return Column(
            self.name, "categorical", np.argsort(order).astype(np.int64)[positions], [words[at] for at in order]
        )


def _natural(word: str) -> tuple[list[tuple[int, str]], str]:
    """A key by which "a2" comes before "a10"."""
    parts = re.split("([0-9]+)", word)
    return [(len(part.lstrip("0")), part.lstrip("0")) if at % 2 else (0, part) for at, part in enumerate(parts)], word
