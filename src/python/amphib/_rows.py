"""Turns graphs, frames, matrices and arrays into the columns that the engine builds from."""

import dataclasses
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from itertools import chain, compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._errors import InputError
from ._ids import Ids, is_instance
from ._tables import Column, Table, as_table, has_header, head, id_column, number_column, table_text


class Rows(NamedTuple):
    sources: Column
    targets: Column
    values: NDArray[np.float64] | None = None
    values_are_probabilities: bool = False
    orientation_is_stated: bool = False
    table: str = ""  # in place of the rest, for rows that are more than two ids and a number


class Layer(NamedTuple):
    rows: Rows
    nodes: Column | None = None  # users that belong to the network even without a row
    undirected: bool = False
    columns: str = ""  # of `rows.table`, where they were chosen


@dataclasses.dataclass(frozen=True)
class Request:
    """How to read one layer."""

    keyword: str  # "graph" or "links"
    sources: Ids
    targets: Ids
    columns: str  # none, or the two ends and perhaps the value
    value_name: Any  # None: find one
    value_keyword: str  # the keyword that named it
    wants_values: bool
    guesses_rule: bool
    reverse: bool

    @property
    def is_graph(self) -> bool:
        return self.keyword == "graph"

    @property
    def columns_keyword(self) -> str:
        return "graph_columns" if self.is_graph else "link_columns"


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
    if has_header(data) or (isinstance(data, Iterable) and not isinstance(data, bytes)):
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
    """The position of the column or edge attribute that the caller named as the values."""
    if request.value_name is None:
        return None
    if request.value_name not in names:
        raise InputError(f"{request.value_keyword}: {request.value_name!r} is not a rule, nor a column or "
                         f"edge attribute of {request.keyword}, which has {list(names) or 'none'}")
    return names.index(request.value_name)


def _value_attribute(names: Sequence[Any], request: Request) -> int | None:
    """As in a file of a format that has attributes."""
    named = _named_value(names, request)
    ranks = [_core.value_rank(str(name)) for name in names]
    return ranks.index(max(ranks)) if named is None and any(ranks) else named


def _with_attribute_as_column(table: Table, request: Request) -> Table:
    """For rows that end in a dict, as NetworkX gives them."""
    last = table.columns[-1]
    if len(table.columns) != 3 or not isinstance(last, list) or not all(isinstance(x, Mapping) for x in last):
        return table
    names = list(dict.fromkeys(name for row in last for name in row))
    value = _value_attribute(names, request)
    if value is None:
        return Table([], table.columns[:2])
    name = names[value]
    return Table(["one", "other", name], [*table.columns[:2], [row.get(name) for row in last]])


def _from_table(table: Table, request: Request) -> Layer:
    """The engine tells the columns from the first rows. Two ids and a number then go to it as arrays."""
    keyword = request.keyword
    table = _with_attribute_as_column(table, request)
    named = _named_value(table.names, request)
    source, target, value, is_edge_list, is_plain, stated = _core.edge_columns(
        keyword, table_text(head(table), keyword, request.targets), request.columns,
        request.wants_values and named is None, request.guesses_rule, request.reverse)
    if max(source, target) >= len(table.columns):
        raise InputError(f"{keyword} has no column {max(source, target) + 1}; give two columns of ids")
    if named is not None or value is None or value >= len(table.columns):
        value = named
    values = None if value is None else number_column(table.columns[value])
    is_plain = (is_plain or not table.names) and (value is None or values is not None)
    if is_edge_list and is_plain and not table.is_file:
        name = str(table.names[value]) if table.names and value is not None else ""
        return Layer(Rows(id_column(table.columns[source], request.sources, keyword),
                          id_column(table.columns[target], request.targets, keyword), values,
                          _core.names_probability(name), stated))
    kept = {source: request.sources, target: request.targets} if is_edge_list else {}
    nothing = Column(np.empty(0, np.int64), [])
    rows = Rows(nothing, nothing, table=table_text(table, keyword, request.targets, kept))
    return Layer(rows, columns=request.columns if named is None else f"{source + 1},{target + 1},{named + 1}")


def _with_values(rows: Rows, column: Any, name: object, request: Request) -> Rows:
    values = number_column(column)
    if values is None and request.wants_values:
        raise InputError(f"{request.keyword}: the values in {name!r} are not all numbers")
    return rows._replace(values=values, values_are_probabilities=_core.names_probability(str(name)))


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
    request = dataclasses.replace(request, columns=request.columns or "1,2")
    layer = _from_table(as_table(rows, request.keyword), request)
    nodes = id_column(list(mapping), request.sources, request.keyword) if request.is_graph else None
    return layer._replace(nodes=nodes)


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
    names = list(dict.fromkeys(chain.from_iterable(attributes)))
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
    value = _value_attribute(names, request)
    if value is None:
        return layer
    return layer._replace(rows=_with_values(layer.rows, attribute(names[value]), names[value], request))


def _providers_first(ends: NDArray[np.int64], sides: list[Any] | None) -> NDArray[np.int64]:
    if sides and all(side in (0, 1) for side in sides):
        is_user = np.array(sides, dtype=bool)[ends]
        if (is_user[:, 0] != is_user[:, 1]).all():
            return np.where(is_user[:, :1], ends[:, ::-1], ends)
    raise InputError("links: an undirected graph must be bipartite, with the node attribute 'bipartite' (in "
                     "igraph, 'type') 0 for providers and 1 for users; or direct it from the providers")
