"""Writes what comes from the table of options: the types of Python's keywords, and the reference page.

The build target `generated` runs this, and a test checks that both are up to date.
"""

import itertools
from operator import itemgetter
from pathlib import Path

from amphib import _core
from amphib._signatures import Record, records

ROOT = Path(__file__).resolve().parents[2]
PYTHON_ONLY = {"network", "sample"}
TYPES = {
    "text": "str | float | datetime.timedelta", "measure": "str | float | datetime.timedelta",
    "toggle": "bool", "whole": "int", "number": "float", "numbers": "Iterable[float] | float | str",
    "ids": "Table", "values": "Table", "segments": "Table", "plan": "Plan",
}
TYPES_BY_VALUE = {"FILE": "Path", "DIR": "Path", "LIST": "str | int | Iterable[str | int]", "TEXT": "str"}
TYPES_BY_KEYWORD = {"campaign": "Plan", "per_user": "Path | bool", "user_names": "Table",
                    "provider_names": "Table", "floor": "Table", "scenario": "object"}

OPTIONS_HEAD = '''"""The keywords of each call, for type checkers. Generated from src/options/table.cpp."""

import datetime
import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypedDict

Path = str | os.PathLike[str]
Table = Mapping[Any, Any] | Iterable[Any] | Path
Plan = Mapping[str, Any] | Iterable[Any] | Path
'''
REFERENCE_HEAD = """# Options

<!-- Generated from src/options/table.cpp. -->

In a [campaign file](commands.md#campaigns) an option is a key without its dashes, and in Python a keyword
with `_` for `-`. Counts may be written as `1e6`. `--network`, `--result` and `--checkins` may be left out
before their file.
"""


def annotation(record: Record) -> str:
    if record["kind"] == "choice":
        return "Literal[" + ", ".join(f'"{word}"' for word in record["value"].split("|")) + "]"
    by_value = TYPES_BY_VALUE.get(record["value"]) if record["kind"] == "text" else None
    return TYPES_BY_KEYWORD.get(record["keyword"]) or by_value or TYPES[record["kind"]]


def keyword_types() -> str:
    """Keywords that several calls share are declared once, in a class that those inherit."""
    calls = ["solve", "sweep", "evaluate", "sample", "learn", "network", "prepare"]
    users: dict[str, list[str]] = {}
    for call in calls:
        for keyword, record in records(call).items():
            users.setdefault(f"    {keyword}: {annotation(record)} | None\n", []).append(call)
    groups: dict[tuple[str, ...], str] = {}
    for line, sharers in users.items():
        groups[tuple(sharers)] = groups.get(tuple(sharers), "") + line
    shared = {sharers: f"_Shared{place}" for place, sharers in enumerate(groups) if len(sharers) > 1}
    text = OPTIONS_HEAD + "".join(f"\n\nclass {name}(TypedDict, total=False):\n{groups[sharers]}"
                                  for sharers, name in shared.items())
    for call in calls:
        bases = "".join(f"{name}, " for sharers, name in shared.items() if call in sharers)
        text += f"\n\nclass {call.title()}Options(\n        {bases}total=False):\n"
        text += groups.get((call,), "    pass\n")
    return text


def reference() -> str:
    every = {command for record in _core.option_records() for command in record["commands"]} - PYTHON_ONLY
    text = REFERENCE_HEAD
    for heading, section in itertools.groupby(_core.option_records(), itemgetter("heading")):
        text += f"\n## {heading}\n\n| Option | Meaning | Commands |\n|---|---|---|\n"
        for record in section:
            commands = [command for command in record["commands"] if command in every]
            term = f"{record['flag']} {record['value']}".strip().replace("|", "\\|")
            takers = "all" if set(commands) == every else ", ".join(commands)
            text += f"| `{term}` | {record['help']} | {takers} |\n" if commands else ""
    return text


def generated() -> dict[Path, str]:
    return {ROOT / "src/python/amphib/_options.py": keyword_types(), ROOT / "docs/reference.md": reference()}


if __name__ == "__main__":
    for path, content in generated().items():
        path.write_text(content, encoding="utf-8")
