"""A campaign is declared once, and travels with its plan. Every arc and link has probability 1."""

import json
import shutil
from pathlib import Path

import pytest

STORED = Path(__file__).parent / "results_1"
NETWORK = ["--graph", "arcs.csv", "--links", "links.csv"]
SPRING = """title = "Spring #1, at last"
currency = "€"
graph = "arcs.csv"
links = "links.csv"
budget = 600
provider-costs = "rates.csv"
unpriced = 1
steps = 3
"""


@pytest.fixture(autouse=True)
def files(amphib):
    """Radio costs 500 and starts a chain of five users. Blog costs 100 and reaches three in one step."""
    shutil.copytree(STORED, amphib.folder / "old")
    for name in ("arcs.csv", "links.csv", "rates.csv", "ages.csv"):
        shutil.copy(STORED / name, amphib.folder)
    amphib.write("spring.toml", SPRING)


def reach(result):
    return pytest.approx(result["spread"]["estimate"], rel=0.03)


@pytest.mark.parametrize("ranks", [None, 1, 2, 3])
def test_a_file_gives_what_its_options_do(amphib, ranks):
    from_file = amphib.json("solve", "--campaign", "spring.toml", ranks=ranks)
    assert (from_file["providers"], reach(from_file), from_file["cost"]["total"]) == (["Radio"], 4, 501)
    from_options = amphib.json("solve", *NETWORK, "--budget", 600, "--provider-costs", "rates.csv",
                               "--unpriced", 1, "--steps", 3, "--title", "Spring #1, at last",
                               "--currency", "€")
    assert {**from_file, "run": None} == {**from_options, "run": None}


@pytest.mark.parametrize("campaign", ["spring.toml", "plan.json", "plan.h5", "plan.csv"])
def test_options_override_a_campaign(amphib, campaign):
    amphib.run("solve", "--campaign", "spring.toml", "-o", "plan.json", "-o", "plan.h5", "-o", "plan.csv")
    again = amphib.json("solve", "--campaign", campaign)
    assert again["campaign"] == json.loads((amphib.folder / "plan.json").read_text())["campaign"]
    assert amphib.json("solve", "--campaign", campaign, "--budget", 200)["providers"] == ["Blog"]
    assert reach(amphib.json("solve", "--campaign", campaign, "--without", "steps")) == 5


@pytest.mark.parametrize("line, message", [
    ("stpes = 3", "line 1: 'stpes' is not an option; did you mean steps?"),
    ("steps = -1", "line 1: --steps: expected a whole number"),
    ("graph = arcs.csv", "text needs quotes"),
    ("[solve]\nusers = 1", "delete [solve]"),
])
def test_a_mistake_in_a_campaign_file_is_placed(amphib, line, message):
    amphib.write("bad.toml", line + "\n")
    assert message in amphib.error("solve", "--campaign", "bad.toml")


@pytest.mark.parametrize("ending, ranks", [("json", None), ("h5", 2), ("csv", 3)])
@pytest.mark.parametrize("options, reached", [
    ("--steps 1", 3), ("--undirected --arc-probability 0.5 --steps 1 --exclude-users ban.txt", 1.5),
    ("--audience fans.txt", 2),
])
def test_evaluate_keeps_the_campaign(amphib, ending, ranks, options, reached):
    amphib.write("ban.txt", "xia\n")
    amphib.write("fans.txt", "yun\nzoe\n")
    amphib.run("solve", *NETWORK, "--providers", 1, "--users", 1, *options.split(), "-o", f"plan.{ending}")
    judged = amphib.json("evaluate", "--solution", f"plan.{ending}", "--certify", ranks=ranks)
    assert reach(judged) == reached and judged["guarantee"]["ratio"] > 0.9


@pytest.mark.parametrize("options, file, ending, ranks", [
    ("--segments ages.csv --floor old=0% --floor young=1", "ages.csv", "h5", None),
    ("--segments ages.csv --objective worst-segment", "ages.csv", "json", None),
    ("--scenario 0.5 --scenario low.h5 --scenario trivalency", "low.h5", "csv", 2),
    ("--rival rival.csv --ties ours", "rival.csv", "json", 3),
    ("--reached done.txt", "done.txt", "csv", None),
])
def test_objectives_travel_with_the_plan(amphib, options, file, ending, ranks):
    def write_files(user, probability):
        amphib.write("rival.csv", f"provider,Radio\nuser,{user}\n")
        amphib.write("done.txt", user + "\n")
        amphib.write("ages.csv", f"user,age\n{user},old\nxia,young\n")
        if file == "low.h5":
            amphib.run("prepare", *NETWORK, "--arc-probability", probability, "-o", "low.h5")

    write_files("ann", 0.1)
    job = ["solve", *NETWORK, "--providers", 2, "--users", 2, *options.split(), "--checkpoint", "saved"]
    made = amphib.json(*job, "-o", f"plan.{ending}")["campaign"]
    judged = amphib.json("evaluate", "--solution", f"plan.{ending}", ranks=ranks)["campaign"]
    for name in (word[2:] for word in options.split() if word.startswith("--")):
        assert str(judged[name]).replace("'", "") == str(made[name]).replace("'", "")
    if "rival" not in options and "reached" not in options:
        assert "a sweep takes no --" in amphib.error("sweep", "--campaign", f"plan.{ending}")
    write_files("bob", 0.2)
    assert f"{file}, which has changed since" in amphib.error("evaluate", "--solution", f"plan.{ending}")
    assert "is of another run" in amphib.error(*job)


