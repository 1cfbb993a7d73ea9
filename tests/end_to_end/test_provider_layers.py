"""link-checkins and link-random."""

import collections
import csv
import gzip
import json

import pytest

SNAP = ("7\t2010-10-12T00:21:28Z\t1.5\t21.5\tcafe\n7\t2010-10-13T00:21:28Z\t1.5\t21.5\tcafe\n"
        "10\t2010-10-14T00:21:28Z\t1.5\t21.5\tcafe\n7\t2010-10-15T00:21:28Z\t1.5\t31.5\tpark\n")
BY_VENUE = [("cafe", "7", "2"), ("cafe", "10", "1"), ("park", "7", "1")]


def square(west, south, side):
    east, north = west + side, south + side
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def feature(name, kind, coordinates):
    return {"type": "Feature", "properties": {"NAME": name, "code": len(name)},
            "geometry": {"type": kind, "coordinates": coordinates}}


def collection(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


@pytest.fixture
def regions(amphib):
    amphib.write("map.geojson", collection(
        feature("Ring", "Polygon", [square(20, 0, 10), square(24, 4, 2)]),
        feature("Isles", "MultiPolygon", [[square(30, 0, 2)[::-1]], [square(40, 0, 2)[:-1]]]),
        feature("Pin", "Point", [25, 5])))
    return ["--regions", "map.geojson"]


def links(amphib, *arguments, **options):
    lines = amphib.run(*arguments, "-o", "-", **options).stdout.splitlines()
    return [tuple(row) for row in csv.reader(lines[1:], delimiter="\t")]


@pytest.mark.parametrize("text, options", [
    (SNAP, []),
    (SNAP + "8\n9\t2010-10-15T00:21:28Z\t0.0\t0.0\t" + 32 * "0" + "\n", []),
    ("7 park\n10 cafe\n7 cafe\n7 cafe\n", []),
    ("venueId;when;userId\ncafe;x;7\npark;x;7\ncafe;x;10\ncafe;x;7\n", []),
    ("shop,day,guest\ncafe,1,7\npark,1,7\ncafe,1,10\ncafe,2,7\n", ["--columns", "guest,1"]),
])
def test_venues_in_any_layout(amphib, text, options):
    amphib.write("checkins.gz", gzip.compress(text.encode()))
    assert links(amphib, "link-checkins", "checkins.gz", *options) == BY_VENUE


def test_filters_pipes_and_ranks(amphib):
    assert links(amphib, "link-checkins", "-", "--min-users", 2, stdin=SNAP, ranks=2) == BY_VENUE[:2]
    assert links(amphib, "link-checkins", "-", "--min-visits", 2, stdin=SNAP) == BY_VENUE[:1]
    message = amphib.error("link-checkins", "-", "--min-users", 3, "-o", "out.tsv", stdin=SNAP)
    assert "no link is left" in message
    assert not list(amphib.folder.iterdir())


def test_regions_with_holes_parts_and_borders(amphib, regions):
    amphib.write("homes.csv", "lon,lat,user\n21,1,inside\n25,5,hole\n41,1,far_isle\n30,1,border\n"
                              "50,1,outside\n0,0,zero\n,,blank\nNaN,NaN,nan\n21,405,impossible\n")
    assert links(amphib, "link-checkins", "homes.csv", *regions) == [
        ("Ring", "border", "1"), ("Ring", "inside", "1"),
        ("Isles", "border", "1"), ("Isles", "far_isle", "1")]
    notices = amphib.run("link-checkins", "homes.csv", *regions, "-o", "out.tsv").stderr
    for words in ("3 row(s) with no location", "1 row(s) with coordinates out", "2 row(s) outside",
                  "1 feature(s)"):
        assert words in notices
    assert links(amphib, "link-checkins", "-", *regions, "--region-property", "code", stdin=SNAP) == [
        ("4", "7", "2"), ("4", "10", "1"), ("5", "7", "1")]


@pytest.mark.parametrize("output", ["out.tsv", "out.csv"])
def test_awkward_ids_come_back_from_the_table(amphib, output):
    rows = [("007", '#1 "Bar", Grill'), ("7", "a;b"), ("a b", "%"), ("7", "x\ty")]
    with open(amphib.folder / "visits.csv", "w", newline="") as file:
        csv.writer(file, quoting=csv.QUOTE_ALL).writerows([("user", "venue"), *rows])
    with open(amphib.folder / "direct.csv", "w", newline="") as file:
        csv.writer(file, quoting=csv.QUOTE_ALL).writerows([("user", "provider"), *rows])
    amphib.write("graph.csv", "source,target\n007,7\n7,a b\n")
    amphib.run("link-checkins", "visits.csv", "-o", output)
    built, direct = (amphib.json("info", "--graph", "graph.csv", "--links", name)
                     for name in (output, "direct.csv"))
    assert built == direct and built["network"]["providers"] == 4


@pytest.mark.parametrize("text, options, words", [
    ("", [], "has no rows"),
    ("1 1.5 21.5\n2 1.5 21.5\n", [], "give --regions for coordinates"),
    (SNAP, ["--columns", "1,2,3"], "--columns names too many columns"),
    (SNAP, ["--columns", "1,9"], "no row has a venue in column 9"),
    (SNAP, ["--region-property", "code"], "needs --regions"),
    ("1 21.5 1.5\n2 21.5 1.5\n", ["--regions", "map.geojson"], "look swapped; try --columns 1,3,2"),
    ("1 1.5 21.5\n2 north 21.5\n", ["--regions", "map.geojson"], "line 2"),
    (SNAP, ["--regions", "map.geojson", "--region-property", "state"], "chooses among: NAME, code"),
])
def test_bad_checkins(amphib, regions, text, options, words):
    amphib.write("checkins.txt", text)
    assert words in amphib.error("link-checkins", "checkins.txt", *options, "-o", "out.tsv")


@pytest.mark.parametrize("text, words", [
    ('{"type": "FeatureCollection", "features": [', "the JSON is not valid at its end"),
    ('{"type": "Topology"}', "is TopoJSON"),
    ("\u4e2d\u6587", "the JSON is not valid"),
    ("[" * 100000 + "]" * 100000, "nested deeper than the limit"),
    ("[[]]", "neither"),
    (collection(), "no Polygon"),
    (collection(feature("A", "Polygon", [square(500000, 4000000, 10)])),
     "feature 1: [500000, 4000000] is not"),
    (collection(feature("A", "Polygon", square(0, 0, 10))), "malformed"),
], ids=range(8))
def test_bad_maps(amphib, text, words):
    amphib.write("map.geojson", text)
    command = "link-checkins", "-", "--regions", "map.geojson", "-o", "out.tsv"
    assert words in amphib.error(*command, stdin=SNAP)


def test_a_random_layer_is_even_distinct_and_seeded(amphib):
    amphib.write("graph.txt", "".join(f"u{user} u{user + 1}\n" for user in range(9999)))
    command = ["link-random", "--graph", "graph.txt"]
    rows = links(amphib, *command)
    assert len({row[:2] for row in rows}) == len(rows) == 50000
    audiences = collections.Counter(row[0] for row in rows)
    assert len(audiences) == 20 and all(abs(size - 2500) < 200 for size in audiences.values())
    assert {row[1] for row in rows} <= {f"u{user}" for user in range(10000)}
    quarters = collections.Counter(int(4 * (1 - float(row[2]))) for row in rows)
    assert sorted(quarters) == [0, 1, 2, 3] and all(abs(size - 12500) < 400 for size in quarters.values())
    assert rows == links(amphib, *command, ranks=3) != links(amphib, *command, "--seed", 2)
    assert len(set(links(amphib, *command, "--providers", 1, "--link-count", 10000))) == 10000
    assert "at most 10000" in amphib.error(*command, "--providers", 1, "-o", "out.tsv")
    assert "plain text" in amphib.error(*command, "-o", "out.h5")


def test_display_names_pass_through_the_network_file_into_results(amphib):
    amphib.write("graph.csv", "source,target\n7,10\n7,11\n")
    amphib.write("venues.csv", "id,name\ncafe,Café Noir\n")
    amphib.write("people.csv", "id,name\n7,Zoë\n")
    amphib.run("link-checkins", "-", "--min-users", 2, "-o", "links.tsv", stdin=SNAP)
    amphib.run("prepare", "--graph", "graph.csv", "--links", "links.tsv", "--link-probability", "scaled",
               "--provider-names", "venues.csv", "--user-names", "people.csv", "-o", "network.h5")
    done = amphib.run("solve", "network.h5", "--providers", 1, "--users", 1, "-o", "plan.csv", ranks=2)
    for text in done.stdout, (amphib.folder / "plan.csv").read_text():
        assert "Café Noir" in text and "Zoë" in text


def test_brightkite_by_state_and_gowalla_by_venue(amphib, data):
    raw = data / "raw"
    amphib.run("link-checkins", raw / "brightkite" / "Brightkite_userLocations.txt",
               "--regions", raw / "us-states" / "mainland-states.geojson", "-o", "states.tsv")
    network = amphib.json("info", "--graph", raw / "brightkite" / "loc-brightkite_edges.txt.gz",
                          "--links", "states.tsv", "--link-probability", "uniform")["network"]
    assert network == {"users": 58228, "arcs": 428156, "providers": 49, "links": 29923}

    checkins = raw / "gowalla-nyc" / "gowalla_checkins_nyc.txt.gz"
    with gzip.open(checkins, "rt") as file:
        visits = collections.Counter((row[4], row[0]) for row in map(str.split, file))
    assert {row[:2]: int(row[2]) for row in links(amphib, "link-checkins", checkins)} == visits
