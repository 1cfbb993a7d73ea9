"""Results as objects, files, frames, pickles and notebook output."""

import json
import pickle
from pathlib import Path
from xml.etree import ElementTree

import pytest

import amphib
from conftest import JOB, PROGRAM, flags, output_of


@pytest.fixture(scope="module")
def sweep(town):
    return amphib.sweep(town, providers=[1, 2], users=range(1, 9), target_ratio=0.3)


def test_attributes_are_the_json_fields(plan):
    document = plan.to_dict()
    assert plan.users == [int(user) for user in document["users"]]
    assert plan.spread.lower < plan.spread.estimate == document["spread"]["estimate"] < plan.spread.upper
    assert plan.guarantee.ratio == document["guarantee"]["ratio"]
    assert plan.run.command == "amphib.solve(network, providers=2, users=6, target_ratio=0.3)"
    assert "spread" in dir(plan) and not hasattr(plan, "seeds")
    assert repr(plan).startswith("Plan ")


def test_files_are_the_programs(plan, files):
    output_of(PROGRAM, "solve", *files, *flags(JOB), "-o", "program.csv")
    plan.save("plan.csv")
    plan.save(Path("plan.JSON"))
    assert Path("plan.csv").read_text().splitlines() == [
        row for row in Path("program.csv").read_text().splitlines() if not row.startswith("campaign_file")]
    assert json.loads(Path("plan.JSON").read_text()) == plan.to_dict()


@pytest.mark.parametrize("path, message", [("plan.txt", "names no format"), ("absent/plan.json", "absent"),
                                           (None, "path must be a path")])
def test_a_bad_path_writes_nothing(plan, path, message):
    with pytest.raises(amphib.InputError, match=message):
        plan.save(path)
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize("name", ["plan", "sweep"])
def test_a_pickle_is_equal_and_saves_the_same_files(name, request):
    result = request.getfixturevalue(name)
    copy = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(result))))
    assert (copy, copy.to_dict(), repr(copy)) == (result, result.to_dict(), repr(result))
    for ending in ("json", "csv", "h5", "html"):
        result.save(f"first.{ending}")
        copy.save(f"copy.{ending}")
        assert Path(f"copy.{ending}").read_bytes() == Path(f"first.{ending}").read_bytes() != b""


def test_a_pickle_of_a_later_release_is_refused(plan, monkeypatch):
    with monkeypatch.context() as later:
        later.setattr("amphib._results.PICKLE_VERSION", 3)
        packed = pickle.dumps(plan)
    with pytest.raises(amphib.InputError, match="upgrade"):
        pickle.loads(packed)


def test_frames(town, plan, sweep):
    frame = plan.to_pandas()
    assert list(frame["id"][frame["kind"] == "user"]) == plan.users
    assert list(plan.to_pandas("providers")["id"]) == plan.providers
    assert list(plan.to_pandas("curve")["spread"]) == [point.spread for point in plan.curve]
    assert list(amphib.solve(town, **JOB, explain=False).to_pandas()) == ["kind", "id"]
    with pytest.raises(amphib.InputError, match="table must be one of"):
        plan.to_pandas("seeds")
    grid = sweep.to_pandas().set_index(["provider_budget", "user_budget"])
    assert len(grid) == 16
    assert grid["spread"][2, 8] == sweep.cells[-1].spread.estimate
    assert grid["users"][2, 8] == sweep.cells[-1].users


def test_a_notebook_shows_a_short_table_and_a_chart(town, plan, sweep):
    for result, lines in ((plan, 1), (amphib.evaluate(town, plan), 1), (sweep, 2)):
        shown = ElementTree.fromstring(result._repr_html_())
        assert 3 <= len(shown.findall("table/tr")) <= 14
        assert len(shown.findall("svg/polyline")) == lines


def test_a_notebook_shows_ids_as_text():
    user, provider = "<script>alert(1)</script>", '"><img src=x>$&$'
    plan = amphib.solve(amphib.Network([(user, "b")], [(provider, user)]), providers=1, users=1)
    shown = ElementTree.fromstring(plan._repr_html_())
    assert {"script", "img"}.isdisjoint(element.tag for element in shown.iter())
    assert {user, provider} <= {"".join(cell.itertext()) for cell in shown.iter("td")}
