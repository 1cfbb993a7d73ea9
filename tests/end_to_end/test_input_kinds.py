"""One small network in shapes that could pass for an edge list, and the cure that each refusal gives."""

import io
import json
import os
import pickle
import re
import shutil
import subprocess
import sys
import tarfile
import unicodedata
import zipfile

import h5py
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
import xlrd
import xlwt

from listing import Listing, listing, try_listing

ARCS = [("ann", "bob"), ("ann", "cy"), ("ann", "dan"), ("bob", "cy"), ("cy", "ann"), ("dan", "eve")]
NUMBER = {"ann": 1, "bob": 2, "cy": 3, "dan": 4, "eve": 5}
NUMBERED = {(str(NUMBER[u]), str(NUMBER[v])) for u, v in ARCS}
LINKS = {("news", "ann"), ("news", "bob"), ("news", "eve"), ("blog", "cy"), ("radio", "bob"),
         ("radio", "dan")}
CELLS = np.array([[float((u, v) in ARCS) for v in NUMBER] for u in NUMBER])


def arcs(pattern):
    return "".join(pattern.format(u, v, i=NUMBER[u], j=NUMBER[v], row=row) for row, (u, v) in enumerate(ARCS))


def nodes(pattern):
    return "".join(pattern.format(name, i=number) for name, number in NUMBER.items())


def both_ways(pairs):
    return {*pairs, *((v, u) for u, v in pairs)}


PLAIN = "source,target\n" + arcs("{},{}\n")

GRAPHS = {
    "matrix with a title and empty cells": "Who asks whom\n\n;ann;bob;cy;dan;eve\nann;;1;1;1\nbob;;;1\ncy;1\n"
                                           "dan;;;;;1\neve\n",
    "matrix of R": '"ann" "bob" "cy" "dan" "eve"\n' + "".join(
        f'"{name}" {" ".join(f"{cell:g}" for cell in row)}\n' for name, row in zip(NUMBER, CELLS)),
    "matrix in another order": "x,eve,dan,cy,bob,ann\n" + "".join(
        f"{name},{','.join(str(cell > 0) for cell in row[::-1])}\n" for name, row in zip(NUMBER, CELLS)),
    "matrix with sums, in a fence": "```\n"
                                    + pd.crosstab(*map(np.array, zip(*ARCS)), margins=True).to_csv() + "```",
    "adjacency": "ann bob cy dan\nbob cy\ncy ann\ndan eve\neve\n",
    "adjacency under a header": "user,friends\nann,bob,cy,dan\nbob,cy\ncy,ann\ndan,eve\n",
    "adjacency with colons": "ann: bob, cy, dan\nbob: cy\ncy: ['ann']\ndan: eve\neve:\n",
    "cells with bars": "source,target\nann,bob|cy|dan\nbob,cy\ncy,ann\ndan,eve\neve,\n",
    "cells with commas": 'from,to\nann,"bob, cy, dan"\nbob,cy\ncy,ann\ndan,eve\n',
    "cells of Python": "user\tfriends\nann\t['bob', 'cy', 'dan']\nbob\t['cy']\n"
                       "cy\t['ann']\ndan\t['eve']\neve\t[]\n",
    "lists in JSON Lines": '{"source": "ann", "targets": ["bob", "cy", "dan"]}\n'
                           '{"targets": ["cy"], "source": "bob"}\n'
                           '{"source": "cy", "targets": ["ann"]}\n{"source": "dan", "targets": ["eve"]}',
    "wrapped records": json.dumps({"version": 2, "edges": [{"to": v, "from": u} for u, v in ARCS]}),
    "nested records": json.dumps([{"source": {"id": u}, "target": {"id": v}} for u, v in ARCS]),
    "positions of D3": json.dumps({"nodes": [{"name": name} for name in NUMBER],
                                   "links": [{"source": NUMBER[u] - 1, "target": NUMBER[v] - 1} for u,
                                             v in ARCS]}),
    "Neo4j": ":TYPE,:END_ID(Person),since:int,:START_ID(Person)\n" + arcs("KNOWS,{1},201{row},{0}\n"),
    "messages": "id,receiver,sender\n" + arcs("m{row},{1},{0}\n"),
    "arrows": arcs("{} -> {}\n"),
    "double colons": arcs("{}::{}\n"),
    "a count of nodes": "5\n" + arcs("{} {}\n"),
    "a count of rows": "6\n" + arcs("{},{}\n"),
    "Markdown": "# Friends\n\n| who | whom |\n|:--|--:|\n" + arcs("| {} | {} |\n"),
    "SIF": "ann likes bob cy dan\nbob likes cy\ncy asks ann\ndan likes eve\neve\n",
    "TGF": nodes("{i} {}\n") + "#\n" + arcs("{i} {j} knows\n"),
    "GDF": "nodedef>name VARCHAR,label VARCHAR\n" + nodes("{0},'{0}, Esq.'\n")
           + "edgedef>node1 VARCHAR,node2 VARCHAR,directed BOOLEAN\n" + arcs("{},{},true\n"),
    "DL pairs": "DL N=5\nFORMAT=EDGELIST1\nLABELS:\n" + nodes("{},") + "\nDATA:\n" + arcs("{i} {j}\n"),
    "DL matrix": "dl n = 5, format = fullmatrix\nlabels embedded\ndata:\n" + nodes("{} ") + "\n" + "".join(
        f"{name} {' '.join(map(str, row))}\n" for name, row in zip(NUMBER, CELLS)),
    "DL lists": "dl n=5 format=nodelist1\nlabels embedded:\ndata:\nann bob cy dan\nbob cy\ncy ann\ndan eve\n",
    "Graphviz": '// by hand\ndigraph "G" { rankdir=LR; node [shape=box] /* a\nb */ ann -> {bob; "cy"}\n'
                'subgraph s { bob:n -> cy -> ann -> dan [color="a,b"] } dan->eve }',
    "Pajek relations": "*Vertices 5\n" + nodes('{i} "{}"\n') + '*Arcs :1 "a"\n*Arcs :2 "b"\n*Arcs\n'
                       + arcs("2: {i} {j}\n"),
    "GEXF": '<gexf><graph defaultedgetype="directed"><edges>' + arcs('<edge source="{}" target="{}"/>')
            + "</edges></graph></gexf>",
}

