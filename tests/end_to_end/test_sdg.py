"""SDG, and the layers of a given rank that it is for."""

import numpy as np
import pytest

GENERATE = "generate --users 400 --arcs 2000 --providers 30".split()
SDG = "--providers 5 --users 10 --algorithm sdg --no-explain".split()


@pytest.mark.parametrize("rank", [1, 2, 3])
def test_a_generated_layer_has_its_rank(amphib, rank):
    amphib.run(*GENERATE, "--links", 3000, "--rank", rank, "-o", "network.h5")
    result = amphib.json("solve", "network.h5", "--providers", 2, *SDG[2:])  # five make ten times the points
    assert result["network"]["links"] == 3000
    assert result["parameters"]["link_rank"] == rank
    assert result["run"]["subsets_solved"] == result["parameters"]["net_points"]
    assert result["guarantee"]["ratio"] == pytest.approx((0.5 - 1 / np.e) ** 3)


def test_a_real_graph_gets_a_layer_of_a_rank(amphib, town):
    amphib.run("link-random", *town[:2], "--link-count", 2000, "--rank", 2, "-o", "links.tsv")
    links = np.loadtxt(amphib.folder / "links.tsv", skiprows=1, usecols=2).reshape(20, 100)
    assert np.linalg.matrix_rank(links, tol=1e-5) == 2 and 0 < links.min() and links.max() <= 1
    command = ["solve", *town[:2], "--links", "links.tsv", *SDG]
    alone, together = amphib.json(*command), amphib.json(*command, "--threads", 2, ranks=2)
    assert {**alone, "run": None} == {**together, "run": None}


@pytest.mark.parametrize("options, ranks", [([], 2), (["--dry-run"], None)])
def test_links_of_high_rank_are_refused(amphib, options, ranks):
    amphib.run(*GENERATE, "--links", 3000, "-o", "network.h5")
    message = amphib.error("solve", "network.h5", *SDG, *options, ranks=ranks)
    assert "rank at least 25" in message and "points" in message and "--algorithm certified" in message


@pytest.mark.parametrize("options, words", [
    ("--links 100 --rank 2", "such as 90"),
    ("--links 90 --rank 4", "from 1 to 3"),
    ("--links 90 --rank 0", "from 1 to 3"),
])
def test_an_impossible_rank_is_refused(amphib, options, words):
    assert words in amphib.error(*GENERATE, *options.split(), "-o", "out.h5")
    assert not list(amphib.folder.iterdir())
