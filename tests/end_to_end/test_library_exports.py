"""Random networks in every format that NetworkX, igraph, pandas and SciPy write. Each is read exactly, or is
refused with the name of what it is. AMPHIB_EXPORT_SEEDS sets how many networks of each sort are tried."""

import json
import os
import pickle
import random
import sqlite3
from dataclasses import dataclass

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from listing import Listing, try_listing

SEEDS = range(int(os.environ.get("AMPHIB_EXPORT_SEEDS", 1)))


@dataclass
class Export:
    write: object  # takes the graph and a path
    refusal: str = ""  # a word of the message, if it may be refused
    weights: bool = True
    direction: object = True  # False if the file does not tell it; "lost" if it reads as undirected
    isolates: bool = True
    first: object = None  # the number of the first node, if ids are positions
    by_name: bool = False  # ids are positions, and the display names are the graph's ids
    numbers_only: bool = False


def rows(write, **traits):
    return Export(write, direction=False, isolates=False, **traits)


def as_json(make, **traits):
    return Export(lambda graph, path: path.write_text(json.dumps(make(graph))), **traits)


def by_igraph(kind, **traits):
    def write(graph, path):
        position = {node: i for i, node in enumerate(graph)}
        copy = igraph.Graph(len(graph), [(position[u], position[v]) for u, v in graph.edges],
                            graph.is_directed())
        copy.vs["name"] = copy.vs["id" if kind == "pajek" else "name"] = [str(node) for node in graph]
        if nx.is_weighted(graph):
            copy.es["weight"] = copy.es["capacity"] = [weight for *_, weight in graph.edges(data="weight")]
        options = {"dimacs": {"source": 0, "target": 1}, "svg": {"layout": "circle"}}.get(kind, {})
        if kind == "adjacency" and nx.is_weighted(graph):
            options = {"attribute": "weight"}
        copy.write(str(path), kind, **options)
    return Export(write, **traits)


def frame(method, *arguments, refusal="", **options):
    return rows(lambda graph, path: getattr(nx.to_pandas_edgelist(graph), method)(path, *arguments,
                                                                                  **options),
                refusal=refusal)


def frame_text(method, refusal="", **options):
    return rows(lambda graph, path: path.write_text(getattr(nx.to_pandas_edgelist(graph), method)(**options)),
                refusal=refusal)


def square(method, traits=None, **options):
    return Export(lambda graph, path: getattr(nx.to_pandas_adjacency(graph), method)(path, **options),
                  **(traits or {}))


def matrix(write, first=0, **traits):
    return Export(lambda graph, path: write(str(path), nx.to_numpy_array(graph)), first=first, **traits)


def sparse(layout, **traits):
    return matrix(lambda path, cells: scipy.sparse.save_npz(path,
                                                            scipy.sparse.coo_matrix(cells).asformat(layout)),
                  **traits)


def pairs(graph):
    return np.array([[u, v, *data.values()] for u, v, data in graph.edges(data=True)])


def to_sqlite(graph, path):
    with sqlite3.connect(path) as database:
        nx.to_pandas_edgelist(graph).to_sql("edges", database)


def undirected(write):
    return lambda graph, path: write(nx.Graph(graph), str(path))


