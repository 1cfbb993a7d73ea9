"""Keywords mean what the program's options mean."""

import inspect
import re

import numpy
import pandas
import pytest

import amphib
from conftest import JOB, PROGRAM, answer, flags, output_of, program, write_rows

COSTS = {user: 1 + user % 3 for user in range(200)}


@pytest.mark.parametrize("keywords", [
    {**JOB, "model": "lt", "activation": "max", "seed": 2 ** 64 - 1, "delta": 0.01, "time_limit": "10m",
     "memory_limit": "2G", "threads": 3, "steps": 1},
    {"budget": 8, "providers": 2},
    {"reach": "10%"},
    {"providers": 2, "users": 6, "algorithm": "aim", "alpha": 2, "epsilon": 0.4, "sample_rule": "imm",
     "pruning": "paper"},
])
def test_solve(town, files, keywords):
    assert answer(amphib.solve(town, **keywords)) == answer(program("solve", *files, *flags(keywords)))


def test_sweep(town, files):
    sweep = amphib.sweep(town, providers=numpy.array([1, 2]), users=range(2, 7, 2), target_ratio=0.3)
    assert answer(sweep) == answer(
        program("sweep", *files, "--providers", "1,2", "--users", "2:6:2", "--target-ratio", 0.3))
    sweep.save("sweep.json")
    assert amphib.evaluate(town, "sweep.json", providers=2, users=4).users == sweep.cells[4].users


def test_sweep_over_sums(town, files):
    sweep = amphib.sweep(town, budget=[4, 8], users=5, target_ratio=0.3)
    assert answer(sweep) == answer(
        program("sweep", *files, "--budget", "4,8", "--users", 5, "--target-ratio", 0.3))
    assert list(sweep.to_pandas()["cost_total"]) == [cell.cost.total for cell in sweep.cells]
    assert "Budget" in sweep._repr_html_()
    sweep.save("sums.json")
    assert amphib.evaluate(town, "sums.json", budget=4).users == sweep.cells[0].users


@pytest.mark.parametrize("keywords", [{"method": "forward", "relative_error": 0.05}, {"target_ratio": 0.3}])
def test_evaluate(town, plan, files, keywords):
    plan.save("plan.csv")
    expected = answer(program("evaluate", *files, "--solution", "plan.csv", *flags(keywords)))
    for solution in (plan, plan.to_dict(), plan.to_pandas(), "plan.csv",
                     {"providers": plan.providers, "users": plan.users}):
        assert answer(amphib.evaluate(town, solution, **keywords)) == expected


def test_forecast(town, files):
    expected = program("solve", *files, *flags(JOB), "--dry-run")
    assert amphib.solve(town, **JOB, dry_run=True).forecast.rr_sets == expected["forecast"]["rr_sets"]


def test_warm_start(town, plan):
    changes = amphib.solve(town, **JOB, warm_start=plan, exclude_users=plan.users[:1]).changes
    assert plan.users[0] in changes.removed.users


@pytest.mark.parametrize("keyword", ["user_costs", "audience"])
def test_forms_of_costs_and_audiences(town, files, keyword):
    path = write_rows("costs.txt", COSTS.items())
    expected = answer(program("solve", *files, *flags({**JOB, keyword: path})))
    for form in (COSTS, pandas.Series(COSTS)[::-1], list(COSTS.items()), pandas.DataFrame(COSTS.items()),
                 numpy.array([COSTS[user] for user in town.users], float), path):
        assert answer(amphib.solve(town, **JOB, **{keyword: form})) == expected


@pytest.mark.parametrize("keyword", ["include_users", "exclude_users", "audience"])
def test_forms_of_lists_of_ids(town, files, keyword):
    ids = [0, 1, 2]
    path = write_rows("ids.txt", [(id, 1) if keyword == "audience" else (id,) for id in ids])
    expected = answer(program("solve", *files, *flags({**JOB, keyword: path})))
    forms = [ids, set(ids), range(3), numpy.array(ids), dict.fromkeys(ids, 1), ["0", "1", "2"], path,
             pandas.Series(range(200)) < 3]
    for form in forms + [pandas.Series(ids, index=[7, 8, 9])] * (keyword != "audience"):
        assert answer(amphib.solve(town, **JOB, **{keyword: form})) == expected