NUMBERED_GRAPHS = {
    "DIMACS": "c roads\np sp 5 6\n" + arcs("a {i} {j} 7\n"),
    "NetInf": nodes("{i},{}.example\n") + "\n" + arcs("{i},{j}\n"),
    "KONECT removals": "% asym dynamic\n2 5 -1 9\n1 2 -1 5\n" + arcs("{i} {j} +1 1{row}\n")
                       + "2 5 +1 3\n1 2 +1 1\n",
    "Matrix Market in a comment": "%%MatrixMarket matrix coordinate pattern general\n"
                                  "% MatrixMarket symmetric\n5 5 6\n" + arcs("{i} {j}\n"),
    "a label": "source,target,verified\n" + arcs("{i},{j},1\n").replace("3,1\n", "3,0\n"),
}


@pytest.mark.parametrize("kind", [*GRAPHS, *NUMBERED_GRAPHS])
def test_a_shape_gives_its_arcs(amphib, kind):
    amphib.write("graph.txt", GRAPHS.get(kind) or NUMBERED_GRAPHS[kind])
    rule = ["--arc-probability", "wc"] if kind in ("Neo4j", "DIMACS", "a label") else []
    found = listing(amphib, "--graph", "graph.txt", *rule)
    assert found.arcs == dict.fromkeys(ARCS if kind in GRAPHS else NUMBERED)
    assert len(found.users) == 5


LISTS = {"spaces": "ann bob cy dan\nbob cy\ncy ann\ndan eve\neve\n",
         "commas": "ann,bob,cy,dan\nbob,cy\ncy,ann\ndan,eve\neve\n",
         "numbers": "1 2 3 4\n2 3\n3 1\n4 5\n5\n",
         "colons": GRAPHS["adjacency with colons"]}


@pytest.mark.parametrize("title, kinds", [
    ("Friends\n", LISTS), ("Who follows whom\n", ["commas", "numbers", "colons"]),
    ("Who follows whom\n\n", LISTS), ("\nClass of 2024, spring\nMade by hand\n,,,\n", LISTS)])
