"""The network, and the keywords that make one."""

from __future__ import annotations

import functools
import pathlib
import tempfile
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from . import _core
from ._calls import run
from ._errors import InputError
from ._ids import Ids, checked_text, is_path, path_text
from ._keywords import Converter, Keywords, is_keyed, is_number, list_text, scalar_text
from ._options import NetworkOptions, Path, PrepareOptions
from ._ranks import Ranks
from ._results import PICKLE_VERSION, Record, check_pickle_version
from ._rows import Layer, Request, read_layer
from ._signatures import RUNNING, records, takes
from ._tables import as_table, from_parquet, has_header, table_text

if TYPE_CHECKING:
    from typing_extensions import Unpack

_COUNTS = ("users", "arcs", "providers", "links")
_RULES_ON_VALUES = {"file", "normalized", "capped", "scaled"}
_RULES = _RULES_ON_VALUES | {"wc", "trivalency", "uniform"}


class _Source:
    """The arguments of Network, as the engine takes them."""

    def __init__(self) -> None:
        self._ids = {"providers": Ids(), "users": Ids()}
        self.keywords = Keywords()
        self.is_in_memory = False
        self.layers: dict[str, Layer] = {}
        self.names: dict[str, list[tuple[str, str]]] = {"providers": [], "users": []}

    def read(self, graph: Any, links: Any, options: Mapping[str, Any],
             command: str = "network") -> tuple[Keywords, bool, dict[str, Ids]]:
        """Returns what the other ranks need."""
        given = {keyword: value for keyword, value in {"links": links, **options}.items()
                 if value is not None and value is not False and keyword not in RUNNING}
        path = path_text(graph, "graph") if is_path(graph) else ""
        if path.endswith((".h5", ".hdf5")) or _core.is_hdf5(path):
            self.keywords.settings.append(("network", path))
            for keyword in given:
                if records(command).get(keyword, {}).get("is_for_text", True):
                    raise InputError(f"{keyword} cannot change the network file '{graph}'; make the network "
                                     "from its sources again")
        elif graph is not None or "campaign" not in given:
            self._read_layer("graph", graph, "users", ("arc", "graph"), given)
        if "links" in given:
            self._read_layer("links", given.pop("links"), "providers", ("link", "link"), given)
        for side, keyword in (("users", "user_names"), ("providers", "provider_names")):
            if keyword in given and not is_path(names := from_parquet(given[keyword], keyword)):
                self._read_names(side, keyword, names)
                del given[keyword]
        converter = Converter(self, command)
        converter.keywords = self.keywords
        converter.add_all(given)
        return self.keywords, bool(self.layers or any(self.names.values())), self._ids

    def _read_layer(self, keyword: str, data: Any, side: str, prefixes: tuple[str, str],
                    given: dict[str, Any]) -> None:
        """Takes from `given` the keywords that it has dealt with."""
        rule_keyword, value_keyword = f"{prefixes[0]}_probability", f"{prefixes[0]}_values"
        columns_keyword, format_keyword = f"{prefixes[1]}_columns", f"{prefixes[1]}_format"
        columns = list_text(given.pop(columns_keyword, []), columns_keyword)
        data = from_parquet(data, keyword)
        value_name = given.pop(value_keyword, None)
        rule = scalar_text(given.get(rule_keyword, "file"), rule_keyword)
        if rule.partition(":")[0] not in _RULES and not is_number(rule):
            value_name, value_keyword, rule = rule, rule_keyword, "file"
            given[rule_keyword] = rule
        if is_path(data):
            if value_name is not None:
                raise InputError(f"{value_keyword}: {value_name!r} is not a rule. To name a column of a "
                                 f"file, give it third in {columns_keyword}")
            self.keywords.settings.append((keyword, path_text(data, keyword)))
            if columns:
                given[columns_keyword] = columns
            return
        if format_keyword in given:
            raise InputError(f"{format_keyword} is for files, and {keyword} is not a path")
        layer = read_layer(data, Request(keyword, self._ids[side], self._ids["users"], columns, value_name,
                                         value_keyword, rule in _RULES_ON_VALUES,
                                         rule_keyword not in given, bool(given.get("reverse"))))
        if layer.columns:
            given[columns_keyword] = layer.columns
        if layer.undirected:
            given["undirected"] = True
        self.layers[keyword] = layer

    def _read_names(self, side: str, keyword: str, names: Any) -> None:
        if has_header(names):
            text = table_text(as_table(names, keyword), keyword, self._ids[side])
            ids, _, texts = _core.read_table(text, keyword, keyword, "")[0]
            self.names[side] = list(zip(ids, texts))
            return
        if not is_keyed(names):
            raise InputError(f"{keyword} takes a frame, a dict, a Series or a path, "
                             f"not a {type(names).__name__}")
        self.names[side] = [(self._ids[side].text(id, keyword), checked_text(str(name), keyword))
                            for id, name in names.items()]

    def build(self, call: _core.Call) -> _core.Network:
        arcs, links = self.layers.get("graph"), self.layers.get("links")
        return _core.build(call, self.keywords.native(), arcs.rows if arcs else None,
                           links.rows if links else None, arcs.nodes if arcs else None, self.names["users"],
                           self.names["providers"], self.is_in_memory)