@pytest.mark.parametrize("command", ["solve", "sweep", "evaluate", "learn", "prepare"])
def test_every_option_of_the_program_is_a_keyword(command):
    options = re.search(rf"^    {command}\)\n +options='(.*)'", output_of(PROGRAM, "--bash-completion"), re.M)
    keywords = {*inspect.signature(getattr(amphib, command)).parameters,
                *inspect.signature(amphib.Network).parameters}
    spelled_otherwise = {"help", "network", "output", "link_output", "no_explain"}
    names = {option[2:].replace("-", "_") for option in options[1].split() if option.startswith("--")}
    assert "graph" in names
    assert names - keywords - spelled_otherwise == set()


@pytest.mark.parametrize("keywords, message", [
    ({"users": None}, "users"),
    ({"users": -1}, "users must be above 0"),
    ({"users": 2.5}, "unless user_costs makes it"),
    ({"users": "many"}, "users: expected a number"),
    ({"users": True}, "users: expected a number"),
    ({"users": float("nan")}, "users: expected a number"),
    ({"users": [1, 2]}, "users takes one number or word, not a list"),
    ({"providers": None}, "give providers"),
    ({"model": "sir"}, "model: expected one of ic, lt"),
    ({"seed": -1}, "seed: expected a whole number"),
    ({"algorithm": "aim"}, 'target_ratio needs algorithm="certified"'),
    ({"time_limit": "soon"}, "time_limit: expected"),
    ({"threads": 0}, "threads must be"),
    ({"threads": 10 ** 9}, "threads must be"),
    ({"include_users": ["--users"]}, "include_users names 1 id that the network lacks: '--users'"),
    ({"include_users": "ann"}, "include_users: there is no file 'ann'. If that is an id, put it in a list"),
    ({"include_users": 5}, "include_users takes a list"),
    ({"include_users": [[5]]}, "include_users: [5] cannot be an id"),
    ({"user_costs": {1: -2}}, "user_costs, line 2: the cost -2 is negative"),
    ({"user_costs": {1: "dear"}}, "user_costs, line 2: 'dear' in column 2 is not a number"),
    ({"user_costs": {1: 2}}, 'Add unpriced="exclude" if they are not for sale'),
    ({"user_costs": [1, 2]}, "user_costs has 2 values for 200 users"),
    ({"audience": []}, "audience is empty"),
    ({"warm_start": {"seeds": [1]}}, "warm_start holds no plan"),
    ({"user": 3}, "solve has no keyword user; did you mean users?"),
])
def test_a_bad_keyword_is_named(town, keywords, message):
    with pytest.raises(ValueError, match=re.escape(message)) as caught:
        amphib.solve(town, **{**JOB, **keywords})
    assert isinstance(caught.value, amphib.InputError)
    assert " --" not in str(caught.value)


def test_other_bad_calls(town):
    with pytest.raises(amphib.InputError, match="network must be an amphib.Network"):
        amphib.solve([(1, 2)], users=1)
    with pytest.raises(amphib.InputError, match="users"):
        amphib.sweep(town, providers=[1], users=[])
    with pytest.raises(amphib.InputError, match="'nobody'"):
        amphib.evaluate(town, {"providers": [0], "users": ["nobody"]})
    with pytest.raises(amphib.InputError, match="count"):
        amphib.sample(town, -1)


def test_a_column_of_costs_can_be_chosen(town):
    path = write_rows("offers.txt", [("id", "old", "new"), *((id, 9, cost) for id, cost in COSTS.items())])
    with pytest.raises(amphib.InputError, match="user_cost_columns"):
        amphib.solve(town, **JOB, user_costs=path)
    chosen = amphib.solve(town, **JOB, user_costs=path, user_cost_columns="new")
    assert answer(chosen) == answer(amphib.solve(town, **JOB, user_costs=COSTS))
