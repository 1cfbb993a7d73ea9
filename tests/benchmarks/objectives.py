"""Floors, the worst segment and scenarios, beside plain solves."""

import os
import random
import statistics
import sys
from collections import defaultdict, deque
from pathlib import Path

from harness import prepare, spread_of
from money import pairs_in, solve

SCENARIOS = ["wc", "trivalency", "0.02", "0.05"]


def write_segments(path, graph):
    """Four regions, which grow from random users at different speeds."""
    neighbours = defaultdict(list)
    for source, target in pairs_in(graph):
        neighbours[source].append(target)
        neighbours[target].append(source)
    hubs = sorted(user for user in neighbours if len(neighbours[user]) >= 10)
    fronts = [deque([user]) for user in random.Random(1).sample(hubs, 4)]
    region = {front[0]: number for number, front in enumerate(fronts)}
    while any(fronts):
        for number, front in enumerate(fronts):
            for _ in range(min(len(front), number + 1)):
                fresh = [user for user in dict.fromkeys(neighbours[front.popleft()]) if user not in region]
                region.update(dict.fromkeys(fresh, number))
                front.extend(fresh)
    path.write_text("user,segment\n" + "".join(f"{user},r{number}\n" for user, number in region.items()))
    return path


def objectives(folder, options):
    """four scenarios or segments at budgets of 5 and 200, on one core, on the networks of AMPHIB_DATA"""
    data = os.environ.get("AMPHIB_DATA") or sys.exit("Set AMPHIB_DATA to the folder that holds instances/.")
    budgets = ["--providers", 5, "--users", 200]
    for name in options.networks or ["brightkite", "enron", "youtube"]:
        graph, links = (Path(data) / "instances" / name / part for part in ("graph.tsv.gz", "links.tsv.gz"))
        networks = [prepare(folder, graph, links, "--arc-probability", rule) for rule in SCENARIOS]
        plans, seconds = zip(*(solve(network, *budgets) for network in networks))

        def show(job, plain_seconds, *arguments):
            result, taken = solve(networks[0], *budgets, *arguments)
            print(f"{name:11} {job:14} proves {result['guarantee']['ratio']:.3f} in {taken:5.2f} s,"
                  f" {taken / plain_seconds:4.1f} times a plain solve", flush=True)
            return result

        segments = ["--segments", write_segments(folder / "segments.csv", graph)]
        fair = show("worst segment", seconds[0], *segments, "--objective", "worst-segment")
        show("floors", seconds[0], *segments, "--floor", f"*={85 * fair['guarantee']['worst_share']:.2f}%")
        robust = show("scenarios", statistics.mean(seconds), *(f"--scenario={path}" for path in networks))
        reach = [[spread_of(folder, it, plan, error=0.004) for it in networks] for plan in (*plans, robust)]
        *alone, for_all = (min(row[own] / reach[own][own] for own in range(4)) for row in reach)
        print(f"{name:11} worst share of the scenarios' own plans: {for_all:.3f} for all,"
              f" {min(alone):.3f} to {max(alone):.3f} for one")