class Network:
    """A social graph, with an optional layer of providers. Read-only: make it once and use it in many calls.

    Args:
        graph: Who influences whom. The path of a network file or of a text file; a NetworkX or igraph graph;
            a pandas frame, NumPy array or list with rows of `source, target[, value]`; a square SciPy sparse
            array; or a dict of lists. An undirected graph has arcs both ways. It may be left out if
            `campaign` names it.
        links: Which provider reaches which user, in any of those forms. Rows are `provider, user[, value]`.
        comm: An mpi4py communicator. Its ranks then share every call on this network, and all must make it.
            The arguments of rank 0 count, so the others may pass None for the graph.
    """

    @takes("network")
    def __init__(self, graph: Any = None, links: Any = None, *, comm: Any = None,
                 **options: Unpack[NetworkOptions]) -> None:
        """Reads or builds the network.

        A probability rule may also be the name of an edge attribute or a column, and names may be a dict or
        a Series. `seed` is another name for `network_seed`.
        """
        self._ranks = Ranks(comm)
        source = _Source()
        source.keywords, source.is_in_memory, self._ids = self._ranks.from_first(
            lambda: source.read(graph, links, options))
        self._native = run(self._ranks, options, source.build)

    @property
    def size(self) -> Record:
        """The numbers of `users`, `arcs`, `providers` and `links`."""
        return Record(dict(zip(_COUNTS, self._native.size())))

    @functools.cached_property
    def users(self) -> list[Any]:
        """Every user. Integers are in ascending order, and text is ordered by length and then by bytes."""
        return list(map(self._ids["users"].object, self._native.user_ids()))

    @functools.cached_property
    def providers(self) -> list[Any]:
        """Every provider, ordered as the users are."""
        return list(map(self._ids["providers"].object, self._native.provider_ids()))

    def save(self, path: Path) -> None:
        """Writes an HDF5 network file, whole or not at all. It holds the ids as text."""
        text = self._ranks.from_first(lambda: path_text(path, "path"))
        run(self._ranks, {}, lambda call: self._native.save(call, text), must_finish=True)

    def __repr__(self) -> str:
        return f"<amphib.Network: {', '.join(f'{count:,} {name}' for name, count in self.size.items())}>"

    def __getstate__(self) -> dict[str, Any]:
        if not self._ranks.alone:
            raise InputError("a network with comm does not pickle; save it, or make it without comm")
        with tempfile.TemporaryDirectory() as folder:
            path = pathlib.Path(folder, "network.h5")
            self.save(path)
            return {"version": PICKLE_VERSION, "file": path.read_bytes(), "ids": self._ids,
                    "rules": self._native.rules()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_pickle_version(state)
        self._ranks, self._ids = Ranks(), state["ids"]
        with tempfile.TemporaryDirectory() as folder:
            path = pathlib.Path(folder, "network.h5")
            path.write_bytes(state["file"])
            self._native = Network(path)._native.described(state["rules"])

    def _changed(self, native: _core.Network, ids: dict[str, Ids]) -> Network:
        """Another network on the same ranks."""
        other = object.__new__(Network)
        other._ranks, other._native, other._ids = self._ranks, native, ids
        return other


def check_network(network: object) -> Network:
    if not isinstance(network, Network):
        raise InputError(f"network must be an amphib.Network, not a {type(network).__name__}; "
                         "pass it to amphib.Network first")
    return network


@takes("prepare")
def prepare(graph: Path | None, links: Path | None = None, *, output: Path, comm: Any = None,
            **options: Unpack[PrepareOptions]) -> Record:
    """Writes the file that `Network(graph, links).save(output)` would, also if it is larger than memory.

    Returns the numbers of `users`, `arcs`, `providers` and `links`.

    Args:
        graph, links: The paths of text files.
        output: The network file, which is written whole or not at all.
        comm: An mpi4py communicator, whose ranks all call and share the work. Rank 0's arguments count.

    What Python itself holds does not count against `memory_limit`.
    """
    def convert() -> Keywords:
        names: dict[str, Any] = {name: options.get(name) for name in ("user_names", "provider_names")}
        for keyword, value in {"graph": graph, "links": links, **names}.items():
            if not is_path(value) and (value is not None or keyword == "graph"):
                raise InputError(f"{keyword} must be the path of a text file; for data in memory, use "
                                 "amphib.Network(...).save(output)")
        keywords, _, _ = _Source().read(graph, links, options, "prepare")
        if keywords.texts("network"):
            raise InputError(f"graph must be a text file, and '{graph}' is a network file already")
        keywords.settings.append(("output", path_text(output, "output")))
        return keywords

    ranks = Ranks(comm)
    ready = ranks.from_first(convert)
    size = run(ranks, options, lambda call: _core.prepare(call, ready.native()), must_finish=True)
    return Record(dict(zip(_COUNTS, size)))
