"""Frames, arrays and lists of rows as named columns. What a column means is for the engine to say."""

import datetime
import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._errors import InputError, optional_module
from ._ids import Ids, checked_text, is_instance, is_missing, is_path, path_text

SAMPLE_ROWS = 1000  # as many as the engine looks at to tell the columns


class Column(NamedTuple):
    numbers: NDArray[np.int64]
    labels: list[str]  # if there are any, the numbers are positions among them


class Table(NamedTuple):
    names: Sequence[Any]  # none without a header
    columns: Sequence[Any] | NDArray[Any]  # each a Series, an array or a list
    is_file: bool = False  # so its ids are text, as those of any file are


def from_parquet(value: Any, keyword: str) -> Any:
    """A Parquet file as a table, if the engine was built without Arrow. Anything else stays as it is."""
    if _core.reads_parquet or not is_path(value) or not path_text(value, keyword).endswith(".parquet"):
        return value
    parquet = optional_module("pyarrow.parquet", f"{keyword} in Parquet")
    try:
        return as_table(parquet.read_table(path_text(value, keyword)), keyword)._replace(is_file=True)
    except (OSError, ValueError) as error:
        raise InputError(f"{keyword}: cannot read '{value}' as Parquet ({error})") from None


def has_header(data: Any) -> bool:
    return (isinstance(data, Table) or is_instance(data, "pandas", "DataFrame")
            or is_instance(data, "pyarrow", "Table")
            or (isinstance(data, np.ndarray) and data.dtype.names is not None))


def _from_frame(frame: Any) -> Table:
    """The index is a column, as in a CSV file, unless it only numbers the rows."""
    names, columns = list(frame.columns), [column for _, column in frame.items()]
    if names == list(range(len(names))):
        return Table([], columns)
    index = frame.index
    if index.nlevels > 1 or index.name is not None or not is_instance(index, "pandas", "RangeIndex"):
        levels = [(name, index.get_level_values(level).to_series())
                  for level, name in enumerate(index.names) if name is None or name not in names]
        names[:0] = ["" if name is None else name for name, _ in levels]
        columns[:0] = [column for _, column in levels]
    return Table(names, columns)


def unmasked(data: Any) -> Any:
    """A masked array without the rows that have a masked cell. Anything else stays as it is."""
    if not isinstance(data, np.ma.MaskedArray) or data.ndim == 0 or np.ndim(data.mask) == 0:
        return data
    mask = np.ascontiguousarray(data.mask).view(bool).reshape(len(data), -1)
    return np.asarray(data)[~mask.any(axis=1)]


def as_table(data: Any, keyword: str) -> Table:
    data = unmasked(data)
    if isinstance(data, Table):
        table = data
    elif is_instance(data, "pandas", "DataFrame"):
        table = _from_frame(data)
    elif is_instance(data, "pyarrow", "Table"):
        table = Table(data.column_names, [column.to_pylist() if column.null_count else np.asarray(column)
                                          for column in data.columns])
    elif isinstance(data, np.ndarray) and data.dtype.names and data.ndim == 1:
        table = Table(data.dtype.names, [np.asarray(data[name]) for name in data.dtype.names])
    elif isinstance(data, np.ndarray):
        if data.ndim != 2:
            raise InputError(f"{keyword} must have rows and columns, but its shape is {data.shape}")
        table = Table([], np.asarray(data).T)
    else:
        rows = list(data)
        for number, row in enumerate(rows, 1):
            if not isinstance(row, (tuple, list, np.ndarray)) or len(row) != len(rows[0]):
                raise InputError(f"{keyword}, row {number}: rows must be tuples of one length, not {row!r}")
        table = Table([], [list(column) for column in zip(*rows)])
    if len(table.columns) == 0 or len(table.columns[0]) == 0:
        raise InputError(f"{keyword} needs at least one row")
    return table


def head(table: Table) -> Table:
    return table._replace(columns=[getattr(column, "iloc", column)[:SAMPLE_ROWS] for column in table.columns])


def number_column(column: Any) -> NDArray[np.float64] | None:
    """NaN stands for a missing value. None if the column holds text, which the engine must read."""
    if isinstance(column, list) or column.dtype.kind not in "biuf":
        if any(isinstance(cell, str) for cell in column):
            return None
    try:
        if is_instance(column, "pandas", "Series"):
            column = column.to_numpy(dtype=np.float64, na_value=np.nan)
        values = np.require(column, np.float64, ["C", "A"])
    except (TypeError, ValueError, OverflowError):
        return None
    return values if values.ndim == 1 else None


