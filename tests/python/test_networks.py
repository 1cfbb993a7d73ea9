"""Each kind of input gives the network that the program reads, and ids come back as they went in."""

import datetime
import pickle
import re

import igraph
import networkx
import numpy
import pandas
import pytest
import scipy.sparse

import amphib
from conftest import ARCS, JOB, answer, flags, program, write_rows
from forms import FORMS


def reach(network, users, providers=()):
    plan = {"users": users, "providers": providers}
    return amphib.evaluate(network, plan, method="forward", explain=False).spread.estimate


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_programs_answer(form, files):
    network = amphib.Network(*FORMS[form]())
    assert answer(amphib.solve(network, **JOB)) == answer(program("solve", *files, *flags(JOB)))


@pytest.mark.parametrize("rules", [
    {"arc_probability": "trivalency", "link_probability": "uniform", "seed": 7},
    {"arc_probability": "normalized", "link_probability": "scaled"},
    {"arc_probability": 0.05, "link_probability": 0.5},
])
def test_rules_are_the_programs(rules, files):
    network = amphib.Network(*FORMS["networkx"](), reverse=True, **rules)
    assert answer(amphib.solve(network, seed=rules.get("seed"), **JOB)) == answer(
        program("solve", *files, "--reverse", *flags({**rules, **JOB})))


def test_rules_replace_the_probabilities_of_a_network_file(town):
    town.save("town.h5")
    rules = {"arc_probability": "trivalency", "link_probability": 0.5, "network_seed": 4}
    plan = amphib.solve(amphib.Network("town.h5", **rules), **JOB)
    assert answer(plan) == answer(program("solve", "town.h5", *flags({**rules, **JOB})))
    assert [plan.run[name] for name in rules] == ["trivalency", "0.5", 4]


@pytest.mark.parametrize("dtype", ["int8", "uint16", "int32", ">i8", "uint64", "float32"])
def test_arrays_of_any_numbers(dtype):
    network = amphib.Network(numpy.array([[30, 4], [4, 100]], dtype=dtype), arc_probability=1)
    assert [(type(user), user) for user in network.users] == [(int, 4), (int, 30), (int, 100)]
    assert reach(network, [4]) == 2


@pytest.mark.parametrize("ids, dtype", [([-5, 2 ** 31, 2 ** 63 - 1], "int64"),
                                        ([1, 2, 2 ** 64 - 1], "uint64"), ([0.5, 1.5, 2.5], "float64")])
def test_numbers_that_are_not_small_counts(ids, dtype):
    network = amphib.Network(numpy.array([ids[:2], ids[1:]], dtype=dtype), arc_probability=1)
    assert sorted(network.users) == ids
    assert amphib.solve(network, users=1).users == ids[:1]


def test_more_rows_than_one_block():
    ends = numpy.arange(20_001)
    rows = numpy.column_stack([ends[:-1], ends[1:], numpy.ones(20_000)])
    with pytest.raises(amphib.InputError, match="does not state a direction.*directed=True"):
        amphib.Network(rows)
    size = amphib.Network(rows, directed=True).size
    assert size == {"users": 20_001, "arcs": 20_000, "providers": 0, "links": 0}
    rows[17_000, 2] = 3
    with pytest.raises(amphib.InputError, match="graph, row 17001: the value 3 is not a probability"):
        amphib.Network(rows, arc_probability="file")


class Person:
    pass


def test_ids_are_the_objects_that_went_in():
    hubs = [1, "1", (0, 1), "(0, 1)", 2.5, frozenset("ab"), datetime.date(2020, 1, 2), Person(), Person(),
            "é<"]
    graph = networkx.DiGraph((hub, ("fan", i, j)) for i, hub in enumerate(hubs) for j in range(3))
    station = Person()
    network = amphib.Network(graph, {station: hubs})
    plan = amphib.solve(network, providers=1, users=len(hubs), include_users=hubs[7:8])
    assert plan.providers == [station]
    assert sorted(map(id, plan.users)) == sorted(map(id, hubs))
    assert {row.id for row in plan.explanation.users} == set(hubs)
    assert {row.user for row in plan.explanation.links} == set(hubs)
    assert {row.main_provider for row in plan.explanation.users} == {station}
    assert set(network.users) == set(graph)


