"""Results: views of the JSON document, with the user's own objects for ids."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core, _display
from ._errors import InputError, optional_module
from ._ids import Ids, path_text
from ._keywords import Keywords
from ._options import Path

PICKLE_VERSION = 2
_ENDINGS = (".json", ".csv", ".h5", ".hdf5", ".html", ".htm")
# Whose ids a field holds, by its name. A row's `id` goes by the name of its table.
_SIDES = {"providers": "providers", "provider": "providers", "main_provider": "providers",
          "runners_up": "providers", "users": "users", "user": "users"}


def check_pickle_version(state: Mapping[str, Any]) -> None:
    if state["version"] > PICKLE_VERSION:
        raise InputError("a later release wrote this pickle; upgrade Amphib")


class Record(Mapping[str, Any]):
    """A read-only dict whose keys are also attributes, except where a dict's method has the name: "items"."""

    _kept: Any  # of a result or a cell: the tables in memory that it was made with

    def __init__(self, fields: dict[str, Any]) -> None:
        self._fields = fields

    def __getitem__(self, name: str) -> Any:
        return self._fields[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._fields:
            raise AttributeError(f"{type(self).__name__} has no field '{name}'")
        return self._fields[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._fields]

    def __repr__(self) -> str:
        return repr(self._fields)


def _records(node: Any, ids: Mapping[str, Ids], name: str = "") -> Any:
    if name in ("names", "campaign", "unknown_ids") and isinstance(node, dict):  # their keys name no ids
        return Record(node)
    if isinstance(node, dict):
        return Record({key: _records(item, ids, name if key == "id" else key) for key, item in node.items()})
    if isinstance(node, list):
        return [_records(item, ids, name) for item in node]
    if isinstance(node, str) and name in _SIDES:
        return ids[_SIDES[name]].object(node) if node else None
    return node


def _frame(rows: list[Mapping[str, Any]]) -> Any:
    return optional_module("pandas", "to_pandas").DataFrame([dict(row) for row in rows])


class Document(Record):
    """A JSON document of the engine's, with the summary that the program would print."""

    def __init__(self, text: str, summary: str, ids: Mapping[str, Ids]) -> None:
        super().__init__(_records(json.loads(text), ids)._fields)
        self._json = text
        self._summary = summary

    def to_dict(self) -> dict[str, Any]:
        """The JSON result as plain dicts and lists. Its ids are text, as in the file."""
        return dict(json.loads(self._json))

    def __repr__(self) -> str:
        return self._summary.rstrip()

    def __getstate__(self) -> dict[str, Any]:
        return {"version": PICKLE_VERSION, "fields": self._fields, "json": self._json,
                "summary": self._summary}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_pickle_version(state)
        self._fields, self._json, self._summary = state["fields"], state["json"], state["summary"]


class _Answer(Document):
    network: Record
    run: Record
    _writes = True  # not on the other ranks of a communicator

    def save(self, path: Path) -> None:
        """Writes a .json, .csv, .h5 or .html file, whole or not at all. With `comm`, only rank 0 writes."""
        text = path_text(path, "path")
        if os.path.splitext(text)[1].lower() not in _ENDINGS:
            raise InputError(f"path: '{text}' names no format; end it in .json, .csv, .h5 or .html")
        if self._writes:
            _core.save_result(self._json, text)

    def __getstate__(self) -> dict[str, Any]:
        kept = getattr(self, "_kept", Keywords())
        return {**super().__getstate__(), "kept": (kept.tables, kept.documents)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        tables, documents = state.get("kept", ({}, {}))
        self._kept = Keywords(tables=tables, documents=documents)


class Spread(Record):
    estimate: float
    lower: float
    upper: float


class Guarantee(Record):
    ratio: float
    confidence: float
    optimum_upper_bound: float | None
    rho: float | None
    least_cost: float | None
    worst_share: float  # these two only under scenarios, or for the worst segment
    worst_share_upper_bound: float


class Cost(Record):
    providers: float
    users: float
    total: float


class Result(_Answer):
    """A plan and what it reaches. Each field of the JSON result is an attribute.

    Attributes:
        providers, users: The plan, as the objects that went in.
        spread: The expected reach: `estimate`, `lower` and `upper`.
        guarantee: With probability `confidence`, the plan reaches `ratio` of the best possible. None under
            "aim0", and from `evaluate` without `certify`.
        cost: What the plan spends on `providers`, on `users` and in `total`.
        explanation: Tables of what each provider and user contributes; see `to_pandas`.
    """

    providers: list[Any]
    users: list[Any]
    spread: Spread
    guarantee: Guarantee
    cost: Cost
    parameters: Record
    _scenarios: object = None  # as they were given; a pickle leaves them out
    _users: Sequence[Any] = ()
    _chances: NDArray[np.float32] | None = None

    @property
    def per_user(self) -> NDArray[np.float32] | None:
        """If the call had `per_user`: the chance of being reached for each of `network.users`."""
        return self._chances

    def to_pandas(self, table: str | None = None) -> Any:
        """The plan as a frame, with a row for each provider and each user, told apart by `kind`.

        Args:
            table: Another table instead, such as "users", "providers", "links", "runners_up", "baselines",
                "curve", "comparison", "segments", "scenarios" or "per_user".
        """
        if table == "per_user":
            if self._chances is None:
                raise InputError("this result has no chance for each user; ask for it with per_user=True")
            seeds = set(self.users)
            return optional_module("pandas", "to_pandas").DataFrame(
                {"user": self._users, "chance": self._chances, "seed": [id in seeds for id in self._users]})
        tables = {side: [{"id": id} for id in self[side]] for side in ("providers", "users")}
        for fields in (self, self.get("explanation", {})):
            tables.update((name, rows) for name, rows in fields.items()
                          if isinstance(rows, list) and name != "notices"
                          and all(isinstance(row, Record) for row in rows))
        if table is None:
            return _frame([{"kind": kind, **row} for kind in ("provider", "user")
                           for row in tables[kind + "s"]])
        if table not in tables:
            raise InputError(f"table must be one of {', '.join(tables)}, not {table!r}")
        return _frame(list(tables[table]))

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "per_user": (self._users, self._chances)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self._users, self._chances = state.get("per_user", ((), None))

    def _repr_html_(self) -> str:
        return _display.result_html(self)


class Sweep(_Answer):
    """A plan for each pair of budgets.

    Attributes:
        cells: Each has its budgets and the fields of a Result, and serves as a plan for `evaluate`.
    """

    cells: list[Record]

    def to_pandas(self) -> Any:
        """A row for each cell: its budgets, spread, guarantee, cost and plan."""
        return _frame([{
            **{name: value for name, value in cell.items() if name.endswith("budget")},
            "spread": cell.spread.estimate, "spread_lower": cell.spread.lower,
            "spread_upper": cell.spread.upper, **(cell.guarantee or {}),
            **{f"cost_{part}": value for part, value in cell.get("cost", {}).items()},
            "providers": cell.providers, "users": cell.users,
        } for cell in self.cells])

    def _repr_html_(self) -> str:
        return _display.sweep_html(self)


class Forecast(Document):
    """What a solve would need: `forecast` has `rr_sets`, `memory_bytes_per_host` and `seconds`."""

    network: Record
    forecast: Record
