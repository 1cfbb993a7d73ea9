"""A table in memory gives what its CSV file gives."""

import random

import numpy
import pandas
import pytest

import amphib

FRIENDS = pandas.DataFrame({"source": [10, 10, 11, 12], "target": [11, 12, 13, 13]})


def outcome(call, table):
    try:
        return call(table)
    except amphib.InputError:
        return "refused"


def shape_of(network):
    return list(map(str, network.users)), network._native.arcs(), network._native.links()


def judged(network, **keywords):
    result = amphib.evaluate(network, network.users[:2], method="forward", explain=False, threads=1,
                             **keywords)
    return result.spread.estimate, result.cost.total, result.to_dict().get("segments")


def test_a_frame_and_its_csv_give_the_same():
    draw = random.Random(1)
    users = [10, 11, 12, 13]
    network = amphib.Network(FRIENDS, arc_probability=1, threads=1)
    cells = {"id": lambda: draw.choice(users), "share": lambda: draw.choice([0.25, 0.5]),
             "count": lambda: draw.randint(0, 9), "flag": lambda: draw.random() < 0.5,
             "word": lambda: draw.choice(["a", "b", "a;b"]), "gap": lambda: draw.choice([0.5, None]),
             "way": lambda: draw.choice(["Directed", "Undirected"]),
             "text": lambda: draw.choice(["35%", "1%"]),
             "date": lambda: pandas.Timestamp(2024, 1, draw.randint(1, 28))}
    further = [("weight", "share"), ("trust", "gap"), ("rating", "count"), ("eligible", "flag"),
               ("note", "word"), ("Type", "way"), ("p", "text"), ("date", "date"), ("fee", "count"),
               ("segment", "word")]
    uses = [
        ([("source", "target"), ("receiver", "sender"), ("follower", "followee"), ("user_1", "user_2")],
         lambda table: shape_of(amphib.Network(table, threads=1))),
        ([("user", "group"), ("shop", "user")],
         lambda table: shape_of(amphib.Network(FRIENDS, table, threads=1))),
        ([("user",), ("who",)], lambda table: judged(network, audience=table)),
        ([("id",)], lambda table: judged(network, user_costs=table, unpriced=3)),
        ([("customer",)], lambda table: judged(network, segments=table)),
        ([("user",)], lambda table: amphib.evaluate(network, [10], exclude_users=table, explain=False,
                                                    threads=1).notices),
        ([("user", "item", "time")], lambda table: dict(amphib.learn(network, table, threads=1).log)),
    ]
    read = 0
    for trial in range(140):
        headings, call = uses[trial % len(uses)]
        columns = [(name, "id") for name in draw.choice(headings)] + draw.sample(further, draw.randint(0, 2))
        frame = pandas.DataFrame({name: [cells[kind]() for _ in range(4)] for name, kind in columns})
        if len(headings[0]) == 1:
            frame[columns[0][0]] = draw.sample(users, 4)
        indexed = draw.random() < 0.3 and len(columns) > 1
        frame = frame.set_index(columns[0][0]) if indexed else frame
        frame.to_csv("table.csv", index=indexed)
        expected = outcome(call, "table.csv")
        assert outcome(call, frame) == expected, frame
        read += expected != "refused"
    assert 70 < read < 140


def test_a_column_of_a_frame_is_its_ids():
    network = amphib.Network([(0, 1), (10, 11), (10, 12)], arc_probability=1)
    frame = pandas.DataFrame({"user": [11, 12], "who": [11, 12], "value": [2.0, 3.0]})
    worth = lambda audience: amphib.evaluate(network, [10], audience=audience).spread.estimate  # noqa: E731
    assert worth(frame.user) == worth(frame.user.astype(str)) == pytest.approx(2)
    assert worth(frame.set_index("user").value) == pytest.approx(5)
    for unclear in (frame.who, pandas.Series([11, 12])):
        with pytest.raises(amphib.InputError, match="may be"):
            worth(unclear)


def test_masks():
    network = amphib.Network(FRIENDS, arc_probability=1)
    assert amphib.solve(network, users=1, exclude_users=numpy.array(network.users) != 12).users == [12]
    rows = numpy.ma.masked_equal([[1, 2], [2, -1], [2, 3]], -1)
    assert amphib.Network(rows).users == [1, 2, 3]


def test_ids_that_a_float_has_rounded_are_refused():
    for graph in (numpy.array([[2.0 ** 53, 1]]), numpy.array([[2 ** 24, 1]], "float32"), [(2.0 ** 60, 1)]):
        with pytest.raises(amphib.InputError, match="as text"):
            amphib.Network(graph)


@pytest.mark.parametrize("unit", ["s", "us", "ns"])
def test_time_differences_keep_their_unit(unit):
    hours = numpy.array([0, 1, 30], "timedelta64[h]").astype(f"timedelta64[{unit}]")
    log = pandas.DataFrame({"user": [10, 11, 12], "item": "a", "time": hours})
    assert amphib.learn(amphib.Network(FRIENDS), log, window="2h").log.after_neighbours == 1


def test_parquet_is_read_with_or_without_arrow_in_the_engine():
    FRIENDS.assign(p=1.0).to_parquet("friends.parquet")
    pandas.DataFrame({"user": [13, 12], "value": [5, 2]}).to_parquet("audience.parquet")
    network = amphib.Network("friends.parquet")
    assert network.users == ["10", "11", "12", "13"]
    result = amphib.evaluate(network, [11], audience="audience.parquet", method="forward")
    assert result.spread.estimate == pytest.approx(5)


def test_a_table_in_memory_draws_the_notice_that_its_file_would():
    network = amphib.Network(FRIENDS, arc_probability=1, threads=1)
    with pytest.warns(amphib.Notice, match="exclude_users: the list has no ids"):
        result = amphib.solve(network, users=1, exclude_users=pandas.DataFrame({"user": []}), threads=1)
    assert "exclude_users: the list has no ids" in result.notices