EXPORTS = {
    "nx.adjlist.txt": Export(nx.write_adjlist, weights=False, direction=False),
    "nx-adjacency.txt": Export(nx.write_adjlist, weights=False, direction=False),
    "nx-adjacency.csv": Export(lambda g, p: nx.write_adjlist(g, p, delimiter=","), weights=False,
                               direction=False),
    "nx-multiline.txt": Export(nx.write_multiline_adjlist, direction=False),
    "nx-edges.txt": rows(nx.write_edgelist),
    "nx-edges.csv": rows(lambda g, p: nx.write_edgelist(g, p, delimiter=",")),
    "nx-edges.txt.bz2": rows(lambda g, p: nx.write_edgelist(g, str(p), data=False), weights=False),
    "nx-weighted.txt.gz": rows(lambda g, p: nx.write_weighted_edgelist(g, str(p))),
    "nx.gexf": Export(nx.write_gexf),
    "nx.gml": Export(nx.write_gml),
    "nx.graphml": Export(nx.write_graphml),
    "nx-named.graphml": Export(lambda g, p: nx.write_graphml_xml(g, p, named_key_ids=True)),
    "nx.net": Export(nx.write_pajek),
    "nx.dot": Export(nx.nx_pydot.write_dot),
    "nx-graph6": Export(undirected(nx.write_graph6), "graph6"),
    "nx-sparse6": Export(undirected(nx.write_sparse6), "sparse6"),
    "nx-pickled": Export(lambda g, p: p.write_bytes(pickle.dumps(g)), "pickle"),
    "nx-pickled-as-text": Export(lambda g, p: p.write_bytes(pickle.dumps(g, 0)), "pickle"),
    "nx-printed.txt": Export(lambda g, p: p.write_text(str(list(g.edges))), "Python"),
    "nx-node-link.json": as_json(nx.node_link_data),
    "nx-adjacency.json": as_json(nx.adjacency_data),
    "nx-cytoscape.json": as_json(nx.cytoscape_data),
    "nx-lists.json": as_json(nx.to_dict_of_lists, weights=False),
    "nx-dicts.json": as_json(nx.to_dict_of_dicts),
    "nx-pairs.json": as_json(lambda g: list(g.edges), weights=False, direction=False, isolates=False),
    "nx-triples.json": as_json(lambda g: list(g.edges(data=True)), direction=False, isolates=False),
    "igraph-matrix.txt": by_igraph("adjacency", first=0),
    "igraph-dimacs.txt": by_igraph("dimacs", first=1, direction=False),
    "igraph.dot": by_igraph("dot", by_name=True),
    "igraph-edges.txt": by_igraph("edgelist", first=0, weights=False, direction=False, isolates=False),
    "igraph.gml": by_igraph("gml"),
    "igraph.graphml": by_igraph("graphml", by_name=True),
    "igraph.graphmlz": by_igraph("graphmlz", by_name=True),
    "igraph.leda": by_igraph("leda"),
    "igraph.lgl": by_igraph("lgl", direction="lost"),
    "igraph-lgl.txt": by_igraph("lgl", direction="lost"),
    "igraph.ncol": by_igraph("ncol", direction=False, isolates=False),
    "igraph.net": by_igraph("pajek"),
    "igraph-pickled": by_igraph("pickle", refusal="pickle"),
    "igraph-pickled.gz": by_igraph("picklez", refusal="pickle"),
    "igraph.svg": by_igraph("svg", refusal="svg"),
    "frame.csv": frame("to_csv"),
    "frame.tsv": frame("to_csv", sep="\t", index=False, header=False),
    "frame-german.csv": frame("to_csv", sep=";", decimal=",", encoding="utf-16"),
    **{f"frame.csv.{packing}": frame("to_csv")
       for packing in ("gz", "bz2", "xz", "zip", "tar", "tar.gz", "tar.xz")},
    **{f"frame-{orient}.json": frame("to_json", orient=orient)
       for orient in ("columns", "index", "records", "split", "table", "values")},
    "frame.jsonl": frame("to_json", orient="records", lines=True),
    "frame-lists.json": as_json(lambda g: nx.to_pandas_edgelist(g).to_dict("list"), direction=False,
                                isolates=False),
    "frame.xlsx": frame("to_excel"),
    "frame-offset.xlsx": frame("to_excel", index=False, startrow=2, startcol=1),
    "frame.md": frame_text("to_markdown", floatfmt="g"),
    "frame.txt": frame_text("to_string"),
    "frame.html": frame_text("to_html", "table"),
    "frame.tex": rows(lambda g, p: nx.to_pandas_edgelist(g).style.to_latex(p), refusal="LaTeX"),
    "frame.xml": frame("to_xml", refusal="not GraphML"),
    "frame.dta": frame("to_stata", refusal="Stata"),
    "frame.pkl.gz": frame("to_pickle", refusal="pickle"),
    "frame.db": rows(to_sqlite, refusal="SQLite"),
    "frame.parquet": frame("to_parquet", refusal="built without Apache Arrow"),
    "frame.feather": frame("to_feather", refusal="Feather"),
    "frame.orc": frame("to_orc", refusal="ORC"),
    "frame.h5": frame("to_hdf", key="edges", refusal="HDF5"),
    "square.csv": square("to_csv"),
    "square-top.csv": square("to_csv", index=False),
    "square-side.csv": square("to_csv", header=False),
    "square.xlsx": square("to_excel"),
    "square.md": square("to_markdown"),
    "square.txt": square("to_string"),
    "square.json": square("to_json", {"refusal": "matrix in JSON"}),
    "square-split.json": square("to_json", orient="split"),
    "square-values.json": square("to_json", {"first": 0}, orient="values"),
    "dense.txt": matrix(np.savetxt),
    "dense.npy": matrix(np.save),
    "dense-fortran.npy": matrix(lambda path, cells: np.save(path, np.asfortranarray(cells, ">f4"))),
    "dense.mtx": matrix(scipy.io.mmwrite, first=1),
    "sparse.mtx": matrix(lambda path, cells: scipy.io.mmwrite(path, scipy.sparse.coo_matrix(cells)), first=1),
    **{f"{layout}.npz": sparse(layout) for layout in ("csr", "csc", "coo")},
    **{f"{layout}.npz": sparse(layout, refusal="SciPy") for layout in ("bsr", "dia")},
    "five.mat": matrix(lambda path, cells: scipy.io.savemat(path, {"A": cells}), refusal="MATLAB"),
    "four.mat": matrix(lambda path, cells: scipy.io.savemat(path, {"A": cells}, format="4"),
                       refusal="MATLAB"),
    "sparse.hb": matrix(lambda path, cells: scipy.io.hb_write(path, scipy.sparse.csc_matrix(cells)),
                        refusal="Harwell-Boeing"),
    "pairs.txt": rows(lambda g, p: np.savetxt(p, pairs(g)), numbers_only=True),
    "pairs.npy": rows(lambda g, p: np.save(p, pairs(g))),
    "pairs.npz": rows(lambda g, p: np.savez_compressed(p, pairs(g))),
    "edge-index.npy": rows(lambda g, p: np.save(p, np.array(g.edges).T), weights=False),
}


