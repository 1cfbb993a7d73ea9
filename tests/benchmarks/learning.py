"""The time and memory of `amphib learn` as the log grows."""

import numpy

from harness import MIB, amphib

USERS = 100_000
ARCS_PER_USER = 10
STARTERS = 20
ITEMS_AT_ONCE = 2000


def planted_graph(draw):
    """Sorted by source. A few users have many followers, and probabilities are uneven."""
    sources = numpy.sort((USERS * draw.random(USERS * ARCS_PER_USER) ** 2).astype(numpy.int64))
    targets = draw.integers(USERS, size=len(sources))
    probabilities = draw.choice([0.01, 0.05, 0.18], size=len(sources))
    return sources, targets, probabilities


def cascades(draw, graph, items):
    """Yields the rows of user, item and time of each step. A key is item * USERS + user."""
    sources, targets, probabilities = graph
    offsets = numpy.searchsorted(sources, numpy.arange(USERS + 1))
    starters = draw.integers(USERS, size=len(items) * STARTERS)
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
                       "--directed", "--directed", "--threads", 1, "-o", "-") for _ in range(options.repeats)]
        read, fit = (numpy.median([run.result["run"]["seconds"][part] for run in runs])
                     for part in ("read", "fit"))
        print(f"{written:>11,} actions: read in {read:.2f} s, fitted in {fit:.2f} s, {fit / read:.1f} times"
              f" as long; {runs[0].memory / MIB:.0f} MiB", flush=True)
