"""The algorithms on real networks, against the spreads of an independent implementation."""

import subprocess
from statistics import mean

import pytest
from conftest import PROGRAM

# Network, model, budgets; the spreads of plain AIM-∅, plain AIM-1 and a long search.
REFERENCE = [
    ("enron", "ic", 5, 200, 7164, 7351, 7688),
    ("enron", "ic", 10, 1000, 12369, 12349, 12902),
    ("enron", "lt", 10, 1000, 18848, 18705, 19502),
    ("slashdot", "ic", 10, 1000, 22842, 22671, 24237),
    ("brightkite", "ic", 5, 200, 7401, 7444, 7787),
    ("youtube", "ic", 10, 1000, 24408, 24835, 25977),
    ("youtube", "lt", 5, 200, 29104, 29487, 30791),
    ("blogcatalog", "ic", 5, 200, 3882, 3865, 4035),
    ("lastfm", "ic", 5, 50, 572, 587, 608),
    ("lastfm", "ic", 1, 50, 431, 437, 441),
]


def name_of(row):
    return "-".join(map(str, row[:4]))


each_row = pytest.mark.parametrize("row", REFERENCE, ids=name_of)


@pytest.fixture(scope="module")
def networks(data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("networks")
    for name in {row[0] for row in REFERENCE}:
        files = data / "instances" / name
        subprocess.run(
            [
                PROGRAM,
                "prepare",
                "--graph",
                files / "graph.tsv.gz",
                "--links",
                files / "links.tsv.gz",
                "-o",
                folder / f"{name}.h5",
            ],
            check=True,
            capture_output=True,
        )
    return folder


def solve(amphib, networks, row, *options, relative_error=0.01):
    """The result, and its plan's spread by forward simulation."""
    common = [networks / f"{row[0]}.h5", "--model", row[1], "--no-explain"]
    result = amphib.json(
        "solve", *common, "--providers", row[2], "--users", row[3], *options, "-o", "plan.json"
    )
    forward = amphib.json("evaluate", "--solution", "plan.json", "--method", "forward", "--no-explain",
                          "--relative-error", relative_error)
    return result, forward["spread"]["estimate"]


@each_row
@pytest.mark.parametrize("algorithm, column", [("aim0", 4), ("aim", 5)])
def test_the_papers_algorithms_match_a_plain_implementation(amphib, networks, row, algorithm, column):
    # An estimate is far closer than its interval, which must allow for cascades that were never seen.
    runs = [solve(amphib, networks, row, "--algorithm", algorithm, "--seed", seed, relative_error=0.04)
            for seed in (1, 2, 3)]
    assert mean(spread for _, spread in runs) >= 0.98 * row[column]
    for result, spread in runs:
        assert result["spread"]["estimate"] == pytest.approx(spread, rel=0.02)


@each_row
def test_the_default_matches_a_long_search(amphib, networks, row):
    result, spread = solve(amphib, networks, row)
    assert spread >= 0.99 * row[6]
    assert result["guarantee"]["ratio"] >= 0.95
    assert result["guarantee"]["optimum_upper_bound"] > max(spread, row[6])


@pytest.mark.parametrize("row", [REFERENCE[0], REFERENCE[2], REFERENCE[4], REFERENCE[9]], ids=name_of)
def test_a_target_is_reached(amphib, networks, row):
    result, spread = solve(amphib, networks, row, "--target-ratio", 0.965)
    assert result["guarantee"]["ratio"] >= 0.965
    assert result["guarantee"]["optimum_upper_bound"] > max(spread, row[6])


def test_a_few_seeds_in_huge_sets_prove_the_default_ratio(amphib, data):
    files = data / "instances" / "brightkite"
    network = ["--graph", files / "graph.tsv.gz", "--links", files / "links.tsv.gz", "--arc-probability", 0.1]
    result = amphib.json("solve", *network, "--providers", 3, "--users", 5, "--no-explain")
    assert result["guarantee"]["ratio"] >= 0.95


@pytest.mark.parametrize(
    "providers, users, table_3",
    [
        (5, 200, (0.38, 0.60, 0.73)),
        (5, 1000, (0.38, 0.58, 0.73)),
        (10, 200, (0.23, 0.38, 0.45)),
        (10, 1000, (0.23, 0.38, 0.45)),
    ],
)
def test_rho_matches_the_paper(amphib, networks, providers, users, table_3):
    for alpha, rho in enumerate(table_3, 1):
        result = amphib.json(
            "solve",
            networks / "enron.h5",
            "--providers",
            providers,
            "--users",
            users,
            "--algorithm",
            "aim",
            "--alpha",
            alpha,
            "--no-explain",
        )
        assert result["guarantee"]["rho"] == pytest.approx(rho, abs=0.06)