def random_graph(draw, numbered, weighted, directed):
    size = draw.randint(6, 14)
    nodes = list(range(size)) if numbered else [f"{draw.choice(['ann', 'Bo', 'user'])}_{i}"
                                                for i in range(size)]
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_nodes_from(nodes)
    connected = nodes[:size - draw.randrange(2)]
    while graph.number_of_edges() < size + 3:
        graph.add_edge(*draw.sample(connected, 2),
                       **({"weight": draw.randint(1, 15) / 16} if weighted else {}))
    return graph


def expected(graph, export):
    name = {node: str(node if export.first is None else export.first + i) for i, node in enumerate(graph)}
    arcs = {(name[u], name[v]): weight if export.weights else None for u, v,
            weight in graph.edges(data="weight")}
    if not graph.is_directed() or export.direction == "lost":
        for (u, v), weight in list(arcs.items()):
            arcs[u, v] = arcs[v, u] = weight and max(weight, arcs.get((v, u), 0))
    return {name[node] for node in graph if export.isolates or graph.degree(node) > 0}, arcs


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("file", EXPORTS)
def test_an_export_is_read_exactly_or_refused_by_name(amphib, file):
    export, path = EXPORTS[file], amphib.folder / file
    for seed in SEEDS:
        for numbered, weighted in [(True, True), (True, False), (False, True), (False, False)]:
            draw = random.Random(f"{file} {seed} {numbered} {weighted}")
            graph = random_graph(draw, numbered or export.numbers_only, weighted,
                                 directed=draw.random() < 0.6)
            path.unlink(missing_ok=True)
            try:
                export.write(graph, path)
            except ImportError as error:
                pytest.skip(str(error).splitlines()[0])
            found = try_listing(amphib, "--graph", file,
                                *([] if graph.is_directed() or export.direction else ["--undirected"]))
            shown = path.read_bytes()[:1500].decode(errors="replace")
            if not isinstance(found, Listing):
                assert export.refusal and export.refusal in found.replace(file, ""), f"{found}\n{shown}"
                continue
            name = found.names if export.by_name and found.names else {user: user for user in found.users}
            arcs = {(name[u], name[v]): value for (u, v), value in found.arcs.items()}
            assert (set(name.values()), arcs) == expected(graph, export), f"{found.notices}\n{shown}"


def test_a_crosstab_is_read_as_arcs_or_as_links(amphib):
    table = pd.DataFrame({"a": ["ann", "ann", "bob", "cy"], "b": ["bob", "cy", "dan", "bob"]})
    pd.crosstab(table.a, table.b).to_csv(amphib.folder / "cross.csv")
    pairs = set(zip(table.a, table.b))
    assert set(try_listing(amphib, "--graph", "cross.csv").arcs) == pairs
    amphib.write("graph.txt", "bob dan\ndan cy\n")
    assert set(try_listing(amphib, "--graph", "graph.txt", "--links", "cross.csv").links) == pairs
