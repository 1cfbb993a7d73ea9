"""A plan keeps its campaign, also where its tables were in memory. Every arc has probability 1."""

import pickle
import runpy
from pathlib import Path

import pytest

import amphib
from conftest import ROOT, program, write_rows

ARCS = [(1, 2), (2, 3), (3, 4), (4, 5), (7, 8), (7, 9)]
LINKS = {"radio": [1], "blog": [7]}
PRICED = {"budget": 600, "provider_costs": {"radio": 500, "blog": 100}, "unpriced": 1, "steps": 3}


def reach(result):
    return pytest.approx(result.spread.estimate, rel=0.03)


@pytest.fixture(scope="module")
def network():
    return amphib.Network(ARCS, LINKS)


def test_evaluate_keeps_tables_in_memory(network):
    plan = amphib.solve(network, **PRICED)
    for same in (plan, pickle.loads(pickle.dumps(plan)), amphib.sweep(network, **PRICED).cells[0]):
        judged = amphib.evaluate(network, same, certify=True)
        assert (reach(judged), judged.cost.total) == (4, 501) and judged.guarantee.ratio > 0.9
    assert reach(amphib.evaluate(network, plan, without="steps")) == 5
    assert amphib.evaluate(network, plan, without="campaign").cost.total == 2
    assert amphib.solve(network, campaign=plan, budget=200).providers == ["blog"]


def test_a_stored_plan_asks_for_tables_that_were_in_memory(network):
    plan = amphib.solve(network, **PRICED)
    plan.save("plan.json")
    for solution in ("plan.json", plan.to_dict(), plan.to_pandas()):
        with pytest.raises(amphib.InputError, match="give provider_costs"):
            amphib.evaluate(network, solution, certify=True)
    assert reach(amphib.evaluate(network, "plan.json", provider_costs=PRICED["provider_costs"])) == 4


def test_a_rival_gets_its_cost_and_is_not_allowed(network):
    ours = amphib.solve(network, **{**PRICED, "budget": 200})
    both = amphib.compare(network, {"ours": ours, "theirs": {"providers": ["radio"], "users": [1]}})
    assert [(row.solution, row.cost, row.allowed) for row in both.comparison] == [
        ("ours", 101, True), ("theirs", 501, False)]


def test_objectives_take_objects_and_travel(network):
    theirs = amphib.solve(network, providers=1, users=1)
    low = amphib.Network(ARCS, arc_probability=0.5)
    for keywords, recorded in [
            ({"segments": {8: "a=b", 2: "c"}, "floor": {"a=b": "10%"}}, {"floor": ["a=b=10%"]}),
            ({"scenario": ["wc", low]}, {"scenario": ["wc", {}]}),
            ({"rival": theirs, "ties": "theirs"}, {"rival": {"rows": 2}, "ties": "theirs"}),
            ({"reached": {1, 2}}, {"reached": {"rows": 2}})]:
        plan = amphib.solve(network, providers=1, users=1, **keywords)
        for result in (plan, amphib.evaluate(network, plan)):
            assert {name: result.campaign[name] for name in recorded} == recorded
            assert ("segments" in result) == ("floor" in keywords)
    with pytest.raises(amphib.InputError, match="needs the graph's own values"):
        amphib.solve(low, users=1, scenario=["wc", "normalized"])


def test_plans_pass_between_the_program_and_python():
    graph = write_rows("arcs.txt", ARCS)
    Path("job.toml").write_text(
        f'graph = "{graph}"\nundirected = true\narc-probability = 1\nusers = 1\nsteps = 2')
    plan = amphib.solve(campaign="job.toml")
    assert (plan.users, reach(plan)) == (["3"], 5)
    plan.save("plan.json")
    assert program("evaluate", "--solution", "plan.json")["spread"]["estimate"] == reach(plan)
    assert reach(amphib.evaluate(None, "plan.json")) == 5
    assert reach(amphib.evaluate(amphib.Network(graph), "plan.json")) == 5
    with pytest.raises(amphib.InputError, match="undirected=True, and this network was not"):
        amphib.evaluate(amphib.Network(ARCS), "plan.json")


def test_pickles_of_version_1_open():
    stored = pickle.loads((Path(__file__).parent / "version_1.pickle").read_bytes())
    network, plan = stored["network"], stored["plan"]
    assert (plan.providers, plan.users, list(plan.per_user)) == (["blog"], [7], [0, 0, 0, 0, 1, 1, 1])
    assert reach(amphib.evaluate(network, {**plan, "providers": ["radio"], "users": [1]})) == 2
    assert reach(amphib.evaluate(network, stored["sweep"].cells[0])) == 4
    assert stored["forecast"].forecast.rr_sets > 0 and stored["learnt"].network.size.arcs == 5
    plan.save("plan.h5")
    assert program("report", "plan.h5")["users"] == ["7"]


def test_generated_files_are_up_to_date():
    for path, content in runpy.run_path(str(ROOT / "src/python/generate.py"))["generated"]().items():
        assert path.read_text(encoding="utf-8") == content, "build the target `generated`"