def test_a_title_above_lists_is_skipped(amphib, title, kinds):
    for kind in kinds:
        amphib.write("graph.txt", title + LISTS[kind])
        found = listing(amphib, "--graph", "graph.txt")
        assert (set(found.arcs), len(found.users)) == (NUMBERED if kind == "numbers" else set(ARCS), 5), kind
        assert "as a title" in found.notices


@pytest.mark.parametrize("first, users", [("Zed\n", 6), ("zed yan\n\n", 7), ("Zed ann bob\n\n", 6)])
def test_a_first_list_is_no_title(amphib, first, users):
    amphib.write("graph.adjlist", first + LISTS["spaces"])
    assert len(listing(amphib, "--graph", "graph.adjlist").users) == users


@pytest.mark.parametrize("text", [
    "provider,ann,bob,cy,dan,eve\nnews,1,1,0,0,1\nblog,0,0,1,0,0\nradio,0,1,0,1,0\n",
    ",news,blog,radio\nann,1,0,0\nbob,1,0,1\ncy,0,1,0\ndan,0,0,1\neve,1,0,0\n",
    "news ann bob eve\nblog cy\nradio bob dan\n",
    "user,providers\nann,news\nbob,news;radio\ncy,blog\ndan,radio\neve,news\n",
    "% sym dynamic\n" + "".join(f"{provider} {user} +1 1\n" for provider, user in sorted(LINKS)),
    json.dumps([{"user": user, "provider": provider} for provider, user in LINKS]),
])
def test_a_shape_gives_its_links(amphib, text):
    amphib.write("graph.csv", PLAIN)
    amphib.write("links.txt", text)
    assert listing(amphib, "--graph", "graph.csv", "--links", "links.txt").links == dict.fromkeys(LINKS, 1)


@pytest.mark.parametrize("text, expected", [
    ("3 2 1\n2 0.5\n1 0.5 3 0.25\n2 0.25\n", {"12": 0.5, "21": 0.5, "23": 0.25, "32": 0.25}),
    ("*Vertices 3\n*Arcs\n1 2\n2 3 0.25\n", {"12": 1, "23": 0.25}),
    ("# 1\n2 0.5\n# 2\n3 0.25\n", {"12": 0.5, "21": 0.5, "23": 0.25, "32": 0.25}),
    ("<graphml><key id='a' for='edge' attr.name='weight'/><key id='b' for='node' attr.name='weight'/><graph>"
     "<edge source='1' target='2'><data key='a'>1</data></edge>"
     "<edge source='2' target='3'><data key='b'>0.25</data></edge></graph></graphml>", {"12": 1, "23": 0.25}),
    ("<gexf><graph><edges><edge source='1' target='2' type='directed'/>"
     "<edge source='2' target='3' weight='0.25'/></edges></graph></gexf>", {"12": 1, "23": 0.25, "32": 0.25}),
    ("from,to,close,year,trust\n1,2,1,2019,0.5\n2,3,0,2020,0.25\n", {"12": 0.5, "23": 0.25}),
])
def test_values_come_from_the_right_place(amphib, text, expected):
    amphib.write("graph.txt", text)
    assert {u + v: value for (u, v), value in listing(amphib, "--graph",
                                                      "graph.txt").arcs.items()} == expected


@pytest.mark.parametrize("text, expected", [
    ('"Lee, Ann","Ray, Bob"\n"Ray, Bob","Lee, Cy"\n', [("Lee, Ann", "Ray, Bob"), ("Ray, Bob", "Lee, Cy")]),
    ("1 2 3\n2 3 1\n3 1 2\n", ["12", "23", "31"]),
    ("1 2 1 1700000009\n2 3 1 1700000008\n3 4 1 1700000009\n4 1 1 1700000007\n", ["12", "23", "34", "41"]),
    ("0,1\n1,2\n\n0,2\n", ["01", "12", "02"]),
    ("# one\n1 2\n#\n2 1\n# two\n2 3\n", ["12", "21", "23"]),
    ("std::a,std::b\nstd::b,std::c\n", [("std::a", "std::b"), ("std::b", "std::c")]),
    ("graph tree\ntree digraph\n", [("graph", "tree"), ("tree", "digraph")]),
])
def test_an_edge_list_that_resembles_something_else_stays_one(amphib, text, expected):
    amphib.write("graph.txt", text)
    found = listing(amphib, "--graph", "graph.txt", "--arc-probability", "wc")
    assert set(found.arcs) == set(map(tuple, expected))


