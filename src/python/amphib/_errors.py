"""What Amphib raises and warns of."""

import importlib
import sys
import warnings
from types import FrameType
from typing import Any


class Error(Exception):
    """The base of Amphib's exceptions."""


class InputError(Error, ValueError):
    """A bad keyword or bad data. The message names the cause and the cure."""


class UnknownKeyword(InputError, TypeError):
    """Also a TypeError, as for any Python function."""


class RunError(Error, RuntimeError):
    """The run failed: memory, disk or MPI."""


class Notice(UserWarning):
    """Something that Amphib assumed, dropped or doubts."""


def notify(message: str) -> None:
    """Warns from the first line of the stack that is outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, Notice, stacklevel=level)


def optional_module(name: str, needed_by: str) -> Any:
    package = name.partition(".")[0]
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(f"{needed_by} needs {package}: pip install {package}", name=name) from error