def test_a_campaign_file_has_floors_and_scenarios(amphib):
    amphib.run("prepare", *NETWORK, "-o", "old/low.h5")
    amphib.write("old/a.toml", SPRING + 'scenario = ["wc", 0.5, "low.h5"]')
    amphib.write("old/b.toml", SPRING + 'segments = "ages.csv"\nfloor = {young = "10%"}')
    wc, half, low = amphib.json("solve", "--campaign", "old/a.toml")["campaign"]["scenario"]
    assert (wc, half, low["path"]) == ("wc", "0.5", "old/low.h5")
    assert amphib.json("solve", "--campaign", "old/b.toml")["campaign"]["floor"] == ["young=10%"]
    assert "neither a network file" in amphib.error("solve", "--campaign", "spring.toml", "--scenario", "cw")


def test_a_cheapest_plan_is_judged_against_its_cost(amphib):
    amphib.run("solve", *NETWORK, "--provider-costs", "rates.csv", "--reach", 2, "-o", "plan.json")
    judged = amphib.json("evaluate", "--solution", "plan.json", "--certify")
    assert judged["parameters"]["budget"] == 101 and judged["guarantee"]["ratio"] > 0.9


def test_new_prices_do_not_turn_a_count_into_money(amphib):
    amphib.run("solve", *NETWORK, "--providers", 1, "--users", 1, "-o", "plan.json")
    judged = amphib.json("evaluate", "--solution", "plan.json", "--provider-costs", "rates.csv", "--certify")
    assert judged["parameters"]["provider_budget"] == 500


def test_files_are_found_from_anywhere_and_must_be_unchanged(amphib):
    (amphib.folder / "away").mkdir()
    amphib.run("solve", "--campaign", "spring.toml", "-o", "away/plan.json")
    away = type(amphib)(amphib.folder / "away")
    assert reach(away.json("evaluate", "--solution", "plan.json")) == 4
    assert reach(away.json("solve", "--campaign", "../spring.toml")) == 4

    amphib.write("rates.csv", "provider,cost\nRadio,400\nBlog,100\n")
    (amphib.folder / "links.csv").rename(amphib.folder / "follows.csv")
    links, prices = away.error("evaluate", "--solution", "plan.json", ranks=2).splitlines()[:2]
    assert "which is gone; give --links" in links and "has changed since; give --provider-costs" in prices
    judged = amphib.json("evaluate", "--solution", "away/plan.json", "--links", "follows.csv",
                         "--provider-costs", "rates.csv")
    assert judged["cost"]["total"] == 401


def test_a_rule_is_not_forced_on_another_network(amphib):
    amphib.run("solve", *NETWORK, "--providers", 1, "--users", 1, "--arc-probability", 0.1, "-o", "plan.json")
    amphib.run("prepare", *NETWORK, "-o", "other.h5")
    job = ["evaluate", "other.h5", "--solution", "plan.json"]
    assert "--without arc-probability" in amphib.error(*job)
    assert reach(amphib.json(*job, "--without", "arc-probability")) == 3
    assert reach(amphib.json("evaluate", *NETWORK, "--solution", "plan.json")) == 1.2


def test_a_plan_that_shows_prices_is_not_certified_without_them(amphib):
    amphib.write("mine.csv", "kind,id,cost\nprovider,Blog,100\nuser,xia,1\n")
    job = ["evaluate", *NETWORK, "--solution", "mine.csv"]
    assert reach(amphib.json(*job)) == 3
    assert "give --provider-costs" in amphib.error(*job, "--certify")
    assert amphib.json(*job, "--certify", "--provider-costs", "rates.csv")["guarantee"]["ratio"] > 0.9


def test_a_rival_that_is_not_allowed_is_not_better(amphib):
    amphib.write("ban.txt", "Radio\n")
    amphib.write("rival.csv", "provider,Radio\nuser,ann\n")
    for limit, why in ((["--budget", 200], "it costs 501, more than --budget 200"),
                       (["--exclude-providers", "ban.txt"], "it holds provider 'Radio', which")):
        amphib.run("solve", "--campaign", "spring.toml", *limit, "-o", "plan.json")
        done = amphib.run("evaluate", "--solution", "plan.json", "--solution", "rival.csv", "-o", "both.json")
        ours, theirs = json.loads((amphib.folder / "both.json").read_text())["comparison"]
        assert [(row["allowed"], row["cost"]) for row in (ours, theirs)] == [(True, 101), (False, 501)]
        assert theirs["lower"] > 0 and theirs["why_not"].startswith(why)
        assert "at a cost of €501, not allowed" in done.stdout and "better" not in done.stdout


@pytest.mark.parametrize("job", ["solve --segments ages.csv --warm-start rival.csv", "sweep --budget 200,600",
                                 "evaluate --solution rival.csv --solution rival.csv --certify"])
