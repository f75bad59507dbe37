"""Texts and further columns, from lists, NumPy, pandas or polars. Neither of the last two is imported."""
from __future__ import annotations

import datetime
import json
import math
from decimal import Decimal
from numbers import Integral, Real
from typing import Iterable, Mapping, NamedTuple, Union, cast

import numpy as np

Cells = Iterable[object]
Columns = Union[Mapping[str, Cells], Cells, None]  # or a data frame
KINDS = (":category", ":day", ":week", ":month", ":year", ":number")


class Column(NamedTuple):
    """As the library takes it."""

    name: str
    cells: list[str]
    are_numbers: bool


def is_missing(value: object) -> bool:
    """Is true of None, NaN, NaT and pandas' NA."""
    if value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return True
    return isinstance(value, (float, Decimal, np.floating, np.datetime64)) and bool(value != value)


def listed(cells: Cells, what: str) -> list[object]:
    if isinstance(cells, (str, bytes, Mapping, set)) or len(getattr(cells, "shape", [0])) != 1:
        raise ValueError(f"{what} must be a list or one column, not this {type(cells).__name__}.")
    if isinstance(cells, np.ndarray) and cells.dtype.kind == "M":  # Its tolist would make integers of nanoseconds.
        return list(cells)
    convert = getattr(cells, "to_list", None) or getattr(cells, "tolist", None) or getattr(cells, "to_pylist", None)
    return list(convert() if convert else cells)


def texts_in(texts: Cells) -> list[str]:
    """A missing text is empty."""
    def other(at: int, value: object) -> str:
        if not is_missing(value):
            raise ValueError(f"Text {at} is {value!r:.60}, not a string.")
        return ""

    values = listed(texts, "The texts")
    if set(map(type, values)) == {str}:  # This takes a third of the time of the loop below.
        return cast("list[str]", values)
    return [text if isinstance(text, str) else other(at, text) for at, text in enumerate(values)]


def columns_in(by: Columns, rows: int) -> list[Column]:
    """Takes a data frame, a dict of columns, or one column that has a name."""
    if by is None:
        return []
    if isinstance(by, Mapping):
        named = list(by.items())
    elif hasattr(by, "columns"):
        named = [(name, getattr(by, "__getitem__")(name)) for name in getattr(by, "columns")]
    elif getattr(by, "name", None) not in (None, ""):
        named = [(getattr(by, "name"), by)]
    else:
        raise ValueError('by must be a data frame, a named column, or a dict such as {"date": dates}.')
    return [column_of(str(name), cells, rows) for name, cells in named]


def column_of(name: str, cells: Cells, rows: int) -> Column:
    values = [None if is_missing(value) else value for value in listed(cells, f"by[{name!r}]")]
    if len(values) != rows:
        raise ValueError(f"by[{name!r}] has {len(values)} values for {rows} texts.")
    kinds = {type(value) for value in values} - {type(None)}
    are_numbers = bool not in kinds and all(issubclass(kind, (Real, Decimal)) for kind in kinds)
    if str(getattr(cells, "dtype", "")).lower().startswith(("categor", "enum")) and not name.endswith(KINDS):
        name += ":category"
    return Column(name, [cell_of(value) for value in values], are_numbers)


def cell_of(value: object) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, (bool, np.bool_)):
        return str(bool(value)).lower()
    if isinstance(value, (datetime.date, np.datetime64)):
        return str(value)[:10]  # The time and its zone do not count.
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, (Real, Decimal)):
        number = float(value)
        return str(int(number)) if math.isfinite(number) and number.is_integer() and abs(number) < 2**63 else str(value)
    if isinstance(value, (list, tuple, set, np.ndarray)):  # of tags
        return json.dumps([cell_of(tag) for tag in value if not is_missing(tag)])
    return str(value)
