"""Turns graphs, frames, matrices and arrays into the columns that the engine builds from."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from itertools import chain, compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError
from ._ids import Ids, is_instance
from ._tables import Column, Table, as_table, chosen_columns, find, id_column, is_named, listed, number_column


class Rows(NamedTuple):
    sources: Column
    targets: Column
    values: NDArray[np.float64] | None = None
    values_are_probabilities: bool = False
    orientation_is_stated: bool = False


class Layer(NamedTuple):
    rows: Rows
    nodes: Column | None = None  # users that belong to the network even without a row
    undirected: bool = False


@dataclass(frozen=True)
class Request:
    """How to read one layer."""

    keyword: str  # "graph" or "links"
    sources: Ids
    targets: Ids
    columns: Sequence[Any]  # none, or the two ends and perhaps the value
    value_name: Any  # None: find one
    value_keyword: str  # the keyword that named it
    wants_values: bool
    notify: Callable[[str], None]

    @property
    def is_graph(self) -> bool:
        return self.keyword == "graph"

    @property
    def columns_keyword(self) -> str:
        return "graph_columns" if self.is_graph else "link_columns"


# The headings that the readers of text know.
_ARC_ENDS = ("source|src|from", "target|tgt|dst|dest|destination|to")
_LINK_ENDS = ("provider|contentprovider|group|community", "user|uid|member")
_PROBABILITY = "p|probab.*|.*prob|.*probability"
_VALUES = (_PROBABILITY, "weights?", "value")
_NOT_DATA = r"unnamed\d+|type|time|timestamp|date|year|createdat"


def read_layer(data: Any, request: Request) -> Layer:
    if is_instance(data, "networkx", "Graph"):
        return _from_networkx(data, request)
    if is_instance(data, "igraph", "Graph"):
        return _from_igraph(data, request)
    if hasattr(type(data), "tocoo"):
        return _from_sparse(data, request)
    if _is_matrix(data) and not request.columns:
        raise InputError(f"{request.keyword} looks like an adjacency matrix, or has an edge in each column. "
                         "Give the one as a SciPy sparse array, and transpose the other; if these are rows, "
                         f"name their columns with {request.columns_keyword}")
    if isinstance(data, Mapping) and not isinstance(data, Set):  # NetworkX's graph.edges is both
        return _from_mapping(data, request)
    if isinstance(data, Iterable) and not isinstance(data, bytes):
        return _from_table(as_table(data, request.keyword), request)
    raise InputError(f"{request.keyword} must be a path, a NetworkX or igraph graph, a pandas frame, a SciPy "
                     f"sparse array, an array or list of rows, or a dict, not {type(data).__name__}")


def _is_matrix(data: Any) -> bool:
    if is_instance(data, "pandas", "DataFrame"):
        return bool(data.shape[0] == data.shape[1] > 3 and data.index.equals(data.columns))
    if not isinstance(data, np.ndarray) or data.ndim != 2:
        return False
    return data.shape[1] > 3 or (data.shape == (3, 3) and bool((data.diagonal() == 0).all()))


def _named_value(names: Sequence[Any], request: Request) -> int | None:
    """The position of the column or edge attribute that holds the values."""
    if request.value_name is None:
        return find(names, *_VALUES) if request.wants_values else None
    if request.value_name not in names:
        raise InputError(f"{request.value_keyword}: {request.value_name!r} is not a rule, nor a column or "
                         f"edge attribute of {request.keyword}, which has {listed(names)}")
    return names.index(request.value_name)


def _choose_columns(names: Sequence[Any], request: Request) -> tuple[int, int, int | None, bool]:
    """The two ends, the value if one is named, and whether anything says which end is which."""
    value = _named_value(names, request)
    if request.columns:
        chosen = chosen_columns(names, request.columns, 2, request.columns_keyword)
        if len(chosen) == 3 and request.value_name is None:
            value = chosen[2]
        return chosen[0], chosen[1], value, not request.is_graph
    ends = [None if request.is_graph else find(names, pattern) for pattern in _LINK_ENDS]
    stated = ends != [None, None]
    if not stated:
        ends = [find(names, pattern) for pattern in _ARC_ENDS]
    free = (i for i in _data_columns(names) if i not in (*ends, value))
    source, target = (next(free, None) if end is None else end for end in ends)
    if source is None or target is None:
        raise InputError(f"{request.keyword} needs two columns of ids, and has {listed(names)}; "
                         f"name them with {request.columns_keyword}")
    return source, target, value, stated


def _data_columns(names: Sequence[Any]) -> list[int]:
    return [i for i, name in enumerate(names) if len(names) == 2 or not is_named(name, _NOT_DATA)]


def _leftover_value(table: Table, ends: tuple[int, int], request: Request) -> int | None:
    names, columns = table
    for i in _data_columns(names):
        if i in ends:
            continue
        if not isinstance(names[i], str):
            return i
        is_numeric = not isinstance(columns[i], list) and columns[i].dtype.kind in "iuf"
        if is_numeric and not names[i].lower().endswith("id"):
            request.notify(f"{request.keyword}: took the column '{names[i]}' as the values; "
                           f"{request.columns_keyword} chooses another")
            return i
    return None


def _with_attributes_as_columns(table: Table) -> Table:
    """For rows that end in a dict, as NetworkX gives them."""
    last = table.columns[-1]
    if len(table.names) != 3 or not isinstance(last, list) or not all(isinstance(x, Mapping) for x in last):
        return table
    names = list(dict.fromkeys(name for row in last for name in row))
    return Table([1, 2, *names], [*table.columns[:2], *([row.get(name) for row in last] for name in names)])


def _from_table(table: Table, request: Request) -> Layer:
    table = _with_attributes_as_columns(table)
    names, columns = table
    source, target, value, stated = _choose_columns(names, request)
    if value is None and request.wants_values and not request.columns:
        value = _leftover_value(table, (source, target), request)
    rows = Rows(id_column(columns[source], request.sources, request.keyword),
                id_column(columns[target], request.targets, request.keyword), orientation_is_stated=stated)
    if value is not None and request.wants_values:
        rows = _with_values(rows, columns[value], names[value], request)
    return Layer(rows)


def _with_values(rows: Rows, column: Any, name: object, request: Request) -> Rows:
    return rows._replace(values=number_column(column, name, request.keyword),
                         values_are_probabilities=is_named(name, _PROBABILITY))


def _from_mapping(mapping: Mapping[Any, Any], request: Request) -> Layer:
    """Each source or provider has a list of users, or a dict of users and values."""
    rows: list[tuple[Any, ...]] = []
    for source, targets in mapping.items():
        if isinstance(targets, Mapping):
            rows.extend((source, target, value) for target, value in targets.items())
        elif isinstance(targets, Iterable) and not isinstance(targets, str):
            rows.extend((source, target) for target in targets)
        else:
            raise InputError(f"{request.keyword}: {source!r} must have a list or a dict of users, "
                             f"not {targets!r}")
    layer = _from_table(as_table(rows, request.keyword), request)
    nodes = id_column(list(mapping), request.sources, request.keyword) if request.is_graph else None
    return Layer(layer.rows._replace(orientation_is_stated=True), nodes)


def _from_sparse(matrix: Any, request: Request) -> Layer:
    if len(matrix.shape) != 2 or (request.is_graph and matrix.shape[0] != matrix.shape[1]):
        raise InputError(f"{request.keyword}: a sparse array must be users by users for the graph, and "
                         f"providers by users for the links, not of shape {matrix.shape}")
    _named_value([], request)
    merged = matrix.tocsr(copy=True)
    merged.sum_duplicates()
    merged.eliminate_zeros()
    entries = merged.tocoo()
    rows = Rows(id_column(entries.row, request.sources, request.keyword),
                id_column(entries.col, request.targets, request.keyword),
                orientation_is_stated=True)
    if request.wants_values:
        rows = _with_values(rows, entries.data, "the array", request)
    return Layer(rows, Column(np.arange(matrix.shape[0], dtype=np.int64), []) if request.is_graph else None)


def _networkx_edges(graph: Any, nodes: list[Any]) -> tuple[NDArray[np.int64], list[Any]]:
    """Each edge's ends, as positions in `nodes`, and its attributes.

    Whole rows of neighbors are read at a time, as `graph.edges` would run Python code for each edge.
    """
    position = {node: position for position, node in enumerate(nodes)}.__getitem__
    rows = dict(graph.adjacency())
    sources = np.repeat(np.fromiter(map(position, rows), np.int64), list(map(len, rows.values())))
    targets = np.fromiter(map(position, chain.from_iterable(rows.values())), np.int64, len(sources))
    ends = np.column_stack((sources, targets))
    attributes = list(chain.from_iterable(row.values() for row in rows.values()))
    if not graph.is_directed():  # an edge is in the rows of both its ends
        is_first = sources <= targets
        ends, attributes = ends[is_first], list(compress(attributes, is_first.tolist()))
    if graph.is_multigraph():  # a neighbor has a dict of parallel edges
        ends = np.repeat(ends, list(map(len, attributes)), axis=0)
        attributes = list(chain.from_iterable(parallel.values() for parallel in attributes))
    return ends, attributes


def _from_networkx(graph: Any, request: Request) -> Layer:
    nodes = list(graph)
    ends, attributes = _networkx_edges(graph, nodes)
    names = list(dict.fromkeys(chain.from_iterable(attributes))) if request.wants_values else []
    sides = None if request.is_graph else [side for _, side in graph.nodes(data="bipartite")]
    return _from_graph(nodes, ends, graph.is_directed(), sides, names,
                       lambda name: [edge.get(name) for edge in attributes], request)


def _from_igraph(graph: Any, request: Request) -> Layer:
    known = graph.vs.attributes()
    nodes = graph.vs["name"] if "name" in known else list(range(graph.vcount()))
    if len(set(nodes)) < len(nodes):
        raise InputError(f"{request.keyword}: two vertices have one name; make the names unique")
    ends = np.array(graph.get_edgelist(), dtype=np.int64).reshape(-1, 2)
    sides = graph.vs["type"] if "type" in known else [None]
    return _from_graph(nodes, ends, graph.is_directed(), sides, graph.es.attributes(),
                       lambda name: graph.es[name], request)


def _from_graph(nodes: list[Any], ends: NDArray[np.int64], directed: bool, sides: list[Any] | None,
                names: list[Any], attribute: Callable[[Any], Any], request: Request) -> Layer:
    """`ends` are positions in `nodes`. In a graph of links, `sides` is 0 for a provider and 1 for a user."""
    if request.columns:
        raise InputError(f"{request.columns_keyword} is for tables, and {request.keyword} is a graph object")
    if request.is_graph:
        labels = request.sources.add(nodes, request.keyword, distinct=True)
        rows = Rows(Column(ends[:, 0], labels), Column(ends[:, 1], labels), orientation_is_stated=True)
        layer = Layer(rows, Column(np.arange(len(nodes), dtype=np.int64), labels), not directed)
    else:
        pairs = (ends if directed else _providers_first(ends, sides)).tolist()
        if not pairs:
            raise InputError("links has no edges")
        layer = Layer(Rows(id_column([nodes[end] for end, _ in pairs], request.sources, request.keyword),
                           id_column([nodes[end] for _, end in pairs], request.targets, request.keyword),
                           orientation_is_stated=True))
    value = _named_value(names, request)
    if value is None or not request.wants_values:
        return layer
    return layer._replace(rows=_with_values(layer.rows, attribute(names[value]), names[value], request))


def _providers_first(ends: NDArray[np.int64], sides: list[Any] | None) -> NDArray[np.int64]:
    if sides and all(side in (0, 1) for side in sides):
        is_user = np.array(sides, dtype=bool)[ends]
        if (is_user[:, 0] != is_user[:, 1]).all():
            return np.where(is_user[:, :1], ends[:, ::-1], ends)
    raise InputError("links: an undirected graph must be bipartite, with the node attribute 'bipartite' (in "
                     "igraph, 'type') 0 for providers and 1 for users; or direct it from the providers")
