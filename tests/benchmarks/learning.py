"""The time and memory of `amphib learn` as the log grows, and how far plans on what it learns carry over."""

import gzip
import hashlib
import os
import sys
from pathlib import Path

import numpy

from harness import MIB, amphib, solve, spread_of

USERS = 100_000
ARCS_PER_USER = 10
STARTERS = 20
ITEMS_AT_ONCE = 2000
SCENARIOS = 4
SEED_USERS = 50


def planted_graph(draw):
    """Sorted by source. A few users have many followers, and probabilities are uneven."""
    sources = numpy.sort((USERS * draw.random(USERS * ARCS_PER_USER) ** 2).astype(numpy.int64))
    targets = draw.integers(USERS, size=len(sources))
    probabilities = draw.choice([0.01, 0.05, 0.18], size=len(sources))
    return sources, targets, probabilities


def cascades(draw, graph, items, users=USERS):
    """Yields the rows of user, item and time of each step. A key is item * USERS + user."""
    sources, targets, probabilities = graph
    offsets = numpy.searchsorted(sources, numpy.arange(USERS + 1))
    starters = draw.integers(users, size=len(items) * STARTERS)
    keys = numpy.unique(numpy.repeat(items, STARTERS) * USERS + starters)
    seen = keys
    hour = 0
    while len(keys):
        item, user = numpy.divmod(keys, USERS)
        times = 1_700_000_000 + 3600 * hour + draw.integers(3600, size=len(keys))
        yield numpy.column_stack([user, item, times])
        degrees = offsets[user + 1] - offsets[user]
        arcs = numpy.arange(degrees.sum()) + numpy.repeat(offsets[user + 1] - degrees.cumsum(), degrees)
        live = draw.random(len(arcs)) < probabilities[arcs]
        keys = numpy.setdiff1d(numpy.repeat(item, degrees)[live] * USERS + targets[arcs[live]], seen)
        seen = numpy.concatenate([seen, keys])
        hour += 1


def write_rows(file, rows):
    file.write(("%d\t" * (rows.shape[1] - 1) + "%d\n") * len(rows) % tuple(rows.ravel().tolist()))


def learning(folder, options):
    """Fits simulated logs of 2.5, 5 and 10 million actions, with their placebos, on one thread."""
    draw = numpy.random.default_rng(1)
    graph = planted_graph(draw)
    with (folder / "graph.tsv").open("w") as file:
        write_rows(file, numpy.column_stack(graph[:2]))
    written = items = 0
    for actions in (2_500_000, 5_000_000, 10_000_000):
        with (folder / "log.tsv").open("a") as file:
            while written < actions:
                for rows in cascades(draw, graph, numpy.arange(items, items + ITEMS_AT_ONCE)):
                    write_rows(file, rows)
                    written += len(rows)
                items += ITEMS_AT_ONCE
        runs = [amphib("learn", "--graph", folder / "graph.tsv", "--actions", folder / "log.tsv",
                       "--directed", "--threads", 1, "-o", "-") for _ in range(options.repeats)]
        read, fit = (numpy.median([run.result["run"]["seconds"][part] for run in runs])
                     for part in ("read", "fit"))
        print(f"{written:>11,} actions: read in {read:.2f} s, fitted in {fit:.2f} s, {fit / read:.1f} times"
              f" as long; {runs[0].memory / MIB:.0f} MiB", flush=True)


def logs_to_halve(folder):
    """Yields a name, a graph's file, and rows of user, item and time."""
    data = Path(os.environ.get("AMPHIB_DATA") or sys.exit("AMPHIB_DATA must name the real networks"))
    with gzip.open(data / "logs/lastfm/actions.tsv.gz", "rt") as file:
        rows = [row.split() for row in file]
    yield "lastfm", data / "raw/hetrec-lastfm/user_friends.dat", rows[1:]
    # One user in ten is persuasive, whatever their degree, and a half gives each arc only a few trials.
    draw, users = numpy.random.default_rng(1), 2000
    sources = numpy.arange(users).repeat(ARCS_PER_USER)
    persuasion = draw.choice([0.03] * 9 + [0.5], size=users)
    graph = sources, draw.integers(users, size=len(sources)), persuasion[sources]
    with (folder / "graph.tsv").open("w") as file:
        write_rows(file, numpy.column_stack(graph[:2]))
    yield "sparse", folder / "graph.tsv", numpy.vstack([*cascades(draw, graph, numpy.arange(150), users)])


def learn_half(network, graph, rows, split, side):
    """Fits the items on one side of a random split. Returns the options that name its scenarios."""
    log = network.with_suffix(".tsv")
    log.write_text("".join(f"{user}\t{item}\t{time}\n" for user, item, time in rows
                           if hashlib.sha256(f"{split} {item}".encode()).digest()[0] % 2 == side))
    amphib("learn", "--graph", graph, "--directed", "--actions", log, "--scenarios", SCENARIOS, "-o", network)
    return [word for n in range(SCENARIOS) for word in ("--scenario", network.with_suffix(f".{n + 1}.h5"))]


def carry_over(folder, options):
    """Plans made on half of a log's items, plainly and for all its scenarios, tried on the other half."""
    for name, graph, rows in logs_to_halve(folder):
        shares = {"plain": [], "all scenarios": []}
        for split in range(options.repeats):
            halves = [folder / f"{name}-{split}-{side}.h5" for side in (0, 1)]
            scenarios = [learn_half(half, graph, rows, split, side) for side, half in enumerate(halves)]
            plain = [solve(half, 0, SEED_USERS, "--no-explain").result for half in halves]
            for side, other in ((0, 1), (1, 0)):
                own_reach = spread_of(folder, halves[other], plain[other])
                robust = solve(halves[side], 0, SEED_USERS, "--no-explain", *scenarios[side]).result
                for kind, plan in zip(shares, (plain[side], robust)):
                    shares[kind].append(spread_of(folder, halves[other], plan) / own_reach)
        for kind, found in shares.items():
            print(f"{name:8}{kind:15}{numpy.mean(found):.1%} of the other half's own plan"
                  f" ({min(found):.1%} to {max(found):.1%})", flush=True)
