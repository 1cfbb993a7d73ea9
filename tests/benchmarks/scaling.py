"""More ranks, and the two layouts."""

import collections
import os
from pathlib import Path

from harness import MIB, amphib, interleave, prepare, report, solve
from large import generate

BUDGETS = ["--providers", 10, "--users", 1000]
JOBS = {
    "generated": (None, ["solve", *BUDGETS, "--target-ratio", 0.975]),
    "target": ("youtube", ["solve", *BUDGETS, "--target-ratio", 0.985]),
    "branching": ("lastfm", ["solve", "--providers", 5, "--users", 50]),
    "aim-3": ("slashdot", ["solve", *BUDGETS, "--algorithm", "aim", "--alpha", 3, "--epsilon", 0.08]),
    "sweep": ("youtube", ["sweep", "--providers", "1,5,10", "--users", "200,600,1000"]),
    "wide-sweep": ("youtube", ["sweep", "--providers", "1,2,5,10", "--users", "100:1000:100"]),
    "constant": ("slashdot", ["solve", *BUDGETS, "--arc-probability", 0.1, "--target-ratio", 0.99]),
}
# Ranks that outnumber the cores must not spin while they wait.
YIELDING = {"OMPI_MCA_mpi_yield_when_idle": "1"}


def network_named(folder, name):
    if name is None:
        return generate(folder, 10**8)
    files = Path(os.environ["AMPHIB_DATA"], "instances", name)
    return prepare(folder, files / "graph.tsv.gz", files / "links.tsv.gz")


def scaling(folder, options):
    """each phase's slowest rank, in CPU seconds, on 1 to 16 ranks; needs AMPHIB_DATA"""
    for job in options.jobs or JOBS:
        name, (command, *arguments) = JOBS[job]
        network = network_named(folder, name)
        runs = [
            amphib(command, network, *arguments, "-o", "-", ranks=ranks, env=YIELDING).result["run"]
            for ranks in options.ranks
        ]
        rows = collections.defaultdict(lambda: [0] * len(runs))
        for column, run in enumerate(runs):
            for phase in run["phases"]:
                rows[phase["name"]][column] = phase["slowest_cpu_seconds"]
        totals = [sum(column) for column in zip(*rows.values())]
        calls = {phase["name"]: phase["collective_calls"] for phase in runs[-1]["phases"]}
        rows["all phases"] = totals
        rows["times the first"] = [totals[0] / total for total in totals]
        rows["CPU of all ranks"] = [sum(phase["cpu_seconds"] for phase in run["phases"]) for run in runs]
        print(f"{job:18}", *(f"{ranks:7}" for ranks in options.ranks), "collectives")
        for label, values in rows.items():
            print(f"{label:18}", *(f"{value:7.2f}" for value in values), f"{calls.get(label, ''):11}")


def layouts(folder, options):
    """the partitioned layout against the replicated one, on 300 million arcs"""
    network = generate(folder, 3 * 10**8)

    def run(layout, ranks):
        return solve(network, options.providers, options.users, "--layout", layout, ranks=ranks, env=YIELDING)

    sliced, whole = interleave(options.repeats, lambda: run("partitioned", 2), lambda: run("replicated", 2))
    report("2 ranks: partitioned against replicated", "s",
           *([each.seconds for each in runs] for runs in (sliced, whole)))
    eight, one = (run(*layout).result for layout in (("partitioned", 8), ("replicated", 1)))
    assert eight["users"] == one["users"]
    report("the largest of 8 partitioned ranks against one process", "MiB",
           *([result["run"]["peak_memory_bytes"] / MIB] for result in (eight, one)))