def test_a_number_and_its_text_are_one_id_across_inputs():
    assert amphib.Network(numpy.array([[1, 2]]), [("tv", "1")]).users == [1, 2]
    assert amphib.Network([("1", "2")], numpy.array([[9, 1]])).users == ["1", "2"]


@pytest.mark.parametrize("graph", [networkx.Graph({0: [1], 1: [2], 3: []}),
                                   igraph.Graph(4, [(0, 1), (1, 2)])])
def test_an_undirected_graph_has_arcs_both_ways_and_keeps_lone_nodes(graph):
    network = amphib.Network(graph, arc_probability=1)
    assert (network.users, network.size.arcs) == ([0, 1, 2, 3], 4)
    assert reach(network, [2]) == 3


@pytest.mark.parametrize("view", [lambda graph: graph, lambda graph: graph.subgraph(range(60, 0, -1))],
                         ids=["whole", "part"])
@pytest.mark.parametrize("kind", [networkx.Graph, networkx.DiGraph, networkx.MultiGraph,
                                  networkx.MultiDiGraph])
def test_each_kind_of_networkx_graph_gives_its_edges(kind, view):
    graph = kind()
    graph.add_weighted_edges_from([*ARCS, *((b, a, 3 * p) for a, b, p in ARCS[::3]), *ARCS[::5], (7, 7, 1)])
    graph = view(graph)
    rows = [*graph.edges(data="weight"), *((node, node, 1) for node in graph)]  # a loop declares a lone node
    rules = {"arc_probability": "normalized", "sum_repeats": True}
    expected = amphib.sample(amphib.Network(rows, undirected=not graph.is_directed(), **rules), 2000)
    assert (amphib.sample(amphib.Network(graph, **rules), 2000) != expected).nnz == 0


def test_a_view_of_edges_is_rows_though_it_is_a_mapping():
    assert amphib.Network(networkx.path_graph(3).edges).users == [0, 1, 2]


def test_a_file_of_links_adds_no_user_to_a_graph():
    network = amphib.Network([("a", "b")], write_rows("links.txt", [("tv", "a")]))
    assert (network.users, network.providers) == (["a", "b"], ["tv"])


def test_a_sparse_array_keeps_lone_nodes_and_drops_zeros():
    network = amphib.Network(scipy.sparse.coo_matrix(([1, 0], ([0, 1], [1, 2])), shape=(4, 4)))
    assert (network.size.users, network.size.arcs) == (4, 1)


@pytest.mark.parametrize("convert", [lambda graph: graph, networkx.to_pandas_edgelist,
                                     igraph.Graph.from_networkx])
def test_a_named_attribute_is_the_probability(convert):
    graph = convert(networkx.DiGraph([(0, 1, {"weight": 0.5, "trust": 1, "calls": 9, "note": "x"}),
                                      (1, 2, {"weight": 0.5, "trust": 0, "calls": 4, "note": "y"})]))
    assert reach(amphib.Network(graph, arc_probability="trust"), [0]) == 2
    assert reach(amphib.Network(graph, arc_probability="normalized", arc_values="calls"), [0]) == 3
    assert reach(amphib.Network(graph), [0]) == pytest.approx(1.75, rel=0.03)


def test_columns_by_name_and_by_position():
    table = pandas.DataFrame({"when": [1, 2], "fan": ["b", "c"], "star": ["a", "b"], "trust": [1.0, 0.0]})
    for columns in (["star", "fan", "trust"], "star,fan,trust", (3, 2, 4)):
        assert reach(amphib.Network(table, graph_columns=columns, arc_probability="file"), ["a"]) == 2