def test_report_gives_the_files_that_the_run_would(amphib, job):
    amphib.write("rival.csv", "provider,Blog\nuser,xia\n")
    endings = ["json", "csv", "html", "h5"]

    def outputs(name):
        return [word for ending in endings for word in ("-o", f"{name}.{ending}")]

    def texts(name):
        return [(amphib.folder / f"{name}.{ending}").read_text() for ending in endings[:3]]

    amphib.run(*job.split(), "--campaign", "spring.toml", *outputs("run"))
    assert "<title>Spring #1, at last" in texts("run")[2]
    for source, ranks in (("json", None), ("h5", 2)):
        amphib.run("report", f"run.{source}", *outputs(source), ranks=ranks)
        assert texts(source) == texts("run")
    if not job.startswith("sweep"):
        direct, through = amphib.json("report", "run.json"), amphib.json("report", "run.csv")
        for field in ("providers", "users", "spread", "cost", "network", "parameters", "campaign", "notices",
                      "segments", "comparison", "changes"):
            assert through.get(field) == direct.get(field), field


def test_a_cut_result_is_refused(amphib):
    amphib.run("solve", "--campaign", "spring.toml", "-o", "plan.csv")
    amphib.write("cut.csv", "".join((amphib.folder / "plan.csv").read_text().splitlines(True)[:-1]))
    assert "may be cut short" in amphib.error("evaluate", "--solution", "cut.csv")


@pytest.mark.parametrize("command, message", [
    ("evaluate --solution plan.json -o plan.json", "would replace an input"),
    ("solve --campaign spring.toml -o rates.csv", "would replace an input"),
    ("solve --campaign spring.toml -o ages.csv", "a file of another kind"),
    ("solve --campaign spring.toml -o network.h5", "a file of another kind"),
    ("prepare --campaign spring.toml -o plan.h5", "a file of another kind"),
])
def test_an_output_destroys_nothing(amphib, command, message):
    amphib.run("solve", "--campaign", "spring.toml", "-o", "plan.json", "-o", "plan.h5")
    amphib.run("prepare", "--campaign", "spring.toml", "-o", "network.h5")
    assert message in amphib.error(*command.split())
    amphib.run("solve", "--campaign", "spring.toml", "--warm-start", "plan.json", "-o", "plan.json")


def test_questions_about_several_files_come_together(amphib):
    amphib.write("rates.csv", "provider,cost\nRadio,dear\nBlog,100\n")
    amphib.write("links.csv", "provider,user,probability\nRadio,ann,0.5\nBlog,xia,1\nBlog\n")
    message = amphib.error("solve", "--campaign", "spring.toml", ranks=2)
    assert "rates.csv" in message and "links.csv" in message


def test_control_characters_do_not_reach_the_terminal(amphib):
    amphib.write("arcs.csv", "source,target\n\u009bann,bob\n")
    assert "\\x1b[31m.h5" in amphib.run("prepare", "--graph", "arcs.csv", "-o", "\x1b[31m.h5").stdout
    printed = amphib.run("solve", "--graph", "arcs.csv", "--users", 1, "-o", "-").stdout
    assert "\u009b" not in printed and json.loads(printed)["users"] == ["\u009bann"]


@pytest.mark.parametrize("ending", ["json", "h5", "csv"])
def test_a_result_without_a_campaign_gives_what_it_recorded(amphib, ending):
    """0.1 wrote the files of results_1. Its CSV holds neither the probability rule nor the direction."""
    job = ["evaluate", *NETWORK, "--solution", f"old/plan.{ending}", "--certify"]
    assert "give --provider-costs" in amphib.error(*job)
    judged = amphib.json(*job, "--provider-costs", "rates.csv")
    assert reach(judged) == (3 if ending == "csv" else 2) and judged["parameters"]["provider_budget"] == 200
    assert judged["campaign"].get("undirected") == (None if ending == "csv" else True)


@pytest.mark.parametrize("name", ["plan.json", "plan.h5", "sweep.json", "sweep.h5"])
def test_a_result_of_0_1_opens_whole(amphib, name):
    def holds(new, old):
        if isinstance(old, dict):
            return all(holds(new[key], value) for key, value in old.items())
        if isinstance(old, list):
            return len(new) == len(old) and all(map(holds, new, old))
        return new == old

    stored = json.loads((STORED / name).with_suffix(".json").read_text())
    assert holds(amphib.json("report", f"old/{name}"), stored)


def test_a_layer_without_prices_and_a_respelled_id_are_questions(amphib):
    amphib.write("rates.csv", "provider,cost\nRadio,500\nblog,100\n")
    message = amphib.error("solve", *NETWORK, "--budget", 600, "--provider-costs", "rates.csv")
    assert "the users have no prices" in message and "'blog'. Spell each as the network does" in message
    amphib.write("codes.txt", "007 112\n112 113\n")
    amphib.write("saved.txt", "7\n112\n113\n")
    message = amphib.error("solve", "--graph", "codes.txt", "--users", 1, "--audience", "saved.txt")
    assert "'7'. Spell each as the network does" in message