def _as_integers(column: Any) -> NDArray[np.int64] | None:
    """Floats count if they are whole, as the ends are in an array that also holds probabilities."""
    if isinstance(column, list) or not isinstance(column.dtype, np.dtype) or column.dtype.kind not in "iuf":
        return None
    array = np.asarray(column)
    if array.dtype.kind == "i":
        return np.require(array, np.int64, "A")
    with np.errstate(invalid="ignore"):
        integers = array.astype(np.int64)
    is_exact = integers >= 0 if array.dtype.kind == "u" else integers == array
    return integers if is_exact.all() else None


def _factorized(column: Any) -> tuple[NDArray[np.int64], list[Any]]:
    """Each cell's position among the distinct ones, and those. Raises TypeError if one is not hashable."""
    if is_instance(column, "pandas", "Series"):
        codes, uniques = column.factorize(use_na_sentinel=False)
        return codes.astype(np.int64, copy=False), uniques.tolist()
    positions: dict[Any, int] = {}
    items = column if isinstance(column, list) else column.tolist()
    codes = np.fromiter((positions.setdefault(id, len(positions)) for id in items), np.int64, len(items))
    return codes, list(positions)


def check_exact(column: Any, keyword: str) -> None:
    """Past its last exact integer, a float stands for several ids."""
    dtype = getattr(column, "dtype", None)
    if isinstance(dtype, np.dtype) and dtype.kind == "f":
        if (np.abs(np.asarray(column)) >= 2.0 ** (np.finfo(dtype).nmant + 1)).any():
            raise InputError(f"{keyword}: ids this large are rounded in a column of {dtype}, so that two may "
                             "have become one; read them again as integers or as text")


def id_column(column: Any, ids: Ids, keyword: str) -> Column:
    """Adds the column's ids to `ids`. Integers are passed on where they lie."""
    check_exact(column, keyword)
    integers = _as_integers(column)
    if integers is not None:
        ids.has_integers = True
        return Column(integers, [])
    try:
        codes, distinct = _factorized(column)
    except TypeError as error:
        raise InputError(f"{keyword}: an id must be hashable ({error})") from None
    return Column(codes, ids.add(distinct, keyword))


def _cell_text(cell: Any, spell: Callable[[Any], str]) -> str:
    if isinstance(cell, (list, set, np.ndarray)):
        return json.dumps([spell(id) for id in cell], ensure_ascii=False)
    if isinstance(cell, Mapping) or is_missing(cell):
        return ""
    return str(datetime.datetime(1970, 1, 1) + cell) if isinstance(cell, datetime.timedelta) else spell(cell)


def _cells(column: Any, spell: Callable[[Any], str]) -> Column | NDArray[np.float64]:
    kind = "O" if isinstance(column, list) else column.dtype.kind
    integers = _as_integers(column)
    if integers is not None:
        return Column(integers, [])
    if kind == "f" and (reals := number_column(column)) is not None:
        # A float32 is taken as it prints.
        return reals if column.dtype.itemsize >= 8 else reals.astype(np.float32).astype(str).astype(float)
    if kind in "Mm":  # a time since some start keeps its unit as a date
        moments = np.asarray(column, "datetime64[us]" if kind == "M" else "timedelta64[us]")
        distinct, codes = np.unique(moments.view("datetime64[us]"), return_inverse=True)
        labels = np.where(np.isnat(distinct), "", np.datetime_as_string(distinct))
        return Column(codes.astype(np.int64), labels.tolist())
    try:
        codes, cells = _factorized(column)
    except TypeError:
        codes, cells = np.arange(len(column), dtype=np.int64), list(column)
    return Column(codes, [_cell_text(cell, spell) for cell in cells])


def table_text(table: Table, keyword: str, known: Ids, kept: Mapping[int, Ids] | None = None) -> str:
    """As CSV. Objects are spelled as `known` has them; those in the columns of `kept` join those ids."""
    def cells_of(position: int, column: Any) -> Column | NDArray[np.float64]:
        if kept is None or position not in kept or table.is_file:
            return _cells(column, lambda cell: known.text(cell, keyword))
        ids = kept[position]
        check_exact(column, keyword)
        cells = _cells(column, lambda cell: ids.add([cell], keyword)[0])
        ids.has_integers |= not isinstance(cells, Column) or not cells.labels
        return cells

    return _core.table_text([checked_text(str(name), keyword) for name in table.names],
                            [cells_of(*entry) for entry in enumerate(table.columns)], len(table.columns[0]))
