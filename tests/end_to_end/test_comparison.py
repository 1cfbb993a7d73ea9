"""Several plans on the same samples."""

import csv

import pytest


@pytest.fixture
def two_hubs(amphib):
    """A network file in which ann has 4 followers, and bob 2 who each have 4 more. Each is a plan."""
    amphib.write("graph.txt", "".join(f"ann a{i}\n" for i in range(4)) + "bob b0\nbob b1\n"
                 + "".join(f"b{i % 2} c{i}\n" for i in range(8)))
    amphib.run("prepare", "--graph", "graph.txt", "-o", "network.h5")
    for name in ("ann", "bob"):
        amphib.write(f"{name}.txt", name + "\n")
    return ["evaluate", "network.h5", "--solution", "ann.txt", "--solution", "bob.txt", "--no-explain"]


@pytest.mark.parametrize("chance, verdict", [(0.1, "worse"), (0.25, "too close to call"), (0.9, "better")])
def test_the_better_plan_depends_on_the_guess(amphib, two_hubs, chance, verdict):
    done = amphib.run(*two_hubs, "--arc-probability", chance, "-o", "plans.csv")
    with (amphib.folder / "plans.csv").open() as file:
        bob = {row["kind"]: float(row["value"]) for row in csv.DictReader(file) if row["id"] == "bob.txt"}
    assert bob["difference_lower"] < 2 * chance + 8 * chance ** 2 - 4 * chance < bob["difference_upper"]
    assert bob["comparison"] == pytest.approx(1 + 2 * chance + 8 * chance ** 2, rel=0.02)
    assert f", {verdict}: " in done.stdout


def test_the_rest_of_the_result_is_about_the_first_plan(amphib, two_hubs):
    for options in (["--certify"], ["--method", "forward"]):
        result = amphib.json(*two_hubs, *options)
        assert result["users"] == ["ann"] and result["spread"]["estimate"] == pytest.approx(5, rel=0.01)
        assert [row["solution"] for row in result["comparison"]] == ["ann.txt", "bob.txt"]
        if options == ["--certify"]:  # bob reaches 11
            assert 0.93 * 5 / 11 <= result["guarantee"]["ratio"] <= 5 / 11
        else:
            assert result["guarantee"] is None
    assert "comparison" not in amphib.json(*two_hubs[:4])
