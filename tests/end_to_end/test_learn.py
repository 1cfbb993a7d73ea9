"""`amphib learn`, on cascades that were simulated from known probabilities and on real logs."""

import csv
import random
from datetime import datetime, timedelta, timezone

import pytest


def planted_arcs(draw, users):
    """A few users are persuasive, whatever their degree, and arcs differ tenfold besides."""
    persuasion = [draw.choice([0.2, 0.2, 0.2, 1, 3]) for _ in range(users)]
    pairs = {(int(users * draw.random() ** 1.5), user) for user in range(users) for _ in range(6)}
    return {(a, b): persuasion[a] * draw.choice([0.03, 0.1, 0.3]) for a, b in sorted(pairs) if a != b}


def cascades(draw, arcs, users, items):
    """Rows of user, item and hour. Three users start each item, and others follow within a day."""
    followers = {user: [] for user in range(users)}
    for (source, target), probability in arcs.items():
        followers[source].append((target, probability))
    for item in range(items):
        waiting = {user: 24 * item + draw.randrange(24) for user in draw.sample(range(users), 3)}
        done = set()
        while waiting:
            user = min(waiting, key=waiting.get)
            hour = waiting.pop(user)
            done.add(user)
            yield user, item, hour
            for target, probability in followers[user]:
                if target not in done and draw.random() < probability:
                    waiting[target] = min(waiting.get(target, hour + 24), hour + draw.randint(1, 24))


def table(rows, delimiter=" "):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def simulate(amphib, seed, users, items):
    draw = random.Random(seed)
    arcs = planted_arcs(draw, users)
    amphib.write("true.txt", "source target p\n" + table((*pair, p) for pair, p in arcs.items()))
    amphib.write("graph.txt", "source target\n" + table(arcs))
    rows = list(cascades(draw, arcs, users, items))
    amphib.write("log.txt", table(rows))
    return rows


LEARN = ["learn", "--graph", "graph.txt", "--directed", "--actions"]


@pytest.fixture
def log(amphib):
    return simulate(amphib, 1, 300, 150)


def arcs_from(amphib, *arguments, **options):
    amphib.run(*LEARN, *arguments, "-o", "arcs.tsv", **options)
    return (amphib.folder / "arcs.tsv").read_text()


@pytest.mark.parametrize("seed", [1, 2])
def test_a_plan_on_learnt_probabilities_reaches_97_percent_of_one_on_the_true(amphib, seed):
    simulate(amphib, seed, 1000, 2000)
    findings = amphib.json(*LEARN, "log.txt", "-o", "learnt.h5")
    assert findings["held_out"]["learnt_is_better"]

    def true_reach(*network):
        amphib.run("solve", *network, "--users", 20, "--no-explain", "-o", "plan.json")
        return amphib.json("evaluate", "--graph", "true.txt", "--directed", "--solution", "plan.json",
                           "--no-explain", "--seed", 2)["spread"]["estimate"]

    best = true_reach("--graph", "true.txt", "--directed")
    assert true_reach("learnt.h5") >= 0.97 * best
    assert true_reach("--graph", "graph.txt", "--directed") < 0.9 * best  # so the log was needed


def test_every_output_holds_the_same_network(amphib, log):
    providers = ["", '"a, b"', "NULL", "#tv"]
    amphib.write("log.csv", "user,item,time,provider\n" + table(
        ((*row, providers[row[0] % 4]) for row in log), ","))
    done = amphib.run(*LEARN, "log.csv", "-o", "n.h5", "-o", "arcs.csv", "--link-output", "links.tsv")
    assert "Wrote       n.h5, arcs.csv, links.tsv" in done.stdout
    stored = amphib.json("info", "n.h5")
    assert stored["network"]["providers"] == 2
    assert amphib.json("info", "--graph", "arcs.csv", "--links", "links.tsv") == stored
    with (amphib.folder / "arcs.csv").open() as file:
        assert all(0 < float(row["probability"]) < 1 for row in csv.DictReader(file))
    assert "--link-output" in amphib.run(*LEARN, "log.csv", "-o", "arcs.csv").stderr


