"""Between the user's objects and the engine's ids, which are text."""

import numbers
import os
import re
import sys
from collections.abc import Iterable
from typing import Any

import numpy as np

from ._errors import InputError

_INTEGER = re.compile(r"0|-?[1-9][0-9]*")


def is_instance(value: object, module: str, name: str) -> bool:
    """Imports nothing: a value cannot come from a module that is not loaded."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def is_path(value: object) -> bool:
    return isinstance(value, (str, os.PathLike))


def is_missing(value: object) -> bool:
    """None, pandas.NA, NaN or NaT."""
    return value is None or value is getattr(sys.modules.get("pandas"), "NA", None) or bool(value != value)


def checked_text(text: str, keyword: str) -> str:
    if "\0" in text or not (text.isascii() or text.encode(errors="replace").decode() == text):
        raise InputError(f"{keyword}: {text!r} is not UTF-8 text, or holds a zero byte")
    return text


def path_text(path: Any, keyword: str) -> str:
    if not is_path(path):
        raise InputError(f"{keyword} must be a path, not {path!r}")
    return checked_text(os.path.expanduser(os.fsdecode(path)), keyword)


def spelling(id: object, keyword: str) -> str:
    """An id as a file would hold it. Equal numbers, such as 7 and 7.0, are spelled alike."""
    if isinstance(id, str):
        return checked_text(str(id), keyword)
    if isinstance(id, (int, np.integer)):
        return str(int(id))
    if is_missing(id):
        raise InputError(f"{keyword}: an id is missing ({id!r}); remove the rows that lack one")
    if isinstance(id, numbers.Real) and float(id).is_integer():
        if abs(float(id)) >= 2 ** 53:
            raise InputError(f"{keyword}: the id {id!r} is too large for a float to hold exactly; give it as "
                             "an integer or as text")
        return str(int(float(id)))
    return checked_text(str(id), keyword)


class Ids:
    """The users or the providers of one network.

    Ids that are spelled alike are one id, so that 7 in a graph is "7" in a table of links. Only the nodes of
    one graph, which it holds to be different, are kept apart even then.
    """

    def __init__(self) -> None:
        self._texts: dict[Any, str] = {}
        self._objects: dict[str, Any] = {}
        self.has_integers = False  # from an array; they are too many to list

    def __copy__(self) -> "Ids":
        other = Ids()
        other._texts, other._objects = dict(self._texts), dict(self._objects)
        other.has_integers = self.has_integers
        return other

    def add(self, ids: Iterable[Any], keyword: str, distinct: bool = False) -> list[str]:
        texts = []
        for id in ids:
            text = self._texts.get(id)
            if text is None:
                text = spelling(id, keyword)
                if not isinstance(id, (str, int)) and " at 0x" in text:  # an address differs from run to run
                    text = f"{type(id).__name__} {len(self._texts)}"
                while distinct and text in self._objects:
                    text += "'"
                self._texts[id] = text
                if not self._is_integer(text):
                    self._objects.setdefault(text, id)
            texts.append(text)
        return texts

    def text(self, id: Any, keyword: str) -> str:
        try:
            return self._texts.get(id) or spelling(id, keyword)
        except TypeError:
            raise InputError(f"{keyword}: {id!r} cannot be an id, since it is not hashable") from None

    def object(self, text: str) -> Any:
        if text in self._objects:
            return self._objects[text]
        return int(text) if self._is_integer(text) else text

    def knows(self, id: Any) -> bool:
        try:
            return id in self._texts
        except TypeError:
            return False

    def _is_integer(self, text: str) -> bool:
        return self.has_integers and _INTEGER.fullmatch(text) is not None
