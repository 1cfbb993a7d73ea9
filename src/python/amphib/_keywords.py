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

from . import _core
from ._errors import InputError
from ._ids import Ids, checked_text, is_instance, is_missing, is_path, path_text, spelling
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

    def native(self) -> _core.Keywords:
        return _core.Keywords(self.settings, self.tables, self.documents, self.plan_names, self.wants_chances)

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
    if is_instance(value, "pandas", "DataFrame"):
        return list(value.iloc[:, 0] if value.shape[1] == 1 else value.itertuples(index=False, name=None))
    if isinstance(value, np.ndarray) and value.ndim > 0:
        return list(value.tolist())
    if isinstance(value, Iterable) and not isinstance(value, (bytes, np.ndarray)):
        return list(value)
    raise InputError(f"{keyword} takes a list, a dict, a Series or a path, not {value!r}")


def _is_pair(item: object) -> bool:
    return isinstance(item, (tuple, list)) and len(item) == 2


class Converter:
    """Gathers the keywords of one call on a network."""

    def __init__(self, network: Any, command: str) -> None:
        self._network = network
        self._ids: dict[str, Ids] = network._ids
        self._records = records(command)
        self.keywords = Keywords()

    def add_all(self, given: Mapping[str, Any]) -> None:
        for keyword, value in given.items():
            if value is not None and keyword not in RUNNING:
                self._add(self._records[keyword], value)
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
            self.inherit_tables(first, lambda record: bool(record["travels_with_plan"]))

    def inherit_tables(self, result: Any, travels: Callable[[Record], bool]) -> None:
        """A result records only the size of a table in memory, so its object keeps the table."""
        left_out = {name.strip().replace("-", "_")
                    for names in self.keywords.texts("without") for name in names.split(",")}
        kept: Keywords = getattr(result, "_kept", Keywords())
        for keyword, record in self._records.items():
            if {keyword, "campaign"} & left_out or self.keywords.texts(keyword):
                continue
            if keyword in kept.tables and travels(record):
                self.keywords.tables.setdefault(keyword, kept.tables[keyword])
            elif keyword in kept.documents and travels(record):
                self.keywords.documents[keyword] = kept.documents[keyword]
                self.add_text(keyword, keyword)

    def _add(self, record: Record, value: Any) -> None:
        keyword, kind = record["keyword"], record["kind"]
        if kind == "plan" or keyword == "campaign":
            self.add_plan(keyword, value)
        elif kind in ("ids", "values", "segments") and is_path(value):
            self.add_text(keyword, _file(value, keyword))
        elif kind in ("ids", "values", "segments"):
            self.keywords.tables[keyword] = self._table(record, value)
        elif keyword == "per_user" and not is_path(value):
            self.keywords.wants_chances = bool(value)
        elif record["value"] in ("FILE", "DIR"):
            self.add_text(keyword, path_text(value, keyword))
        elif text := (list_text if record["value"] == "LIST" else scalar_text)(value, keyword):
            self.add_text(keyword, text)

    def _table(self, record: Record, value: Any) -> Table:
        keyword, side = record["keyword"], record["side"]
        if record["kind"] == "ids":
            return self._ids_in(value, keyword, side), [], []
        if record["kind"] == "segments":
            return self._segments(value, keyword)
        if keyword == "audience":
            return self._audience(value, keyword)
        return self._values(value, keyword, side, "cost")

    def _ids_in(self, value: Any, keyword: str, side: Side) -> list[str]:
        if is_keyed(value) and all(isinstance(flag, (bool, np.bool_)) for _, flag in value.items()):
            value = [id for id, flag in value.items() if flag]
        texts = [self._ids[side].text(id, keyword) for id in _items(value, keyword)]
        return sorted(texts) if isinstance(value, (set, frozenset)) else texts

    def _values(self, value: Any, keyword: str, side: Side, meaning: str) -> Table:
        pairs = list(value.items()) if is_keyed(value) else _items(value, keyword)
        if not all(map(_is_pair, pairs)):
            everyone = getattr(self._network, side)
            if len(pairs) != len(everyone):
                raise InputError(f"{keyword} has {len(pairs)} values for {len(everyone)} {side}; give a "
                                 f"dict, or one for each of network.{side}")
            pairs = list(zip(everyone, pairs))
        amounts = []
        for id, number in pairs:
            try:
                amounts.append(float(number))
            except (TypeError, ValueError, OverflowError):
                amounts.append(np.nan)
            if not 0 <= amounts[-1] < np.inf:
                raise InputError(f"{keyword} gives {id!r} the {meaning} {number!r}; "
                                 "it must be a number from 0 up")
        return [self._ids[side].text(id, keyword) for id, _ in pairs], amounts, []

    def _audience(self, value: Any, keyword: str) -> Table:
        """As costs, except that a list of ids makes each worth 1. Only floats or Booleans go by position."""
        if not is_keyed(value):
            ids, value = self._ids["users"], _items(value, keyword)
            by_position = len(value) == self._network.size.users and all(
                isinstance(item, (float, np.floating, bool, np.bool_)) for item in value)
            if not by_position:
                value = [item if _is_pair(item) and not ids.knows(item) else (item, 1) for item in value]
        if len(value) == 0:
            raise InputError(f"{keyword} is empty; leave it out to count everyone")
        return self._values(value, keyword, "users", "value")

    def _segments(self, value: Any, keyword: str) -> Table:
        pairs = list(value.items()) if is_keyed(value) else _items(value, keyword)
        if not all(map(_is_pair, pairs)):
            raise InputError(f"{keyword} takes a dict or Series from users to segments, or such pairs")
        rows = [(self._ids["users"].text(user, keyword), spelling(name, keyword))
                for user, names in pairs
                for name in (names if isinstance(names, (list, set, frozenset, np.ndarray)) else [names])
                if not is_missing(name) and name != ""]
        if not rows:
            raise InputError(f"{keyword} puts no user in a segment; leave it out")
        return [user for user, _ in rows], [], [name for _, name in rows]


def _file(value: Any, keyword: str) -> str:
    path = path_text(value, keyword)
    if not os.path.exists(path):
        raise InputError(f"{keyword}: there is no file '{path}'. If that is an id, put it in a list")
    return path
