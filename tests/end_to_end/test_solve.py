"""amphib solve, evaluate and sweep: answers, errors, and sameness across ranks and threads."""

import json
import os
import pty
import re
import subprocess

import pytest

from conftest import QUICK

BUDGETS = ["--providers", 3, "--users", 10]


def without_run(result):
    return {key: value for key, value in result.items() if key != "run"}


@pytest.mark.parametrize("algorithm", ["certified", "aim", "aim0"])
def test_figure_1_gives_the_blog_and_bob(amphib, figure1, algorithm):
    result = amphib.json("solve", *figure1, "--providers", 1, "--users", 1, "--algorithm", algorithm, ranks=2)
    assert (result["providers"], result["users"]) == (["Blog"], ["Bob"])
    assert result["spread"]["estimate"] == pytest.approx(2, rel=0.02)
    assert result["spread"]["lower"] <= 2 <= result["spread"]["upper"]
    assert (result["guarantee"] is None) == (algorithm == "aim0")
    assert result["network"] == {"users": 3, "arcs": 2, "providers": 1, "links": 1}
    assert result["run"]["ranks"] == 2


def test_figure_1_without_providers_gives_alice(amphib, figure1):
    result = amphib.json("solve", *figure1[:2], "--users", 1)
    assert (result["providers"], result["users"]) == ([], ["Alice"])
    assert result["spread"]["estimate"] == pytest.approx(3)


def test_a_budget_above_what_exists_returns_what_there_is(amphib, figure1):
    done = amphib.run("solve", *figure1, "--providers", 5, "--users", 9, "-o", "-")
    assert json.loads(done.stdout)["users"] == ["Bob"]
    said = re.findall(r"^notice: (.*)", done.stderr, re.MULTILINE)
    assert "budget" in said[-1] and said == json.loads(done.stdout)["notices"]
    assert amphib.run("solve", *figure1, "--providers", 5, "--users", 9, "--quiet").stderr == ""


def test_the_summary_rounds_the_guarantee_down(amphib, town):
    summary = amphib.run("solve", *town, *BUDGETS, *QUICK, "-o", "plan.json").stdout
    ratio = json.loads((amphib.folder / "plan.json").read_text())["guarantee"]["ratio"]
    said = re.search(r"at least ([\d.]+)% of the best possible, with 99\.9% confidence", summary)
    assert 0 <= 100 * ratio - float(said[1]) < 0.1


def test_a_weak_certificate_says_where_its_gap_lies(amphib, town):
    summary = amphib.run("solve", *town, *BUDGETS, *QUICK, "-o", "plan.json").stdout
    guarantee = json.loads((amphib.folder / "plan.json").read_text())["guarantee"]
    assert guarantee["ratio"] + guarantee["sampling_gap"] + guarantee["relaxation_gap"] == pytest.approx(1)
    assert re.search(r"^Gap +[\d.]+% is .*--target-ratio", summary, re.MULTILINE)
    assert "Gap" not in amphib.run("solve", *town, *BUDGETS).stdout


def test_a_terminal_gets_no_timestamps(amphib, figure1):
    screen, terminal = pty.openpty()
    subprocess.run(amphib.command("solve", *figure1, "--providers", 1, "--users", 9), cwd=amphib.folder,
                   stdout=subprocess.DEVNULL, stderr=terminal, env={**os.environ, "TERM": "xterm"},
                   timeout=60)
    assert re.search(r"(^|\n|\[K)notice: ", os.read(screen, 1 << 16).decode())
    os.close(screen)
    os.close(terminal)


@pytest.mark.parametrize("ranks", [1, 2, 3])
@pytest.mark.parametrize("graph, options, message", [
    (None, "", r"graph\.txt.*No such file"),
    ("a b\nb c\nc\nc d\n", "", r"graph\.txt(:| line |, line )3"),
    ("a b 0.5\nb c 1.5\n", "--arc-probability file", r"graph\.txt(:| line |, line )2"),
    ("a b 0.5\nb c nan\n", "--arc-probability file", r"graph\.txt(:| line |, line )2"),
    ("a c 0.7\nb c 0.7\n", "--model lt", r"1\.4"),
    ("a b\n", "--algorithm aim --alpha 2", "--alpha"),
    ("a b\n", "--algorithm aim --epsilon 0.7", "--epsilon"),
    ("a b\n", "--delta 1", "--delta"),
    ("a b\n", "--user-costs costs.txt", r"costs\.txt.*No such file"),
    ("a b\n", "-o nowhere/plan.json", r"nowhere/plan\.json"),
])
def test_bad_input_is_one_message(amphib, ranks, graph, options, message):
    if graph:
        amphib.write("graph.txt", graph)
    amphib.write("links.txt", "p a\n")
    before = set(amphib.folder.iterdir())
    error = amphib.error("solve", "--graph", "graph.txt", "--links", "links.txt", "--providers", 1,
                         "--users", 1, "-o", "plan.csv", *options.split(), ranks=ranks)
    assert re.search(message, error)
    assert set(amphib.folder.iterdir()) == before


