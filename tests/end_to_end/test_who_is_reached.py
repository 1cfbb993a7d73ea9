"""--segments, --per-user and the comparison of plans, from the command line to each kind of file."""

import csv
import json

import networkx as nx
import pytest

from conftest import QUICK
from listing import listing

JOB = ["--providers", 3, "--users", 10, *QUICK, "--no-explain"]


def table(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_chances_add_up_to_the_segments_and_the_spread(amphib, town):
    amphib.write("parts.csv", "user,third\n" + "".join(f"u{user},part {user % 3}\n" for user in range(300)))
    done = amphib.run("solve", *town, *JOB, "--segments", "parts.csv", "--per-user", "users.csv",
                      "-o", "plan.json", "-o", "plan.csv")
    result = json.loads((amphib.folder / "plan.json").read_text())
    rows = table(amphib.folder / "users.csv")
    assert {row["user"] for row in rows if row["seed"] == "1"} == set(result["users"])
    for part, segment in enumerate(result["segments"]):
        reached = sum(float(row["chance"]) for row in rows if int(row["user"][1:]) % 3 == part)
        assert (segment["name"], segment["size"]) == (f"part {part}", 100)
        assert segment["lower"] < segment["reached"] == pytest.approx(reached) and reached < segment["upper"]
        assert f"part {part}  {segment['reached']:.3g} of 100" in done.stdout
    assert result["spread"]["lower"] < sum(float(row["chance"]) for row in rows) < result["spread"]["upper"]
    assert [(row["id"], float(row["value"])) for row in table(amphib.folder / "plan.csv")
            if row["kind"] == "segment"] == [(row["name"], row["reached"]) for row in result["segments"]]
    assert "Wrote       plan.json, plan.csv, users.csv" in done.stdout
    assert amphib.json("solve", *town, *JOB)["spread"] == result["spread"]
    again = amphib.json("evaluate", *town, "--solution", "plan.csv", "--no-explain")
    assert again["users"] == result["users"]


@pytest.mark.parametrize("ranks", [None, 3])
def test_gexf_holds_the_network_and_the_chances(amphib, ranks):
    amphib.write("graph.csv", 'source,target,p\n"<a>&""",b,0.25\nb,"two\nlines",1\nd,b,0.5\n')
    amphib.write("names.csv", "id,name\nb,Zoë\1\n")
    amphib.write("plan.json", json.dumps({"users": ['<a>&"']}))
    amphib.run("evaluate", "--graph", "graph.csv", "--user-names", "names.csv", "--solution", "plan.json",
               "--no-explain", "--per-user", "users.gexf", ranks=ranks)
    graph = nx.read_gexf(amphib.folder / "users.gexf")
    assert dict(graph.nodes(data="chance")) == pytest.approx(
        {'<a>&"': 1, "b": 0.25, "two\nlines": 0.25, "d": 0}, abs=0.01)
    assert [user for user, is_seed in graph.nodes(data="seed") if is_seed] == ['<a>&"']
    assert graph.nodes["b"]["label"] == "Zoë\\x01"
    arcs = listing(amphib, "--graph", "graph.csv").arcs
    assert {(u, v): weight for u, v, weight in graph.edges(data="weight")} == arcs
    assert listing(amphib, "--graph", "users.gexf").arcs == arcs


@pytest.mark.parametrize("options, cause, ranks", [
    ("--per-user users.txt", "end it in .csv or .gexf", None),
    ("--per-user nowhere/users.csv", "nowhere/users.csv", None),
    ("--per-user both.csv -o ./both.csv", "named for two outputs", None),
    ("--per-user parts.csv --segments parts.csv", "would replace an input", None),
    ("--per-user parts.csv --warm-start parts.csv", "would replace an input", None),
    ("--segment-columns 2", "without its file", None),
    ("--segments missing.csv", "missing.csv", 2),
    ("--segments parts.csv --per-user users.csv", "check that it is the right file", 2)])
def test_a_bad_request_fails_before_anything_is_written(amphib, town, options, cause, ranks):
    amphib.write("parts.csv", "north,u1\nsouth,u2\n")
    before = set(amphib.folder.iterdir())
    assert cause in amphib.error("solve", *town, *JOB, *options.split(), ranks=ranks)
    assert set(amphib.folder.iterdir()) == before
