"""Converts keywords to what the engine takes: text, tables in memory, and results as JSON."""

from __future__ import annotations

import datetime
import json
import numbers
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from . import _core, _tables
from ._errors import InputError
from ._ids import Ids, checked_text, is_instance, is_path, path_text
from ._signatures import RUNNING, Record, records

Side = Literal["providers", "users"]
SIDES: tuple[Side, Side] = ("providers", "users")
Table = tuple[list[str], list[float], list[str]]  # ids, and for each a number or a segment


@dataclass
class Keywords:
    settings: list[tuple[str, str]] = field(default_factory=list)
    tables: dict[str, Table] = field(default_factory=dict)
    documents: dict[str, str] = field(default_factory=dict)
    plan_names: list[str] = field(default_factory=list)
    wants_chances: bool = False
    notices: list[str] = field(default_factory=list)

    def native(self, command: str = "", scenarios: object = None) -> _core.Keywords:
        """Networks cannot be sent, so each rank adds its own."""
        networks = {name: item._native for name, item in named_scenarios(scenarios) if _is_network(item)}
        return _core.Keywords(self.settings, self.tables, self.documents, self.plan_names, self.wants_chances,
                              self.notices, command, networks)

    def texts(self, keyword: str) -> list[str]:
        return [text for name, text in self.settings if name == keyword]


def scalar_text(value: object, keyword: str) -> str:
    """As the command line would spell it. The engine parses it, and refuses what does not fit the keyword."""
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    if isinstance(value, os.PathLike):
        return path_text(value, keyword)
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds()}s"
    if isinstance(value, (str, numbers.Number)):
        return checked_text(str(value), keyword)
    raise InputError(f"{keyword} takes one number or word, not a {type(value).__name__}")


def list_text(value: object, keyword: str) -> str:
    """The same for a keyword that takes one value or several."""
    values = [value] if isinstance(value, (str, numbers.Number)) else _items(value, keyword)
    return ",".join(scalar_text(item, keyword) for item in values)


def is_number(value: object) -> bool:
    """Also of text that spells one."""
    try:
        float(str(value))
    except ValueError:
        return False
    return True


def is_keyed(value: object) -> bool:
    return isinstance(value, Mapping) or is_instance(value, "pandas", "Series")


def _items(value: Any, keyword: str) -> list[Any]:
    value = _tables.unmasked(value)
    if isinstance(value, np.ndarray) and value.ndim > 0:
        return list(value.tolist())
    if isinstance(value, Iterable) and not isinstance(value, (bytes, np.ndarray)):
        return list(value)
    raise InputError(f"{keyword} takes a list, a dict, a Series or a path, not {value!r}")


def _is_pair(item: object) -> bool:
    return isinstance(item, (tuple, list)) and len(item) == 2


def _is_network(value: object) -> bool:
    return is_instance(value, "amphib", "Network")


def named_scenarios(value: Any) -> list[tuple[str, Any]]:
    """From one scenario, a list, or a dict of names and networks. A rule or a path is its own name."""
    if isinstance(value, Mapping):
        return [(str(name), item) for name, item in value.items()]
    items = [] if value is None else value if isinstance(value, Iterable) and not is_path(value) else [value]
    return [(f"scenario {place}", item) for place, item in enumerate(items, 1)]


def left_out(without: object) -> set[str]:
    names = "" if without is None else list_text(without, "without")
    return {name.strip().replace("-", "_") for name in names.split(",")}


