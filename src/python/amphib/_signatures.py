"""The keywords of each call, from the engine's table of options."""

import difflib
import functools
import inspect
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar, cast

from . import _core
from ._errors import UnknownKeyword

Function = TypeVar("Function", bound=Callable[..., Any])
Record = dict[str, Any]

# These are about Python's objects and its terminal, so the program has none of them.
_OWN = {
    "progress": "Whether long work shows a bar; by default in a terminal and in a notebook",
    "arc_values": 'The attribute or column of the graph that "normalized" takes as weights',
    "link_values": 'The attribute or column of the links that "scaled" takes as weights',
}
RUNNING = ("threads", "progress", "quiet")


@functools.cache
def records(command: str) -> dict[str, Record]:
    """By keyword. What describes a network is a keyword of the calls that make one."""
    makes_network = command in ("network", "prepare")
    found = {record["keyword"]: record for record in _core.option_records()
             if command in record["commands"] and record["is_keyword"]
             and (makes_network or not record["is_of_network"])}
    for keyword in _OWN if makes_network else ["progress"]:
        found[keyword] = {"keyword": keyword, "kind": "toggle" if keyword == "progress" else "text",
                          "python_help": _OWN[keyword], "value": ""}
    return found


def takes(command: str) -> Callable[[Function], Function]:
    """Refuses keywords that the command lacks, and adds its own to the signature and the docstring."""

    def decorate(function: Function) -> Function:
        named = [parameter.replace(annotation=parameter.empty)
                 for parameter in inspect.signature(function).parameters.values()
                 if parameter.kind != parameter.VAR_KEYWORD]
        named += [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None)
                  for name in records(command)]
        signature = inspect.Signature(named)

        @functools.wraps(function)
        def checked(*arguments: Any, **keywords: Any) -> Any:
            for name in keywords:
                if name not in signature.parameters:
                    near = difflib.get_close_matches(name, signature.parameters, n=1)
                    raise UnknownKeyword(f"{function.__qualname__.partition('.')[0]} has no keyword {name}"
                                         + (f"; did you mean {near[0]}?" if near else ""))
            return function(*arguments, **keywords)

        setattr(checked, "__signature__", signature)
        checked.__doc__ = "\n".join([inspect.getdoc(function) or "", "", "Keyword Args:", *(
            textwrap.fill(f"{name}: {_meaning(record)}.", 100, initial_indent=" " * 4,
                          subsequent_indent=" " * 8) for name, record in records(command).items())])
        return cast(Function, checked)

    return decorate


def _meaning(record: Record) -> str:
    if record["kind"] == "choice":
        return f"{record['value'].replace('|', ' or ')}. {record['python_help']}"
    return ("If False: " if record.get("flag", "").startswith("--no-") else "") + str(record["python_help"])
