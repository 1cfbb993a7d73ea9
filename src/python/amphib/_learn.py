"""Probabilities from a log of actions."""

from __future__ import annotations

import copy
import os
from typing import TYPE_CHECKING, Any, Literal

from . import _core, _display
from ._calls import run
from ._errors import InputError, optional_module
from ._ids import Ids, is_path, path_text
from ._keywords import Converter, Keywords
from ._network import Network, check_network
from ._options import LearnOptions, Path
from ._results import Document, Record
from ._signatures import takes
from ._tables import as_table, from_parquet, head, table_text

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Learnt(Document):
    """Probabilities fitted to a log. Each field of the JSON findings is an attribute.

    Attributes:
        network: The network with those probabilities, ready for `solve`.
        scenarios: As many more as `scenarios` asked for, each fitted to a random half of the items.
        held_out: How well they, simpler rules and `placebos` predict items that the fit did not see:
            whether `ties_matter`, `order_matters` and `learnt_is_better`, and a plan's `carry_over`. None
            if the log is too small to test on.
        log: What became of the log's rows.
    """

    network: Network
    scenarios: list[Network]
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
        """Writes the network to name.h5 and scenarios to name.1.h5 and so on, or the findings to .json."""
        text = path_text(path, "path")
        stem, ending = os.path.splitext(text)
        if ending.lower() in (".h5", ".hdf5"):
            self.network.save(path)
            for number, scenario in enumerate(self.get("scenarios", []), 1):
                scenario.save(f"{stem}.{number}{ending}")
        elif ending.lower() != ".json":
            raise InputError(f"path: '{text}' names no format; end it in .h5 or .json")
        elif self.network._ranks.is_first:
            _core.write_file(text, self._json)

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
    tables: list[str] = []  # on rank 0 alone

    def convert() -> tuple[Keywords, Ids]:
        converter = Converter(network, "learn")
        converter.add_all(options)
        providers = copy.copy(network._ids["providers"])
        log = from_parquet(actions, "actions")
        if is_path(log):
            converter.add_text("actions", path_text(log, "actions"))
        elif hasattr(log, "__iter__") or hasattr(log, "column_names"):
            converter.keywords.documents["actions"] = ""
            table, users = as_table(log, "actions"), network._ids["users"]
            chosen = "".join(converter.keywords.texts("action_columns"))
            user, provider = _core.log_columns(table_text(head(table), "actions", users), chosen)
            kept = {user: copy.copy(users)}  # the log's strangers must not join the network's
            tables.append(table_text(table, "actions", users,
                                     kept if provider is None else {**kept, provider: providers}))
        else:
            raise InputError(f"actions must be a path, a frame, or an array or list of rows, not {log!r}")
        return converter.keywords, providers

    keywords, providers = network._ranks.from_first(convert)
    natives, text, summary = run(
        network._ranks, options,
        lambda call: _core.learn(call, network._native, keywords.native(), "".join(tables)))
    learnt = Learnt(text, summary, {})
    networks = [network._changed(native, {**network._ids, "providers": providers}) for native in natives]
    learnt._fields.update(network=networks[0], scenarios=networks[1:])
    return learnt
