"""Text files as the program meets them: in every form, through pipes, and as they are downloaded."""

import gzip
import os
import random
import threading

import pytest


GRAPH = "ann bob 0.5\nbob cy 0.25\ncy ann 1\nbob ann 0.125\n"
LINKS = "news ann 0.5\nnews bob 1\nblog cy 0.75\n"


def fingerprint(amphib, *arguments, **options):
    return amphib.json("info", *arguments, **options)["statistics"]["fingerprint"]


def feed(path, content):
    """Makes a named pipe that gives `content` once."""
    os.mkfifo(path)
    threading.Thread(target=path.write_bytes, args=(content,), daemon=True).start()
    return path


@pytest.mark.parametrize("ranks", [None, 1, 2, 3])
def test_pipes_give_the_network_of_the_files(amphib, ranks):
    rows = random.Random(1)
    graph = GRAPH + "".join(f"{rows.randrange(5000)} {rows.randrange(5000)} 0.5\n" for _ in range(40000))
    amphib.write("graph.txt", graph)
    amphib.write("links.txt", LINKS)
    expected = fingerprint(amphib, "--graph", "graph.txt", "--links", "links.txt")
    piped = feed(amphib.folder / "graph", graph.encode())
    assert fingerprint(amphib, "--graph", piped, "--links", "-", ranks=ranks, stdin=LINKS) == expected
    links = feed(amphib.folder / "links", gzip.compress(LINKS.encode()))
    # Neither Open MPI's mpirun nor MPICH's forwards a long standard input reliably.
    source, stdin = ("graph.txt", "") if ranks else ("-", graph)
    assert fingerprint(amphib, "--graph", source, "--links", links, ranks=ranks, stdin=stdin) == expected


@pytest.mark.parametrize("ranks", [None, 2, 3])
def test_a_truncated_archive_in_a_pipe_is_one_error_and_no_file(amphib, ranks):
    packed = gzip.compress(GRAPH.encode())[:-9].decode(errors="surrogateescape")
    message = amphib.error("prepare", "--graph", "-", "-o", "network.h5", ranks=ranks, stdin=packed)
    assert "standard input: the gzip data is truncated" in message
    assert not list(amphib.folder.iterdir())


def test_a_descriptor_that_mpirun_closed_names_the_cure(amphib):
    assert "mkfifo" in amphib.error("info", "--graph", "/dev/fd/963", ranks=2)


def test_standard_input_serves_one_file(amphib):
    assert "only one file" in amphib.error("info", "--graph", "-", "--links", "-", stdin=GRAPH)


def test_every_form_gives_one_answer(amphib, root):
    forms = root / "tests" / "text_input" / "forms"
    graphs, links = sorted((forms / "graph").iterdir()), sorted((forms / "links").iterdir())
    answers = []
    for i, graph in enumerate(graphs):
        result = amphib.json("solve", "--graph", graph, "--links", links[i % len(links)], "--providers", 1,
                             "--users", 2, "--arc-probability", "wc", "--link-probability", "uniform",
                             "--algorithm", "aim0")
        answers.append([result[part] for part in ("providers", "users", "spread", "network")])
        assert answers[-1] == answers[0], graph.name
    assert len(answers) > len(links) and len(answers[0][1]) == 2


# The graph, the command that makes its links if any, the other options, and the counts.
RAW_PAIRS = {
    "enron": ("email-Enron/email-Enron.txt.gz", "link-random --graph email-Enron/email-Enron.txt.gz", "",
              [36692, 367662, 20, 50000]),
    "blogcatalog": ("blogcatalog/edges.csv", "",
                    "--links blogcatalog/group-edges.csv --undirected --link-columns 2,1",
                    [10312, 667966, 39, 14476]),
    "lastfm": ("hetrec-lastfm/user_friends.dat", "",
               "--links hetrec-lastfm/user_artists.dat --provider-names hetrec-lastfm/artists.dat "
               "--link-probability scaled", [1892, 25434, 17632, 92834]),
    "brightkite": ("brightkite/loc-brightkite_edges.txt.gz",
                   "link-checkins brightkite/Brightkite_userLocations.txt "
                   "--regions us-states/mainland-states.geojson",
                   "--link-probability uniform", [58228, 428156, 49, pytest.approx(29923, rel=0.01)]),
    "gowalla": ("gowalla-nyc/gowalla_users.nyc.csv", "link-checkins gowalla-nyc/gowalla_checkins_nyc.txt.gz",
                "--link-probability scaled", [7115, 30042, 21509, 103495]),
}


@pytest.mark.parametrize("name", RAW_PAIRS)
def test_raw_downloads_solve(amphib, data, name):
    graph, make_links, options, counts = RAW_PAIRS[name]

    def words(text):
        return [data / "raw" / word if "/" in word else word for word in text.split()]

    if make_links:
        amphib.run(*words(make_links), "-o", "links.tsv")
        options += " --links links.tsv"
    result = amphib.json("solve", *words(f"--graph {graph} {options}"), "--providers", 2, "--users", 10,
                         "--algorithm", "aim0", ranks=2)
    assert [result["network"][part] for part in ("users", "arcs", "providers", "links")] == counts
    assert (len(result["providers"]), len(result["users"])) == (2, 10)
    assert result["spread"]["lower"] > 10


def test_display_names_need_no_explanation(amphib, figure1):
    amphib.write("names.csv", "id,name\nBlog,The Daily Blog\n")
    solve = ["solve", *figure1, "--provider-names", "names.csv", "--providers", 1, "--users", 1,
             "--no-explain"]
    assert amphib.json(*solve)["names"] == {"providers": ["The Daily Blog"], "users": []}
    assert "The Daily Blog" in amphib.run(*solve).stdout
    for name in ("plan.csv", "plan.html", "plan.h5"):
        amphib.run(*solve, "-o", name)
        assert b"The Daily Blog" in (amphib.folder / name).read_bytes()