def test_ranks_and_threads_change_no_byte_of_the_network_or_its_scenarios(amphib, log):
    done = amphib.run(*LEARN, "log.txt", "--scenarios", 3, "-o", "a.h5", "--threads", 1)
    assert "Wrote       a.h5, a.1.h5, a.2.h5, a.3.h5" in done.stdout
    amphib.run(*LEARN, "log.txt", "--scenarios", 3, "-o", "b.h5", "--threads", 3, ranks=3)
    alone, together = ([path.read_bytes() for path in sorted(amphib.folder.glob(f"{name}*.h5"))]
                       for name in "ab")
    assert alone == together and len(set(alone)) == 4
    assert "needs -o network.h5" in amphib.error(*LEARN, "log.txt", "--scenarios", 2, "-o", "arcs.tsv")
    assert "would replace an input" in amphib.error("learn", "a.2.h5", "--actions", "log.txt",
                                                    "--scenarios", 2, "-o", "a.h5")


@pytest.mark.parametrize("header, row", [
    ("user,item,time", "{user},{item},{moment:%Y-%m-%dT%H:%M:%SZ}"),
    ("", "{user} {item} {moment:%Y-%m-%d %H:%M}"),
    ("time user item", "{moment:%Y-%m-%d %H:%M} {user} {item}"),
    ("Date;Time;Product;Customer ID", "{moment:%d.%m.%Y;%H:%M};{item};{user}"),
    ("userId,movieId,rating,timestamp", "{user},{item},4.5,{seconds}000"),
    ("who\twhat\twhen", "{user}\t{item}\t{moment:%d/%m/%Y %H:%M}"),
    ("", "{user},{item},{moment:%m/%d/%y %I:%M %p}"),
    ("", '{user},{item},"{moment:%b %d, %Y %H:%M}"'),
])
def test_a_log_may_be_written_in_many_ways(amphib, log, header, row):
    start = datetime(2024, 1, 1, tzinfo=timezone.utc)
    moments = [(user, item, start + timedelta(hours=hour)) for user, item, hour in log]
    amphib.write("dated.txt", header + "\n" + "".join(
        row.format(user=user, item=item, moment=moment, seconds=int(moment.timestamp())) + "\n"
        for user, item, moment in moments))
    assert arcs_from(amphib, "dated.txt", "--window", "12h") == arcs_from(amphib, "log.txt", "--window", 12)


def test_dates_in_doubt_need_their_order(amphib):
    amphib.write("graph.txt", "a b\n")
    amphib.write("log.csv", "user,item,time\na,x,01/02/2024\nb,x,02/01/2024\na,y,01/01/2024\n")
    message = amphib.error(*LEARN, "log.csv")
    assert "line 2" in message and "--date-order" in message
    for order, followed in [("dmy", 0), ("mdy", 1)]:
        assert amphib.json(*LEARN, "log.csv", "--date-order", order)["log"]["after_neighbours"] == followed


@pytest.mark.parametrize("text, options, notice", [
    ("a x 1\nb x 2\nz x 3\n", "", "lacks 1 of its users, such as 'z'"),
    ("a x 1\nb x 1\na y 1\nb y 2\n", "", "the very time"),
    ("a x 1 rock\nb x 2 rock\na y 3 pop\n", "--action-columns 1,2,3,4", "3 of 3 adoptions name a provider"),
])
def test_what_may_be_unintended_gets_a_notice(amphib, text, options, notice):
    amphib.write("graph.txt", "a b\n")
    amphib.write("log.txt", text)
    assert notice in amphib.run(*LEARN, "log.txt", *options.split()).stderr


def test_the_summary_says_when_a_simple_rule_does_as_well(amphib):
    draw = random.Random(1)
    arcs = dict.fromkeys(planted_arcs(draw, 300), 0.1)
    amphib.write("graph.txt", table(arcs))
    amphib.write("log.txt", table(cascades(draw, arcs, 300, 1000)))
    assert "no better than a simple rule" in amphib.run(*LEARN, "log.txt").stdout
    assert amphib.json(*LEARN, "log.txt")["held_out"]["best_constant"] == pytest.approx(0.1, rel=0.1)


