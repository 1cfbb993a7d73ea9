"""A log in memory gives what the program learns from it as a file."""

import datetime
import pickle
import random
import re
from xml.etree import ElementTree

import numpy
import pandas
import pytest

import amphib
from conftest import ARCS, JOB, PROGRAM, answer, output_of, program, python

DAY = 86_400


def cascades():
    """Each item starts with five users, the first through a provider, and takes one or three days an arc."""
    draw = random.Random(2)
    for item in range(150):
        times = dict.fromkeys(draw.sample(range(200), 5), 1_700_006_400 + item * DAY)
        queue = list(times)
        for user in queue:
            for _, target, chance in (arc for arc in ARCS if arc[0] == user):
                if target not in times and draw.random() < 2 * chance:
                    times[target] = times[user] + draw.choice([1, 3]) * DAY
                    queue.append(target)
        for user in queue:
            yield user, f"item{item}", times[user], f"p{item % 3}" if user == queue[0] else None


LOG = pandas.DataFrame(cascades(), columns=["user", "item", "time", "provider"])
DATES = pandas.to_datetime(LOG["time"], unit="s")


@pytest.fixture(scope="module")
def graph():
    return amphib.Network(numpy.array(ARCS), directed=True)


@pytest.fixture
def command(files):
    LOG.to_csv("log.csv", index=False)
    return ["learn", *files[:2], "--directed", "--actions", "log.csv", "--window", "2d"]


def test_each_form_of_log_gives_the_programs_findings(graph, command):
    expected = answer(program(*command))
    assert expected["held_out"] and expected["log"]["through_providers"] == 150
    for log in ("log.csv", LOG, LOG[LOG.columns[::-1]], list(cascades()), LOG.to_numpy(),
                LOG.assign(time=DATES.dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo")),
                LOG.assign(time=DATES), LOG.assign(time=DATES.dt.date), LOG.assign(time=DATES.astype(str))):
        assert answer(amphib.learn(graph, log, window="2d")) == expected
    renamed = LOG.set_axis(list("abcd"), axis=1)[list("dcba")]
    assert answer(amphib.learn(graph, renamed, action_columns=list("abcd"),
                               window=datetime.timedelta(days=2))) == expected


def test_the_learnt_network_is_the_programs_with_our_ids(graph, command):
    output_of(PROGRAM, *command, "-o", "program.h5", "-o", "arcs.csv", "--scenarios", 2)
    learnt = pickle.loads(pickle.dumps(amphib.learn(graph, LOG, window="2d", scenarios=2)))
    assert (learnt.network.users, learnt.network.providers) == (graph.users, ["p0", "p1", "p2"])
    assert graph.providers == []
    pandas.testing.assert_frame_equal(learnt.to_pandas(), pandas.read_csv("arcs.csv"), rtol=1e-6)
    assert set(learnt.to_pandas("links")["provider"]) == {"p0", "p1", "p2"}
    learnt.save("ours.h5")
    expected = answer(amphib.solve(amphib.Network("program.h5"), **JOB))
    for network in (learnt.network, amphib.Network("ours.h5")):
        assert answer(amphib.solve(network, **JOB)) == expected
    expected = answer(amphib.solve(amphib.Network("program.2.h5"), **JOB))
    for network in (learnt.scenarios[1], amphib.Network("ours.2.h5")):
        assert answer(amphib.solve(network, **JOB)) == expected
    page = ElementTree.fromstring(learnt._repr_html_())
    assert len(page.findall("table/tr")) == 5
    assert [word.text for word in page.findall("p/b")] == ["Held out", "Ties", "Order", "A plan", "Verdict"]


def test_two_ranks(command):
    printed = python("""
        import amphib, pandas
        from mpi4py import MPI
        comm = MPI.COMM_WORLD
        log = pandas.read_csv("log.csv") if comm.rank == 0 else None
        network = amphib.Network("arcs.txt", directed=True, comm=comm)
        learnt = amphib.learn(network, log, window="2d", quiet=True)
        if comm.rank == 1:
            print(learnt.mean_arc_probability)
        """, ranks=2)
    assert float(printed) == program(*command)["mean_arc_probability"]


@pytest.mark.parametrize("log, keywords, message", [
    (None, {}, "actions must be a path"),
    ([], {}, "actions needs at least one row"),
    ([(1, "a")], {}, "actions, line 1: column 3 is missing"),
    ([(1, "a", "soon")], {}, "'soon' in column 3 is not a time"),
    ([(1, "a", None)], {}, "column 3 is missing"),
    ([(1, "a", 1), (2, None, 2)], {}, "actions, line 2: column 2 is empty"),
    (LOG.assign(time=DATES), {"window": 30}, "window needs a unit"),
    (LOG, {"window": "long"}, "window"),
    (LOG, {"action_columns": ["user", "thing", "time"]}, "actions: it has no column 'thing'"),
])
def test_a_bad_log_is_named(graph, log, keywords, message):
    with pytest.raises(amphib.InputError, match=re.escape(message)) as caught:
        amphib.learn(graph, log, **keywords)
    assert "--" not in str(caught.value)