SQUARE = "1 2 7 8 9\n2 3 7 8 9\n3 4 7 8 9\n4 5 7 8 9\n5 1 7 8 9\n"
BY_COLUMNS = pd.DataFrame(CELLS, list(NUMBER), list(NUMBER)).to_json()


@pytest.mark.parametrize("text, cause, cure, expected", [
    ("1 2 3\n2 3\n3 1 2\n", "lists of ids", "--graph-format adjacency", ["12", "13", "23", "31", "32"]),
    ("1 2 3\n2 3\n3 1 2\n", "lists of ids", "--graph-format edges", ["12", "23", "31"]),
    (SQUARE, "square of numbers", "--graph-format edges", ["12", "23", "34", "45", "51"]),
    (SQUARE, "square of numbers", "--graph-format matrix",
     [u + v for u in "01234" for v in "01234" if u != v]),
    ("1 0.5 7\n2 0.25 8\n3 1.5 9\n", "table of nodes", "--graph-format edges",
     [("1", "0.5"), ("2", "0.25"), ("3", "1.5")]),
    ("1,a\n2,b\n3,c\n", "table of nodes", "--graph-format edges", ["1a", "2b", "3c"]),
    ("".join(f"{i},site{i}\n" for i in range(1500)) + "\n7,8\n", "table of nodes", "--graph-format netinf",
     ["78"]),
    (arcs("m{row},{},{}\n"), "share no ids", "--graph-columns 2,3", ARCS),
    (BY_COLUMNS, "matrix in JSON", "--graph-columns 2,1", ARCS),
    (BY_COLUMNS, "matrix in JSON", "--graph-columns 1,2", [(v, u) for u, v in ARCS]),
], ids=lambda value: value[:20] if isinstance(value, str) else "")
def test_a_doubt_is_settled_by_the_option_that_it_names(amphib, text, cause, cure, expected):
    amphib.write("graph.txt", text)
    message = amphib.error("info", "--graph", "graph.txt")
    assert all(words in message for words in (cause, *cure.split()))
    found = listing(amphib, "--graph", "graph.txt", *cure.split(), "--arc-probability", "wc")
    assert set(found.arcs) == set(map(tuple, expected))


def test_a_matrix_with_a_stray_cell_is_no_edge_list(amphib):
    text = pd.DataFrame(CELLS, list(NUMBER), list(NUMBER)).to_csv()
    amphib.write("graph.csv", text.replace("eve,0.0", "eve,?"))
    assert "a number or nothing in each cell" in amphib.error("info", "--graph", "graph.csv")
    amphib.write("graph.csv", text.replace("eve,0.0", "eve,"))
    assert set(listing(amphib, "--graph", "graph.csv").arcs) == set(ARCS)


def test_a_log_in_a_workbook_or_in_json_gives_what_its_text_gives(amphib):
    amphib.write("graph.csv", PLAIN)
    log = pd.DataFrame([(user, f"song{song}", pd.Timestamp(2024, 3, 1 + song, 7 * i % 24, 30))
                        for song in range(20) for i, user in enumerate(NUMBER) if (song + i) % 3],
                       columns=["user", "item", "time"])
    log.to_csv(amphib.folder / "log.csv", index=False)
    log.to_csv(amphib.folder / "log.zip", sep=";", encoding="utf-16")
    log.to_excel(amphib.folder / "log.xlsx")
    log.to_json(amphib.folder / "log.jsonl", orient="records", lines=True, date_format="iso")
    learned = set()
    for file in ("log.csv", "log.zip", "log.xlsx", "log.jsonl"):
        amphib.run("learn", "--graph", "graph.csv", "--actions", file, "--window", "10h", "-o", "arcs.tsv")
        lines = (amphib.folder / "arcs.tsv").read_text().splitlines()
        learned.add(tuple(line for line in lines if not line.startswith("#")))
    assert len(learned) == 1 and len(learned.pop()) >= len(ARCS)