def test_options_and_outputs_are_checked_before_the_network_is_read(amphib):
    assert "--delta" in amphib.error("solve", "absent.h5", "--users", 1, "--delta", 0)
    assert "nowhere" in amphib.error("solve", "absent.h5", "--users", 1, "-o", "nowhere/plan.json")


def test_an_output_never_replaces_an_input(amphib):
    graph = amphib.write("graph.csv", "a,b\n")
    assert "would replace" in amphib.error("solve", "--graph", "graph.csv", "--users", 1, "-o", "./graph.csv")
    assert graph.read_text() == "a,b\n"


@pytest.mark.parametrize("command", [
    "solve --providers 3 --users 10",
    "solve --providers 3 --users 10 --algorithm aim",
    "solve --providers 3 --users 10 --algorithm aim0",
    "solve --providers 3 --users 10 --algorithm aim --alpha 2 --model lt --no-explain",
    "evaluate --solution mine.txt --target-ratio 0.1 --no-explain",
    "evaluate --solution mine.txt --method forward --relative-error 0.03 --no-explain",
    "sweep --providers 1,3 --users 5,10 --target-ratio 0.7 --no-explain",
])
def test_ranks_and_threads_do_not_change_the_result(amphib, town, command):
    amphib.write("mine.txt", "provider p11\nprovider p10\n" + "".join(f"user u{i}\n" for i in range(10)))
    alone = without_run(amphib.json(*command.split(), *town, "--threads", 1))
    for ranks, threads in [(1, 2), (2, 1), (3, 2), (5, 1)]:
        assert without_run(amphib.json(*command.split(), *town, "--threads", threads, ranks=ranks)) == alone


@pytest.mark.parametrize("algorithm", ["certified", "aim", "aim0"])
def test_more_ranks_than_users_or_subsets(amphib, figure1, algorithm):
    amphib.write("figure1-links.txt", "Blog Bob 0.9\nRadio Alice 0.5\nRadio Carol 0.7\n")
    command = ["solve", *figure1, "--providers", 1, "--users", 2, "--algorithm", algorithm]
    assert without_run(amphib.json(*command, ranks=5)) == without_run(amphib.json(*command))


def test_campaign_files_reach_every_rank(amphib, town):
    free = amphib.json("solve", *town, *BUDGETS, *QUICK)
    amphib.write("banned.txt", free["providers"][0])
    amphib.write("signed.csv", "Provider,Note\np0,signed in May\n")
    amphib.write("costs.csv", "user;cost\n" + "".join(f"u{i};2,5\n" for i in range(300)))
    amphib.write("audience.txt", "".join(f"u{i} 10\n" for i in range(150)))
    command = ["solve", *town, *BUDGETS, "--exclude-providers", "banned.txt", *QUICK,
               "--include-providers", "signed.csv", "--user-costs", "costs.csv", "--audience", "audience.txt"]
    result = amphib.json(*command, ranks=3)
    assert "p0" in result["providers"] and free["providers"][0] not in result["providers"]
    assert [user["cost"] for user in result["explanation"]["users"]] == [2.5] * 4
    assert without_run(result) == without_run(amphib.json(*command))
    assert "an audience value of" in amphib.run(*command).stdout


def test_a_warm_start_lists_what_changed(amphib, town):
    amphib.write("old.json", '{"providers": ["p0", "closed"], "users": ["u299", "left"]}')
    result = amphib.json("solve", *town, *BUDGETS, *QUICK, "--warm-start", "old.json", ranks=2)
    assert result["changes"]["missing"] == {"providers": ["closed"], "users": ["left"]}
    assert set(result["changes"]["added"]["users"]) == set(result["users"]) - {"u299"}


def test_a_time_limit_that_loading_uses_up_still_gives_an_answer(amphib, town):
    result = amphib.json("solve", *town, *BUDGETS, "--target-ratio", 0.999, "--time-limit", 1e-6, ranks=2)
    assert result["users"]
    assert (result["run"]["complete"], result["run"]["stopped_by"]) == (False, "time")
    assert "--time-limit" in amphib.error("solve", *town, *BUDGETS, "--time-limit", 0)