class Converter:
    """Gathers the keywords of one call on a network."""

    def __init__(self, network: Any, command: str) -> None:
        self._network = network
        self._ids: dict[str, Ids] = network._ids
        self._records = records(command)
        self._left_out: set[str] = set()
        self.keywords = Keywords()

    def add_all(self, given: Mapping[str, Any]) -> None:
        self._left_out = left_out(given.get("without"))
        for keyword, value in given.items():
            if value is not None and keyword not in RUNNING:
                self._add(self._records[keyword], value, given)
        if given.get("campaign") is not None:
            self.inherit_tables(given["campaign"], lambda record: True)

    def add_text(self, keyword: str, text: str) -> None:
        self.keywords.settings.append((keyword, text))

    def add_plan(self, keyword: str, value: Any, name: str = "") -> None:
        """`name` stands for a plan in memory, where a file has its path."""
        if is_path(value):
            return self.add_text(keyword, _file(value, keyword))
        name = name or keyword
        document: dict[str, Any] = {}
        if is_instance(value, "pandas", "DataFrame") and {"kind", "id"} <= set(value.columns):
            rows = {side: value[value["kind"] == side[:-1]] for side in SIDES}
            if "cost" in value.columns:
                costs = {side: [{"cost": float(cost)} for cost in rows[side]["cost"].dropna()]
                         for side in SIDES}
                document = {"parameters": {}, "explanation": costs}
            value = {side: list(rows[side]["id"]) for side in SIDES}
        plan = value if isinstance(value, Mapping) else {"users": value}
        if keyword == "campaign" and "cells" in plan:
            plan = {**plan["cells"][-1], **plan}
        if "users" not in plan:
            raise InputError(f"{name} holds no plan; expected a result, a cell of a sweep, a list of "
                             'users, or {"providers": [...], "users": [...]}')
        for side in SIDES:
            document[side] = [] if plan.get(side) is None else self._ids_in(plan[side], name, side)
        if "parameters" in plan:
            document.update((part, plan[part]) for part in ("parameters", "campaign", "cost", "run")
                            if part in plan)
        self.keywords.documents[name] = json.dumps(document, default=dict)
        self.add_text(keyword, name)

    def add_solutions(self, solutions: Sequence[tuple[Any, Any]]) -> None:
        """The first that is a result brings its campaign."""
        for place, (name, plan) in enumerate(solutions):
            self.add_plan("solution", plan, f"solutions[{place}]" if len(solutions) > 1 else "")
            self.keywords.plan_names.append(checked_text(str(name), "solutions"))
        first = next((plan for _, plan in solutions
                      if is_path(plan) or (isinstance(plan, Mapping) and "parameters" in plan)), None)
        if "campaign" not in self.keywords.documents:
            goals = {*getattr(first, "campaign", ()), *dict(self.keywords.settings)} & {"floor", "objective"}
            self.inherit_tables(first, lambda record: bool(
                goals - self._left_out if record["keyword"] == "segments" else record["travels_with_plan"]))

    def inherit_tables(self, result: Any, travels: Callable[[Record], bool]) -> None:
        """A result records only the size of a table in memory, so its object keeps the table."""
        kept: Keywords = getattr(result, "_kept", Keywords())
        for keyword, record in self._records.items():
            if {keyword, "campaign"} & self._left_out or self.keywords.texts(keyword):
                continue
            if keyword in kept.tables and travels(record):
                self.keywords.tables.setdefault(keyword, kept.tables[keyword])
            elif keyword in kept.documents and travels(record):
                self.keywords.documents[keyword] = kept.documents[keyword]
                self.add_text(keyword, keyword)

    def _add(self, record: Record, value: Any, given: Mapping[str, Any]) -> None:
        keyword, kind = record["keyword"], record["kind"]
        is_table = kind in ("ids", "values", "segments")
        if is_table:
            value = _tables.from_parquet(value, keyword)
        if kind == "plan" or keyword == "campaign":
            self.add_plan(keyword, value)
        elif keyword == "floor":
            floors = [value] if isinstance(value, str) else value.items() if is_keyed(value) else value
            for floor in _items(floors, keyword):
                parts = floor if _is_pair(floor) else [floor]
                self.add_text(keyword, "=".join(scalar_text(part, keyword) for part in parts))
        elif keyword == "scenario":
            for name, item in named_scenarios(value):
                if _is_network(item):
                    self.keywords.documents[name] = ""
                self.add_text(keyword, scalar_text(name if _is_network(item) else item, keyword))
        elif is_table and is_path(value):
            self.add_text(keyword, _file(value, keyword))
        elif is_table:
            columns = keyword.removesuffix("s") + "_columns"
            chosen = "" if given.get(columns) is None else list_text(given[columns], columns)
            self.keywords.tables[keyword] = self._table(record, value, chosen)
        elif keyword == "per_user" and not is_path(value):
            self.keywords.wants_chances = bool(value)
        elif record["value"] in ("FILE", "DIR"):
            self.add_text(keyword, path_text(value, keyword))
        elif text := (list_text if record["value"] == "LIST" else scalar_text)(value, keyword):
            self.add_text(keyword, text)

    def _table(self, record: Record, value: Any, chosen: str) -> Table:
        """Whatever has two columns goes through the engine's reader, as a file would."""
        keyword, side, kind = record["keyword"], record["side"], record["kind"]
        if kind == "ids":
            return self._ids_in(value, keyword, side), [], []
        if not _tables.has_header(value):
            heading = "segment" if kind == "segments" else "value" if keyword == "audience" else "cost"
            value = self._as_columns(value, keyword, side, heading)
        return self._read(self._text(value, keyword, side), keyword, keyword, chosen)

    def _text(self, value: Any, name: str, side: Side) -> str:
        return _tables.table_text(_tables.as_table(value, name), name, self._ids[side])

    def _read(self, text: str, name: str, keyword: str, chosen: str = "") -> Table:
        rows, notices = _core.read_table(text, name, keyword, chosen)
        self.keywords.notices += notices
        return rows

    def _ids_in(self, value: Any, keyword: str, side: Side) -> list[str]:
        if _tables.has_header(value):
            text = self._text(value, keyword, side) if len(value) else "id\n"
            return self._read(text, keyword, f"include_{side}")[0]
        _tables.check_exact(value, keyword)
        items = [flag for _, flag in value.items()] if is_keyed(value) else _items(value, keyword)
        if items and all(isinstance(flag, (bool, np.bool_)) for flag in items):  # a mask
            ids = value.keys() if is_keyed(value) else self._everyone(len(items), keyword, side)
            items = [id for id, flag in zip(ids, items) if flag]
        elif isinstance(value, Mapping):
            items = list(value)
        texts = [self._ids[side].text(id, keyword) for id in items]
        return sorted(texts) if isinstance(value, (set, frozenset)) else texts

    def _everyone(self, count: int, keyword: str, side: Side) -> list[Any]:
        everyone: list[Any] = getattr(self._network, side)
        if count != len(everyone):
            raise InputError(f"{keyword} has {count} values for {len(everyone)} {side}; give a dict, or one "
                             f"for each of network.{side}")
        return everyone

    def _as_columns(self, value: Any, keyword: str, side: Side, heading: str) -> _tables.Table:
        """From a dict, a Series, pairs, one value for each id, or for an audience its ids."""
        is_audience = heading == "value"
        if is_audience and is_instance(value, "pandas", "Series") and value.index.name is None:
            # Either the index or the values may be the users.
            if value.dtype.kind not in "biuf":
                return _tables.Table(["user"], [value])
            if value.name is not None and value.dtype.kind != "b":
                return _tables.Table(["", value.name], [value.index.to_series(), value])
            if value.dtype.kind in "iu" and is_instance(value.index, "pandas", "RangeIndex") and (
                    len(value) != self._network.size.users):
                raise InputError(f"{keyword}: the users may be the values of this Series, or its index. Give "
                                 "a list of users, or a dict of users and their values")
        items = list(value.items()) if is_keyed(value) else _items(value, keyword)
        if not items:
            raise InputError(f"{keyword} is empty; leave it out")
        if is_audience and not is_keyed(value):
            # Only floats or Booleans go by position.
            if len(items) != self._network.size.users or not all(
                    isinstance(item, (float, np.floating, bool, np.bool_)) for item in items):
                if all(isinstance(item, (bool, np.bool_)) for item in items):
                    self._everyone(len(items), keyword, side)
                items = [item if _is_pair(item) and not self._ids[side].knows(item) else (item, 1)
                         for item in items]
        if not all(map(_is_pair, items)):
            if heading == "segment":
                raise InputError(f"{keyword} takes a dict or Series from users to segments, or such pairs")
            items = list(zip(self._everyone(len(items), keyword, side), items))
        rows = [(self._ids[side].text(id, keyword), cell) for id, cells in items
                for cell in (cells if isinstance(cells, (list, set, frozenset, np.ndarray)) else [cells])]
        return _tables.Table(["id", heading], [[id for id, _ in rows], [cell for _, cell in rows]])


def _file(value: Any, keyword: str) -> str:
    path = path_text(value, keyword)
    if not os.path.exists(path):
        raise InputError(f"{keyword}: there is no file '{path}'. If that is an id, put it in a list")
    return path
