"""Segments, each user's chance, and plans side by side."""

import pickle
import re
from pathlib import Path

import pandas
import pytest

import amphib
from conftest import JOB, answer, flags, program, write_rows

ROUGH = {"relative_error": 0.1}
SEGMENTS = {user: user % 3 for user in range(150)}


def test_forms_of_segments(town, files, plan):
    plan.save("plan.json")
    path = write_rows("segments.txt", SEGMENTS.items())
    expected = answer(
        program("evaluate", *files, "--solution", "plan.json", "--segments", path, *flags(ROUGH)))
    for form in (SEGMENTS, pandas.Series(SEGMENTS).reindex(range(200)), pandas.DataFrame(SEGMENTS.items()),
                 {user: [name] for user, name in SEGMENTS.items()}, path):
        result = amphib.evaluate(town, plan, segments=form, **ROUGH)
        assert answer(result) == expected
    assert list(result.to_pandas("segments")["size"]) == [50, 50, 50]
    assert "Segment" in result._repr_html_() and result.per_user is None


def test_each_users_chance(town, files):
    program("solve", *files, *flags(JOB), "--per-user", "expected.csv")
    result = pickle.loads(pickle.dumps(amphib.solve(town, **JOB, per_user="users.csv")))
    assert Path("users.csv").read_text() == Path("expected.csv").read_text()
    frame, written = result.to_pandas("per_user"), pandas.read_csv("users.csv")
    assert list(frame.user) == list(written.user) == town.users
    assert list(frame.seed) == list(written.seed)
    assert list(frame.chance) == list(result.per_user) == pytest.approx(list(written.chance))


def test_compare(town, files, plan):
    plan.save("a.json")
    Path("b.txt").write_text("provider,0\nuser,1\n")
    expected = answer(
        program("evaluate", *files, "--solution", "a.json", "--solution", "b.txt", *flags(ROUGH)))
    for plans in (["a.json", Path("b.txt")], {"a.json": plan, "b.txt": {"providers": [0], "users": [1]}}):
        result = amphib.compare(town, plans, **ROUGH)
        assert answer(result) == expected
    assert result.to_pandas("comparison").upper[1] < 0
    assert "b.txt" in result._repr_html_()


@pytest.mark.parametrize("keywords, message", [
    ({"segments": ["north", "south"]}, "segments takes a dict"),
    ({"segments": {1: None}}, "segments has no rows"),
    ({"segments": {"nobody": "north"}}, "segments names 1 id that the network lacks: 'nobody'"),
    ({"per_user": "users.txt"}, "end it in .csv or .gexf"),
    ({"per_user": "nowhere/users.csv"}, "there is no folder nowhere"),
    ({"solutions": [[1]]}, "two plans or more"),
    ({"solutions": {"providers": [0], "users": [1]}}, "two plans or more"),
    ({"solutions": [[1], ["nobody"]]}, "solutions[1]: the plan names user 'nobody'"),
])
def test_a_bad_keyword_is_named(town, keywords, message):
    with pytest.raises(amphib.InputError, match=re.escape(message)):
        amphib.compare(town, **{"solutions": [[1], [2]], **keywords})
