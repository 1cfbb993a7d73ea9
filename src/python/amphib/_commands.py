"""The calls on a network."""

from __future__ import annotations

import os
import reprlib
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._calls import run
from ._errors import InputError, optional_module
from ._keywords import Converter, Keywords, left_out, scalar_text
from ._network import Network, check_network
from ._options import EvaluateOptions, Plan, SampleOptions, SolveOptions, SweepOptions
from ._results import Forecast, Result, Sweep
from ._signatures import takes

if TYPE_CHECKING:
    from typing_extensions import Unpack

T = TypeVar("T")
Answer = TypeVar("Answer", Result, Sweep)


class _Command:
    """One call of a command. Without a network, it loads that of the campaign or the plan."""

    def __init__(self, command: str, network: Network | None, given: Mapping[str, Any],
                 solutions: Sequence[tuple[Any, Plan]] = (), count: object = None) -> None:
        campaign = given.get("campaign") or (solutions[0][1] if solutions else None)
        if network is None and campaign is not None:
            network = Network(None, campaign=campaign, without=given.get("without"),
                              encoding=given.get("encoding"), quiet=given.get("quiet"))
        self.network, self._given = check_network(network), given
        self._scenarios = given.get("scenario")
        is_free = self._scenarios is None and not left_out(given.get("without")) & {"scenario", "campaign"}
        if is_free and command != "sweep":
            self._scenarios = getattr(campaign, "_scenarios", None)

        def convert() -> Keywords:
            converter = Converter(network, command)
            converter.add_all({**given, "scenario": self._scenarios})
            if solutions:
                converter.add_solutions(solutions)
            if count is not None:
                converter.add_text("count", scalar_text(count, "count"))
            return converter.keywords

        self._keywords = self.network._ranks.from_first(convert)

    def of(self, engine: Callable[[_core.Call, _core.Network, _core.Keywords], T], start: str = "") -> T:
        """`start` begins the call as the result shows it."""
        def shown(value: object) -> str:
            return reprlib.repr(value) if isinstance(value, (str, int, float, range, list, dict)) else "..."

        words = "".join(f", {keyword}={shown(value)}" for keyword, value in self._given.items())
        keywords = self._keywords.native(f"amphib.{start}{words})", self._scenarios)
        return run(self.network._ranks, self._given,
                   lambda call: engine(call, self.network._native, keywords),
                   must_finish=bool(self._keywords.texts("checkpoint")))

    def answer(self, kind: type[Answer], texts: tuple[str, str]) -> Answer:
        answer: Answer = kind(*texts, self.network._ids)
        answer._writes = self.network._ranks.is_first
        if answer.run.stopped_by == "signal":  # Ctrl-C reached another rank
            raise KeyboardInterrupt
        plans = {name: text for name, text in self._keywords.documents.items()
                 if name in ("warm_start", "rival")}
        for holder in (answer, *answer.get("cells", [])):
            holder._kept = Keywords(tables=self._keywords.tables, documents=plans)
        return answer

    def result(self, texts: tuple[str, str], chances: NDArray[np.float32]) -> Result:
        result = self.answer(Result, texts)
        result._scenarios = self._scenarios
        if self._keywords.texts("per_user") or self._keywords.wants_chances:
            result._users = self.network.users
            result._chances = self.network._ranks.from_first(lambda: chances)
        return result


@overload
def solve(network: Network | None = None, *, dry_run: Literal[False] = False,
          **options: Unpack[SolveOptions]) -> Result:
    ...


@overload
def solve(network: Network | None = None, *, dry_run: Literal[True],
          **options: Unpack[SolveOptions]) -> Forecast:
    ...


@takes("solve")
def solve(network: Network | None = None, *, dry_run: bool = False,
          **options: Unpack[SolveOptions]) -> Result | Forecast:
    """Picks providers and seed users for the largest expected reach, and proves how near the best that is.

    The answer depends on the network and the keywords, not on threads or ranks, unless a limit ends the run.
    In place of a file, a keyword also takes a list, a dict, a Series, a frame or a result, as fits.
    `floor` takes a dict of segments and floors, and `scenario` a list of rules, paths and networks, or a dict
    of names and networks. `per_user=True` fills the result's `per_user` without writing a file.

    Args:
        network: May be left out if `campaign` names its files.
        dry_run: Only estimate the memory and time, from a small sample, and return a Forecast.

    Raises:
        InputError: A keyword is wrong. This is a ValueError.
        RunError: Memory, disk or MPI failed.
    """
    command = _Command("solve", network, options)
    if dry_run:
        return Forecast(*command.of(_core.forecast), command.network._ids)
    return command.result(*command.of(_core.solve, "solve(network"))


@takes("sweep")
def sweep(network: Network | None = None, **options: Unpack[SweepOptions]) -> Sweep:
    """Solves and certifies every pair of budgets, or every sum, on one pool of samples."""
    command = _Command("sweep", network, options)
    return command.answer(Sweep, command.of(_core.sweep, "sweep(network"))


@takes("evaluate")
def evaluate(network: Network | None, solution: Plan, **options: Unpack[EvaluateOptions]) -> Result:
    """Measures what a plan reaches, and if asked, how far it can be from the best.

    A result is judged under the campaign that it was made for. A keyword overrides its part of that.

    Args:
        network: None loads the one that the result names.
        solution: A result or its frame, a cell of a sweep, a dict of "providers" and "users", a list of
            users, or a path.
    """
    command = _Command("evaluate", network, options, [("solution", solution)])
    return command.result(*command.of(_core.evaluate, "evaluate(network, solution=..."))


@takes("evaluate")
def compare(network: Network | None, solutions: Sequence[Plan] | Mapping[Any, Plan],
            **options: Unpack[EvaluateOptions]) -> Result:
    """Tries several plans on the same samples, and bounds each one's difference from the first.

    Args:
        solutions: A list of plans, or a dict of names and plans. Each is as in `evaluate`.

    Returns:
        What `evaluate` gives for the first plan. Its `comparison` has a row for each plan.
    """
    is_one_plan = isinstance(solutions, Mapping) and "users" in solutions
    if is_one_plan or not isinstance(solutions, (Mapping, list, tuple)) or len(solutions) < 2:
        raise InputError("solutions takes a list of two plans or more, or a dict of names and plans")
    named = solutions.items() if isinstance(solutions, Mapping) else [
        (os.fsdecode(plan) if isinstance(plan, (str, os.PathLike)) else f"solutions[{place}]", plan)
        for place, plan in enumerate(solutions)]
    command = _Command("evaluate", network, options, list(named))
    return command.result(*command.of(_core.evaluate, "compare(network, solutions=..."))


@takes("sample")
def sample(network: Network, count: int, **options: Unpack[SampleOptions]) -> Any:
    """Draws reverse reachable sets of the social graph, for algorithms of your own.

    The share of the sets that hold one of some seed users, times the number of users (or the audience's total
    value), estimates the seeds' reach.

    Args:
        count: How many sets. A larger count starts with the same sets.

    Returns:
        A SciPy CSR array of ones, with a row for each set and a column for each of `network.users`.
    """
    sparse = optional_module("scipy.sparse", "amphib.sample")
    offsets, members = _Command("sample", network, options, count=count).of(_core.sample)
    shape = (len(offsets) - 1, network.size.users)
    fits = max(len(members), *shape) < 2 ** 31
    positions = members.view(np.int32) if fits else members.astype(np.int64)
    # Narrower ones would overflow in a product.
    ones = np.ones(len(members), np.int32)
    return sparse.csr_array((ones, positions, offsets.astype(positions.dtype)), shape=shape)