def test_a_table_of_nodes_serves_as_names(amphib):
    amphib.write("nodes.csv", "Id,Label,Age\n" + nodes("{i},{},3{i}\n"))
    amphib.write("edges.csv", arcs("{i},{j}\n"))
    assert "--user-names" in amphib.error("info", "--graph", "nodes.csv")
    assert listing(amphib, "--graph", "edges.csv", "--user-names", "nodes.csv").names["3"] == "cy"


@pytest.mark.parametrize("text, links", [(",a,b,c\np,1,0,1\nq,0,1,0\n", ["pa", "pc", "qb"]),
                                         ("1 0 0 1\n0 1 0 0\n0 0 1 0\n", ["00", "03", "11", "22"])])
def test_an_incidence_matrix_is_sent_to_the_links(amphib, text, links):
    amphib.write("table.txt", text)
    amphib.write("graph.txt", "a b\n")
    assert "give it as --links" in amphib.error("info", "--graph", "table.txt")
    found = listing(amphib, "--graph", "graph.txt", "--links", "table.txt", "--odd-ids", "keep")
    assert set(found.links) == set(map(tuple, links))


def test_rival_value_columns_are_asked_about(amphib):
    amphib.write("graph.csv", "source,target,trust,overlap\na,b,0.5,0.25\n")
    assert "'trust', 'overlap'" in amphib.error("info", "--graph", "graph.csv")
    for columns, value in (("source,target,overlap", 0.25), ("source,target", None)):
        assert listing(amphib, "--graph", "graph.csv", "--graph-columns", columns).arcs == {("a", "b"): value}


FRAME = pd.DataFrame(ARCS, columns=["source", "target"])
FROM_ZERO = {(str(int(u) - 1), str(int(v) - 1)) for u, v in NUMBERED}


def save_matlab_7_3(path, matrix):
    """HDF5 behind a header of text. MATLAB stores by columns."""
    with h5py.File(path, "w", userblock_size=512) as file:
        if scipy.sparse.issparse(matrix):
            file["A/data"], file["A/ir"] = matrix.data, matrix.indices.astype(np.uint64)
            file["A/jc"] = matrix.indptr.astype(np.uint64)
            file["A"].attrs["MATLAB_sparse"] = np.uint64(matrix.shape[0])
        else:
            file["A"] = matrix.T
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file, HDF5 schema 1.00 .".ljust(124) + b"\0\2IM")


CONVERTED = {
    "new.mat": (lambda path: save_matlab_7_3(path, scipy.sparse.csc_matrix(CELLS)), NUMBERED),
    "new-dense.mat": (lambda path: save_matlab_7_3(path, CELLS), NUMBERED),
    "a.mat": (lambda path: scipy.io.savemat(path, {"A": scipy.sparse.csc_matrix(CELLS)}), NUMBERED),
    "dense.mat": (lambda path: scipy.io.savemat(path, {"A": CELLS}), NUMBERED),
    "a.hb": (lambda path: scipy.io.hb_write(path, scipy.sparse.csc_matrix(CELLS)), NUMBERED),
    "a.npz": (lambda path: scipy.sparse.save_npz(path, scipy.sparse.dia_matrix(CELLS)), FROM_ZERO),
    "a.g6": (lambda path: nx.write_graph6(nx.Graph(CELLS), path), both_ways(FROM_ZERO)),
    "a.dta": (FRAME.to_stata, ARCS),
    "a.feather": (FRAME.to_feather, ARCS),
    "a.parquet": (FRAME.to_parquet, ARCS),
}


@pytest.mark.parametrize("file", CONVERTED)
def test_the_command_in_a_refusal_converts_the_file(amphib, file):
    write, expected = CONVERTED[file]
    try:
        write(str(amphib.folder / file))
    except ImportError:
        pytest.skip("pyarrow is not installed")
    found = try_listing(amphib, "--graph", file)
    if not isinstance(found, Listing):
        program = re.search(r'python3 -c "(.*)"', found)[1]
        subprocess.run([sys.executable, "-c", program], cwd=amphib.folder, check=True)
        found = listing(amphib, "--graph", re.search(r"'((graph|table)\.\w+)'", program)[1])
    assert set(found.arcs) == set(expected)


