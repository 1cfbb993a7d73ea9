"""Runs the engine in a thread of its own, while the caller's thread watches for Ctrl-C and shows progress.

A new thread for each call also makes fork safe: the helper threads belong to the thread that started them and
end with it, so a child process inherits none to wait for.
"""

import atexit
import numbers
import sys
import threading
import time
import weakref
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from . import _core
from ._errors import InputError, notify
from ._ranks import Ranks

T = TypeVar("T")

POLL_SECONDS = 0.1
SECONDS_BEFORE_BAR = 1.0
SECONDS_TO_STOP = 0.5  # after which the engine is left to reach its next safe point unwatched
BAR_CELLS = 20
MOST_THREADS = 4096

_running: weakref.WeakKeyDictionary[threading.Thread, _core.Call] = weakref.WeakKeyDictionary()


@atexit.register
def _end_calls() -> None:
    """A call that Ctrl-C left behind would abort the process if it came back while Python shuts down."""
    for thread, call in list(_running.items()):
        call.stop()
        if thread.is_alive():
            thread.join()


class ProgressBar:
    """One line of standard error, redrawn in place."""

    def __init__(self, wanted: bool | None) -> None:
        if wanted is None:
            wanted = sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)
        self._wanted = wanted
        self._start = time.monotonic()
        self._width = 0

    def show(self, phase: str, fraction: float | None, spread: float | None, ratio: float | None) -> None:
        seconds = time.monotonic() - self._start
        if not self._wanted or seconds < SECONDS_BEFORE_BAR:
            return
        if fraction is None:
            bar = (" " * (int(5 * seconds) % (BAR_CELLS - 2)) + "===").ljust(BAR_CELLS)
        else:
            bar = ("=" * round(BAR_CELLS * min(fraction, 1))).ljust(BAR_CELLS)
        facts = [f"{seconds:.0f} s", phase]
        if spread is not None:
            facts.append(f"reach {spread:,.0f}")
        if ratio is not None:
            facts.append(f"{int(1000 * ratio) / 10}% proved")
        self._draw(f"[{bar}] " + ", ".join(filter(None, facts)))

    def clear(self) -> None:
        if self._width:
            self._draw("", end="\r")

    def _draw(self, line: str, end: str = "") -> None:
        padded, self._width = line.ljust(self._width), len(line)
        print("\r" + padded, end=end, file=sys.stderr, flush=True)


def run(ranks: Ranks, options: Mapping[str, Any], work: Callable[[_core.Call], T],
        must_finish: bool = False) -> T:
    """With `must_finish`, Ctrl-C waits for the engine to stop, as when it has a checkpoint to write."""
    threads, quiet = options.get("threads"), options.get("quiet")
    if not (threads is None or (isinstance(threads, numbers.Integral) and 1 <= int(threads) <= MOST_THREADS)):
        raise InputError(f"threads must be a whole number from 1 to {MOST_THREADS}, not {threads!r}")
    call = _core.Call(ranks.handle(), int(threads or 0))
    outcome: list[T] = []
    failure: list[BaseException] = []
    done = threading.Event()

    def engine() -> None:
        try:
            outcome.append(work(call))
        except BaseException as error:
            failure.append(error)
        finally:
            done.set()

    thread = threading.Thread(target=engine, name="amphib", daemon=True)
    _running[thread] = call
    bar = ProgressBar(options.get("progress") if ranks.is_first and not quiet else False)
    try:
        thread.start()
        while True:
            finished = done.wait(POLL_SECONDS)
            for notice in [] if quiet else call.take_notices():
                bar.clear()
                notify(notice)
            if finished:
                break
            bar.show(*call.progress())
    except BaseException:
        call.stop()
        if thread.ident is not None:
            done.wait(None if must_finish or not ranks.alone else SECONDS_TO_STOP)
        raise
    finally:
        bar.clear()
    thread.join()
    if failure:
        raise failure.pop()
    return outcome[0]