@pytest.mark.parametrize("text, options, message", [
    ("", "", "has no rows"),
    ("a x\nb x\n", "", "column 3 is missing"),
    ("a x 1\nb x soon\n", "", "line 2"),
    ("a,x,2024-01-30\nb,x,2024-02-30\n", "", "line 2"),
    ("a,x,13/01/2024\nb,x,01/14/2024\n", "", "with the day first"),
    ("a x 5 1700000000\nb x 3 1700000001\n", "", "--action-columns"),
    ("a x 1\np x 2\nq x 3\n", "", "--unknown-ids ignore"),
    ("a x 45321\nb x 45322\n", "--window 7d", "days as in a spreadsheet"),
    ("a x 321\nb x 322\n", "--window 7d", "604800 for seconds"),
    ("a x 1 rock\nb x 2 rock\n", "", "a provider or something else"),
    ("a x 0\nb x 1700000000\nb y 1700000000\n", "", "may mean 'unknown'"),
    ("a,x,9999-12-31\nb,x,2024-01-30\n", "", "may mean 'unknown'"),
    ("a x 1.71E+12\nb x 1.72E+12\n", "", "a spreadsheet has rounded it"),
    ("a x 1\nb x 2\nB y 3\n", "", "'b' and 'B' may be one of the users"),
    ("a x 1700000000\nb x 1700000001000\n", "", "Give all in one unit"),
    ("a x 1\nb NULL 2\n", "", "--odd-ids keep"),
    ("user,item,time,channel\na,x,1,web\nb,x,2,shop\n", "", "a provider or something else"),
    ("p x 1\nq x 2\n", "", "none of its users"),
    ("a x 1\nb x 2\n", "--action-columns 1,2", "too few columns"),
    ("a x 1\nb x 2\n", "--window soon", "--window must be"),
    ("a,x,2024-01-30\nb,x,2024-01-31\n", "--window 30", "needs a unit"),
    ("a x 1\nb x 2\n", "--scenarios 2", "too few for --scenarios"),
    ("a x 1\nb x 2\n", "--scenarios 101", "at most 100"),
    ("a x 1\nb x 2\n", "-o log.txt", "would replace an input"),
])
def test_a_mistake_is_named_and_nothing_is_written(amphib, text, options, message):
    amphib.write("graph.txt", "a b\n")
    amphib.write("log.txt", text)
    assert message in amphib.error(*LEARN, "log.txt", "-o", "n.h5", *options.split())
    assert sorted(path.name for path in amphib.folder.iterdir()) == ["graph.txt", "log.txt"]


def test_tables_hold_no_formula_and_read_back(amphib):
    amphib.write("graph.txt", "source,target\n=1+1,@bob\n@bob,'tis\n")
    amphib.write("log.txt", "user,item,time,provider\n=1+1,x,1,+tv\n@bob,x,2,\n'tis,x,3,\n")
    amphib.run(*LEARN, "log.txt", "-o", "n.h5", "-o", "arcs.csv", "--link-output", "links.tsv")
    assert "\n'=1+1,'@bob," in (amphib.folder / "arcs.csv").read_text()
    assert "\n'+tv\t'=1+1\t" in (amphib.folder / "links.tsv").read_text()
    assert amphib.json("info", "--graph", "arcs.csv", "--links", "links.tsv") == amphib.json("info", "n.h5")


def test_an_output_that_fails_costs_no_other(amphib):
    amphib.write("graph.txt", "a b\n")
    amphib.write("log.txt", "a x 1\nb x 2\n")
    done = amphib.run(*LEARN, "log.txt", "--link-output", "links.tsv", "-o", "n.h5", code=2)
    assert "names no provider" in done.stderr and "Wrote       n.h5\n" in done.stdout


@pytest.mark.parametrize("graph, name, counts", [
    ("logs/ciao/graph.tsv.gz", "ciao", {"rows": 36065}),
    ("raw/hetrec-lastfm/user_friends.dat", "lastfm", {"rows": 71064, "untimed_rows": 3, "repeated_rows": 0}),
])
def test_in_real_logs_ties_matter_but_shuffled_times_keep_most_of_the_gain(amphib, data, graph, name, counts):
    findings = amphib.json("learn", "--graph", data / graph, "--directed", "--actions",
                           data / "logs" / name / "actions.tsv.gz")
    assert counts.items() <= findings["log"].items()
    test = findings["held_out"]
    assert test["ties_matter"] and test["placebos"][-1]["gain"] > 0.65 * test["gain"]
    if name == "ciao":  # Last.fm's lead is about two standard errors, so its verdict goes with the seed
        assert not test["order_matters"] and not test["learnt_is_better"]


def test_a_real_log_shows_no_influence_among_strangers(amphib, data):
    rows = (data / "raw/hetrec-lastfm/user_friends.dat").read_text().splitlines()[1:]
    users = sorted({user for row in rows for user in row.split()})
    other = dict(zip(users, random.Random(1).sample(users, len(users))))
    amphib.write("graph.txt", table([other[user] for user in row.split()] for row in rows))
    findings = amphib.json(*LEARN, data / "logs/lastfm/actions.tsv.gz")
    assert not findings["held_out"]["ties_matter"] and findings["mean_arc_probability"] < 0.0002