@pytest.mark.parametrize("file, program", [("arcs.rds", "write.csv(readRDS('arcs.rds'), 'table.csv')"),
                                           ("arcs.RData",
                                            "write.csv(get(load('arcs.RData')[1]), 'table.csv')")])
def test_the_command_in_a_refusal_converts_r_data(amphib, root, file, program):
    """R 4 saved FRAME as these files, and wrote table.csv by these commands. Where R is, they run again."""
    shutil.copytree(root / "tests/end_to_end/from_r", amphib.folder, dirs_exist_ok=True)
    assert amphib.error("info", "--graph", file).endswith(f'Rscript -e "{program}"')
    if shutil.which("Rscript"):
        (amphib.folder / "table.csv").unlink()
        subprocess.run(["Rscript", "-e", program], cwd=amphib.folder, check=True)
    assert set(listing(amphib, "--graph", "table.csv").arcs) == set(ARCS)


def test_an_old_workbook_is_read_once_it_is_saved_as_the_refusal_says(amphib):
    old = xlwt.Workbook()
    sheet = old.add_sheet("arcs")
    for row, cells in enumerate([("source", "target"), *((NUMBER[u], NUMBER[v]) for u, v in ARCS)]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    old.save(amphib.folder / "arcs.xls")
    assert "Save it as .xlsx" in amphib.error("info", "--graph", "arcs.xls")
    new = openpyxl.Workbook()
    for cells in xlrd.open_workbook(amphib.folder / "arcs.xls").sheet_by_index(0).get_rows():
        new.active.append([cell.value for cell in cells])
    new.save(amphib.folder / "arcs.xlsx")
    assert set(listing(amphib, "--graph", "arcs.xlsx").arcs) == NUMBERED


def test_a_pickle_is_named_and_never_run(amphib):
    class Trap:
        def __reduce__(self):
            return os.mkdir, (str(amphib.folder / "ran"),)

    amphib.write("graph", pickle.dumps(Trap()))
    np.save(amphib.folder / "objects.npy", np.array([Trap()]))
    for file in ("graph", "objects.npy"):
        assert "pickle" in amphib.error("info", "--graph", file)
    assert not (amphib.folder / "ran").exists()


def zipped(files):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def tarred(files):
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w:bz2") as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content.encode())
            archive.addfile(entry, io.BytesIO(content.encode()))
    return packed.getvalue()


def workbook(files):
    book = openpyxl.Workbook()  # its first sheet stays empty
    for name, content in files.items():
        sheet = book.create_sheet(name)
        for line in content.splitlines():
            sheet.append(line.split(","))
    book.save(packed := io.BytesIO())
    return packed.getvalue()


@pytest.mark.parametrize("pack", [zipped, tarred, workbook])
def test_a_part_is_the_only_one_or_is_named(amphib, pack):
    amphib.write("two", pack({"prés": PLAIN, "other": "x,y\n"}))
    cure = re.search(r"has several .*: prés, other. Name one, as in '(.*)'",
                     amphib.error("info", "--graph", "two"))
    assert set(listing(amphib, "--graph", cure[1]).arcs) == set(ARCS)
    assert "prés, other. Name one" in amphib.error("info", "--graph", "two/third")

    amphib.write("set", pack({"nodes": nodes("{0},Dr {0}\n"), "edges": PLAIN, "links": "news,ann\n"}))
    found = listing(amphib, "--graph", "set", "--links", "set", "--user-names", "set")
    assert (set(found.arcs), found.links, found.names["cy"]) == (set(ARCS), {("news", "ann"): 1}, "Dr cy")


@pytest.mark.parametrize("ranks", [None, 2, 3])
def test_an_archive_may_come_through_a_pipe_but_not_cut_short(amphib, ranks):
    for pack in (zipped, tarred) if ranks is None else (zipped,):
        packed = pack({"a/README.txt": "Read me", "a/out.a": PLAIN, "a/meta.a": "x", "__MACOSX/._a": "x"})
        text = packed.decode(errors="surrogateescape")
        assert set(listing(amphib, "--graph", "-", stdin=text, ranks=ranks).arcs) == set(ARCS)
        assert "truncated" in amphib.error("info", "--graph", "-", stdin=text[:-40], ranks=ranks)


def test_archives_and_matrices_hold_what_their_own_tools_would_give(amphib):
    with tarfile.open(amphib.folder / "updated.tar", "w") as archive:
        for rows in "old stale\n", "a b\n":
            archive.add(amphib.write("rows.txt", rows), "rows.txt")
    amphib.write("dos.zip", zipped({"Z?.txt": "a b\n", "other.txt": "c d\n"}).replace(b"Z?", b"Z\x81"))
    for name in "updated.tar", "dos.zip/Zü.txt":
        assert set(listing(amphib, "--graph", name).arcs) == {("a", "b")}
    entries = scipy.sparse.coo_matrix(([0.25, 0.5, 0], ([0, 0, 1], [1, 1, 0])))
    scipy.sparse.save_npz(amphib.folder / "entries.npz", entries)
    assert listing(amphib, "--graph", "entries.npz").arcs == {("0", "1"): 0.75}


def test_a_workbook_may_hold_errors_where_they_are_not_used(amphib):
    book = openpyxl.Workbook()
    book.active.append(["#DIV/0!", "=1+1"])
    edges = book.create_sheet("Edges")
    for row in ("source", "target", "note"), ("a_x0021_", "b", "#N/A"):
        edges.append(row)
    book.save(amphib.folder / "book.xlsx")
    assert set(listing(amphib, "--graph", "book.xlsx").arcs) == {("a!", "b")}
    edges.append(["b", "#REF!"])
    book.save(amphib.folder / "book.xlsx")
    assert "#REF!" in amphib.error("info", "--graph", "book.xlsx")


def test_repeated_rows_become_weights(amphib):
    amphib.write("mail.txt", "a c\nb c\na c\na c\n")
    assert "--arc-probability normalized" in amphib.error("info", "--graph", "mail.txt", "--sum-repeats")
    amphib.write("minutes.txt", "a c 1\nb c 2\na c 5\n")
    for file, options in ("mail.txt", []), ("minutes.txt", []), ("minutes.txt", ["--sum-repeats"]):
        found = listing(amphib, "--graph", file, "--arc-probability", "normalized", *options)
        assert found.arcs == {("a", "c"): 0.75, ("b", "c"): 0.25}
    amphib.write("plays.txt", "p a\nq a\np a\n")
    found = listing(amphib, "--graph", "mail.txt", "--links", "plays.txt", "--link-probability", "scaled")
    assert found.links == {("p", "a"): 1, ("q", "a"): 0.5}


def test_two_normal_forms_are_one_id_and_one_form_is_kept(amphib):
    apart = unicodedata.normalize("NFD", "Zoë")
    amphib.write("graph.txt", f"{apart} bob\n")
    amphib.write("links.txt", "news Zoë\n")
    assert listing(amphib, "--graph", "graph.txt").users == {apart, "bob"}
    assert listing(amphib, "--graph", "graph.txt", "--links", "links.txt").users == {"Zoë", "bob"}
    amphib.write("seed.txt", "Zoë\n")
    assert amphib.json("evaluate", "--graph", "graph.txt", "--solution", "seed.txt")["users"] == [apart]


def test_a_network_file_may_be_compressed_by_h5py(amphib, town):
    amphib.run("prepare", *town, "-o", "plain.h5")
    with h5py.File(amphib.folder / "plain.h5") as plain, h5py.File(amphib.folder / "lzf.h5", "w") as packed:
        packed.attrs.update(plain.attrs)
        plain.visititems(lambda name, item: None if isinstance(item, h5py.Group) or
                         packed.create_dataset(name, data=item[:], compression="lzf", shuffle=True) else None)
        assert packed["graph/offsets"].id.get_storage_size() < plain["graph/offsets"].id.get_storage_size()
    assert amphib.json("info", "lzf.h5")["statistics"] == amphib.json("info", "plain.h5")["statistics"]