def test_links_as_a_bipartite_graph():
    links = networkx.Graph([("a", "tv"), ("radio", "b")])
    networkx.set_node_attributes(links, {"a": 1, "b": 1, "tv": 0, "radio": 0}, "bipartite")
    network = amphib.Network([("a", "b")], links)
    assert network.providers == ["tv", "radio"]
    assert reach(network, ["a"], ["tv"]) == 2


def test_display_names():
    network = amphib.Network([(1, 2)], [(7, 1)], user_names=pandas.Series({1: "Ann", 2: "Bo"}),
                             provider_names=write_rows("names.txt", [(7, 4)]))
    plan = amphib.solve(network, providers=1, users=1)
    assert list(plan.to_pandas()["name"]) == ["4", "Ann"]
    assert plan.names == {"providers": ["4"], "users": ["Ann"]}


def test_a_network_pickles(town, plan):
    copy = pickle.loads(pickle.dumps(town))
    assert amphib.solve(copy, **JOB).users == plan.users


def test_notices_are_warnings_from_the_callers_line(recwarn):
    amphib.Network([(1, 2), (2, 1)], quiet=True)
    assert not recwarn
    with pytest.warns(amphib.Notice, match="1/in-degree.*; arc_probability chooses") as caught:
        amphib.Network([(1, 2), (2, 1)])
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("graph, keywords, message", [
    (None, {}, "graph must be a path, a NetworkX"),
    ([], {}, "graph needs at least one row"),
    (networkx.Graph(), {}, "the network is empty"),
    ("absent.txt", {}, "absent.txt"),
    ("absent.h5", {}, "absent.h5"),
    ("absent.h5", {"undirected": True}, "undirected cannot change the network file"),
    (numpy.eye(5), {}, "adjacency matrix"),
    (networkx.to_numpy_array(networkx.path_graph(3)), {}, "adjacency matrix"),
    (networkx.to_pandas_adjacency(networkx.path_graph(5)), {}, "adjacency matrix"),
    ("arcs.csv", {"arc_probability": "trust"}, "give it third in graph_columns"),
    (numpy.arange(4), {}, "its shape is (4,)"),
    (scipy.sparse.csr_array((2, 3)), {}, "not of shape (2, 3)"),
    ([(1, 2), (3,)], {}, "graph, row 2"),
    ([(1, None)], {}, "graph: an id is missing"),
    (numpy.array([[1, numpy.nan]]), {}, "graph: an id is missing"),
    (pandas.DataFrame({"a": [1], "b": pandas.array([None], "Int64")}), {}, "graph: an id is missing"),
    ([(1, "")], {}, "graph: an id must be 1 to"),
    ([(1, "\ud800")], {}, "is not UTF-8 text"),
    ([(1, [2])], {}, "graph: an id must be hashable"),
    ([(1, 2, 0.5), (2, 3, "high")], {}, "graph, line 2: 'high' in column 3 is not a number"),
    ([(1, 2, numpy.inf)], {}, "graph, row 1: the value inf"),
    ([(1, 2, 0.5), (2, 3, None)], {}, "graph, row 2: the row has no value"),
    (ARCS, {"arc_probability": 2}, "arc_probability must be"),
    (networkx.path_graph(3), {"arc_probability": "trust"}, "arc_probability: 'trust' is not a rule, nor"),
    (ARCS, {"graph_columns": [1, 9]}, "graph has no column 9"),
    (ARCS, {"links": networkx.path_graph(3)}, "links: an undirected graph must be bipartite"),
    (ARCS, {"links": {"tv": "ann"}}, "links: 'tv' must have a list"),
    (ARCS, {"provider_names": {1: "Radio"}}, "no providers; give links"),
    (ARCS, {"undirected": "maybe"}, "undirected: expected one of false, true"),
    (ARCS, {"comm": "world"}, "comm must be an mpi4py"),
    (ARCS, {"undirect": True}, "Network has no keyword undirect; did you mean undirected?"),
])
def test_bad_input_is_named(graph, keywords, message):
    with pytest.raises(amphib.InputError, match=re.escape(message)) as caught:
        amphib.Network(graph, **keywords)
    assert "--" not in str(caught.value)
