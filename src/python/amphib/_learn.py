"""Probabilities from a log of actions."""

from __future__ import annotations

import copy
import datetime
import os
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _core, _display
from ._errors import InputError, optional_module
from ._ids import Ids, is_instance, is_missing, is_path, path_text
from ._keywords import Converter, Keywords, is_number
from ._network import Network, check_network
from ._options import LearnOptions, Path
from ._results import Document, Record
from ._signatures import takes
from ._tables import (Column, Table, as_table, chosen_columns, column_list, find, id_column, listed,
                      number_column)

if TYPE_CHECKING:
    from typing_extensions import Unpack

# The headings that the reader of logs knows, for the user, the item, the time and the provider.
_HEADINGS = (
    "user uid customer member account person actor author voter who",
    "item product post story article url hashtag movie song artist cascade content topic action what",
    "timestamp datetime date time createdat created ts day step when",
    "provider channel via referrer",
)


class Actions(NamedTuple):
    users: Column
    items: Column
    times: NDArray[np.float64]
    providers: Column | None


def _detected_columns(table: Table) -> list[int]:
    """Those that no heading names take the places that are left, in order."""
    *named, provider = (find(table.names, *headings.split()) for headings in _HEADINGS)
    free = (i for i in range(len(table.names)) if i not in (*named, provider))
    found = [next(free, None) if i is None else i for i in named]
    if None in found:
        raise InputError(f"actions needs columns of user, item and time, and has {listed(table.names)}")
    if isinstance(table.names, range):
        provider = next(free, None)
    return [i for i in (*found, provider) if i is not None]


def _seconds(moment: Any) -> Any:
    """Text must be a number or an ISO date. A date without a zone is in UTC."""
    if isinstance(moment, str) and not is_number(moment):
        moment = datetime.datetime.fromisoformat(moment)
    if is_missing(moment):
        return np.nan
    if isinstance(moment, datetime.datetime) and moment.tzinfo:
        return moment.timestamp()
    if isinstance(moment, (datetime.date, np.datetime64)):
        return np.datetime64(moment, "us").astype(np.int64) / 1e6
    return moment


def _times(column: Any, name: object, window: Any) -> NDArray[np.float64]:
    kind = "O" if isinstance(column, list) else column.dtype.kind
    if window is not None and is_number(window) and not is_number(next(iter(column))):
        raise InputError(f'the log has dates, so window needs a unit, as in "{window}d" or "{window}h"')
    if kind == "M":
        moments = np.asarray(column, "datetime64[us]")
        column = (moments - np.datetime64(0, "us")) / np.timedelta64(1, "s")
    elif kind in "OU":
        try:
            column = [_seconds(moment) for moment in column]
        except ValueError as error:
            raise InputError(f"actions: times must be numbers or dates ({error}); convert them with "
                             "pandas.to_datetime, or give the log as a file") from None
    return number_column(column, name, "actions")


def _read_actions(data: Any, choice: list[Any], window: Any, users: Ids, providers: Ids) -> Actions:
    if not hasattr(data, "__iter__"):
        raise InputError(f"actions must be a path, a pandas frame, or an array or list of rows, not {data!r}")
    table = as_table(data, "actions")
    chosen = chosen_columns(table.names, choice, 3, "action_columns") if choice else _detected_columns(table)
    user, item, time, *provider = (table.columns[i] for i in chosen)
    through = None
    if provider:
        ids = provider[0].tolist() if is_instance(provider[0], "pandas", "Series") else provider[0]
        through = id_column(["" if is_missing(id) else id for id in ids], providers, "actions")
    return Actions(id_column(user, users, "actions"), id_column(item, Ids(), "actions"),
                   _times(time, table.names[chosen[2]], window), through)


class Learnt(Document):
    """Probabilities fitted to a log. Each field of the JSON findings is an attribute.

    Attributes:
        network: The network with those probabilities, ready for `solve`.
        held_out: How well they, simpler rules and `placebos` predict items that the fit did not see:
            whether `ties_matter`, `order_matters` and `learnt_is_better`, and a plan's `carry_over`. None
            if the log is too small to test on.
        log: What became of the log's rows.
    """

    network: Network
    held_out: Record | None
    log: Record

    def to_pandas(self, table: Literal["arcs", "links"] = "arcs") -> Any:
        """The arcs or the links with their probabilities, in the columns that Network reads."""
        pandas = optional_module("pandas", "to_pandas")
        if table not in ("arcs", "links"):
            raise InputError(f"table must be arcs or links, not {table!r}")
        ids, native = self.network._ids, self.network._native
        rows, sources, ends = ((native.arcs(), ids["users"], ["source", "target"]) if table == "arcs" else
                               (native.links(), ids["providers"], ["provider", "user"]))
        return pandas.DataFrame([(sources.object(a), ids["users"].object(b), value) for a, b, value in rows],
                                columns=[*ends, "probability"])

    def save(self, path: Path) -> None:
        """Writes the network to a .h5 file, or the findings to a .json file."""
        text = path_text(path, "path")
        ending = os.path.splitext(text)[1].lower()
        if ending in (".h5", ".hdf5"):
            self.network.save(path)
        elif ending != ".json":
            raise InputError(f"path: '{text}' names no format; end it in .h5 or .json")
        elif self.network._ranks.is_first:
            _core.write_file(text, self._json.encode())

    def _repr_html_(self) -> str:
        return _display.learnt_html(self)


@takes("learn")
def learn(network: Network, actions: Any, **options: Unpack[LearnOptions]) -> Learnt:
    """Fits the arcs' probabilities to a log of who did what and when, and the links' if it names providers.

    A log cannot tell influence from shared taste.

    Args:
        actions: Rows of `user, item, time[, provider]`: a path, a pandas frame, an array or a list. Times are
            numbers or dates. A provider may be missing.
    """
    check_network(network)
    runner = network._runner(options)
    rows: list[Actions] = []  # on rank 0 alone

    def convert() -> tuple[Keywords, Ids]:
        converter = Converter(network, "learn")
        converter.add_all(options)
        providers = copy.copy(network._ids["providers"])
        if is_path(actions):
            converter.add_text("actions", path_text(actions, "actions"))
        else:
            converter.keywords.documents["actions"] = ""
            choice = column_list(options.get("action_columns") or [], "action_columns")
            users = copy.copy(network._ids["users"])  # the log's strangers must not join the network's
            rows.append(_read_actions(actions, choice, options.get("window"), users, providers))
        return converter.keywords, providers

    keywords, providers = network._ranks.from_first(convert)
    native, text, summary = runner.run(
        lambda call: _core.learn(call, network._native, keywords.native(), rows[0] if rows else None))
    learnt = Learnt(text, summary, {})
    learnt._fields["network"] = network._changed(native, {**network._ids, "providers": providers})
    return learnt