def test_a_dry_run_writes_no_file(amphib, town):
    earlier = amphib.write("plan.json", "an earlier result")
    forecast = amphib.json("solve", *town, *BUDGETS, "--algorithm", "aim", "--alpha", 2, "--dry-run",
                           "-o", earlier)
    assert 10 ** forecast["forecast"]["log10_subsets"] == pytest.approx(12 * 11 / 2)
    assert earlier.read_text() == "an earlier result"


@pytest.mark.parametrize("method", ["reverse", "forward"])
def test_evaluate_confirms_the_spread_of_solve(amphib, town, method):
    solved = amphib.json("solve", *town, *BUDGETS, "--algorithm", "aim0", "-o", "plan.json")
    checked = amphib.json("evaluate", *town, "--solution", "plan.json", "--method", method, "--seed", 2)
    assert checked["spread"]["estimate"] == pytest.approx(solved["spread"]["estimate"], rel=0.03)
    assert checked["guarantee"] is None


def test_the_summary_gives_a_forward_interval_as_a_bound(amphib, figure1):
    amphib.write("mine.txt", "provider Blog\nuser Bob\n")
    summary = amphib.run("evaluate", *figure1, "--solution", "mine.txt", "--method", "forward",
                         "-o", "a.csv").stdout
    assert re.search(r"^Reaches +2 users on average \(1\.99 to 2\.01\)", summary, re.MULTILINE)
    assert summary.endswith("Wrote       a.csv\n")


def test_certify_shows_that_a_poor_plan_is_poor(amphib, town):
    best = amphib.json("solve", *town, *BUDGETS, "--algorithm", "aim0")
    amphib.write("poor.json", json.dumps({"providers": best["providers"], "users": best["users"][-2:]}))
    poor = amphib.json("evaluate", *town, "--solution", "poor.json", "--certify", *BUDGETS, "--no-explain")
    assert 0 < poor["guarantee"]["ratio"] < poor["spread"]["upper"] / best["spread"]["lower"] < 0.7


def test_evaluate_says_when_it_is_less_precise_than_asked(amphib, figure1):
    amphib.write("figure1-links.txt", "Blog Bob 1e-7\n")
    amphib.write("mine.txt", "provider Blog\nuser Bob\n")
    done = amphib.run("evaluate", *figure1, "--solution", "mine.txt", "--no-explain")
    assert "notice: sampling ended with a relative error of" in done.stderr


def test_certify_refuses_a_forward_simulation(amphib):
    amphib.write("p.json", '{"users": ["ann"]}')
    assert "--method reverse" in amphib.error("evaluate", "n.h5", "--solution", "p.json", "--certify",
                                              "--method", "forward")


def test_evaluate_names_an_unknown_id(amphib, figure1):
    amphib.write("mine.txt", "provider Blog\nuser Bobby\n")
    assert "Bobby" in amphib.error("evaluate", *figure1, "--solution", "mine.txt", ranks=2)


def test_a_sweep_covers_the_grid(amphib, town):
    cells = amphib.json("sweep", *town, "--providers", "3,1", "--users", "5:15:5", *QUICK,
                        "-o", "grid.h5")["cells"]
    assert [(cell["provider_budget"], cell["user_budget"]) for cell in cells] == [
        (providers, users) for providers in (1, 3) for users in (5, 10, 15)]
    for cell in cells:
        assert (len(cell["providers"]), len(cell["users"])) == (cell["provider_budget"], cell["user_budget"])
        assert cell["spread"]["lower"] < cell["guarantee"]["optimum_upper_bound"]
    assert amphib.json("evaluate", *town, "--solution", "grid.h5", *BUDGETS)["users"] == cells[4]["users"]


def test_a_thousand_users_take_few_collectives_and_are_those_of_one_thread(amphib):
    amphib.run(*"generate --users 5e4 --arcs 5e5 --providers 30 --links 1e5 -o network.h5".split())
    command = "solve", "network.h5", "--providers", 5, "--users", 1000
    divided = amphib.json(*command, "--threads", 2, ranks=3)
    calls = {phase["name"]: phase["collective_calls"] for phase in divided["run"]["phases"]}
    assert len(divided["users"]) == 1000
    assert 0 < calls["selection"] <= 1000
    assert without_run(divided) == without_run(amphib.json(*command, "--threads", 1))
