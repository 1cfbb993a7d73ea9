"""A run says when it does not solve what the user may think: another network, another model, or nothing."""

import pytest

from conftest import QUICK

BUDGETS = ["--providers", 2, "--users", 5, *QUICK, "--no-explain"]


def fingerprint(amphib, *arguments, **options):
    return amphib.json("info", *arguments, **options)["statistics"]["fingerprint"]


@pytest.mark.parametrize("rule", [["--link-probability", "uniform"], ["--arc-probability", "trivalency"]])
def test_the_network_can_be_held_fixed_under_another_seed(amphib, town, rule):
    first = fingerprint(amphib, *town, *rule)
    assert fingerprint(amphib, *town, *rule, "--seed", 2) != first
    assert fingerprint(amphib, *town, *rule, "--seed", 2, "--network-seed", 1) == first

    def warns(*options):
        return "--network-seed" in amphib.run("solve", *town, *BUDGETS, "--seed", 2, *options).stderr

    assert warns(*rule) and not warns(*rule, "--network-seed", 1) and not warns()


@pytest.mark.parametrize("arcs, links, ranks", [("wc", "scaled", None), ("0.05", "0.5", 2),
                                                ("trivalency", "uniform", 3), ("normalized", "file", 1)])
def test_rules_replace_the_probabilities_of_a_network_file(amphib, town, arcs, links, ranks):
    rows = (amphib.folder / "town.txt").read_text().splitlines()[1:]
    amphib.write("town.txt", "source target p\n" + "".join(f"{row} {0.1 + len(row) / 20}\n" for row in rows))
    amphib.run("prepare", *town, "-o", "town.h5")
    rules = ["--arc-probability", arcs, "--link-probability", links]
    replaced = fingerprint(amphib, "town.h5", *rules, ranks=ranks)
    assert replaced == fingerprint(amphib, *town, *rules) != fingerprint(amphib, "town.h5")
    from_file = amphib.json("solve", "town.h5", *rules, *BUDGETS, ranks=ranks)
    assert from_file["spread"] == amphib.json("solve", *town, *rules, *BUDGETS)["spread"]
    assert from_file["run"]["arc_probability"] == arcs
    assert from_file["run"]["link_probability"] == links.replace("file", "stored")


def test_the_advice_for_a_network_file_works(amphib, town):
    amphib.run("prepare", *town, "--arc-probability", 0.9, "-o", "town.h5")
    job = ["solve", "town.h5", *BUDGETS, "--model", "lt"]
    assert "--arc-probability capped" in amphib.error(*job)
    amphib.run(*job, "--arc-probability", "capped")
    amphib.run("prepare", "town.h5", "--arc-probability", "wc", "-o", "again.h5")
    assert fingerprint(amphib, "again.h5") == fingerprint(amphib, *town)


@pytest.mark.parametrize("command", ["solve", "sweep"])
def test_a_plan_that_reaches_nobody_is_not_called_optimal(amphib, figure1, command):
    amphib.write("bob.txt", "Bob\n")
    done = amphib.run(command, *figure1, "--providers", 1, "--users", 1, "--exclude-users", "bob.txt",
                      "-o", "plan.html")
    page = (amphib.folder / "plan.html").read_text().partition("<main>")[2]
    assert "100%" not in done.stdout and "none" in done.stdout
    assert "at least" not in page and "no plan within these budgets and constraints reaches anybody" in page


def test_a_deadline_is_shown_and_belongs_to_its_checkpoint(amphib, figure1):
    job = ["solve", *figure1[:2], "--users", 1, "--checkpoint", "saved"]
    assert "2 users within 1 step on average" in amphib.run(*job, "--steps", 1).stdout
    assert amphib.json(*job, "--steps", 1)["run"]["resumed"]
    assert "--steps is 1 there and not set here" in amphib.error(*job)
    for steps in (-1, 1.5, 2 ** 32):
        assert amphib.error(*job, "--steps", steps).startswith("--steps: expected")
