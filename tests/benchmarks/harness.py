"""Runs programs, measures them, and prints ratios."""

import json
import os
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("AMPHIB_BUILD", ROOT / "build"))
MIB = 1 << 20


@dataclass
class Measured:
    seconds: float
    memory: int  # the largest process's peak, or with watch_memory the peak of all processes' summed PSS
    output: str

    @property
    def result(self):
        return json.loads(self.output)

    @property
    def solve_seconds(self):
        return self.result["run"]["seconds"]["solve"]

    def phase(self, name):
        return next(phase for phase in self.result["run"]["phases"] if phase["name"] == name)


def summed_pss(pid):
    """Of a process and all below it."""
    try:
        lines = Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines()
        own = sum(int(line.split()[1]) for line in lines if line.startswith("Pss:")) * 1024
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    except OSError:
        return 0
    return own + sum(map(summed_pss, children))


def measure(*command, watch_memory=False, env=None, cwd=None, codes=(0,)):
    # A child of this process would inherit its peak memory; a child of GNU time does not.
    command = [str(word) for word in ("/usr/bin/time", "--format=%M", *command)]
    os.sync()  # or this program would wait for the last one's files to reach the disk
    start = time.perf_counter()
    process = subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | (env or {}),
        cwd=cwd,
    )
    peak = 0
    while True:
        try:
            output, errors = process.communicate(timeout=0.05 if watch_memory else None)
            break
        except subprocess.TimeoutExpired:
            peak = max(peak, summed_pss(process.pid))
    seconds = time.perf_counter() - start
    if process.returncode not in codes:
        sys.exit(f"{' '.join(command)} failed:\n{errors}")
    return Measured(seconds, peak if watch_memory else int(errors.split()[-1]) * 1024, output)


def amphib(*arguments, ranks=None, **options):
    """Without `ranks`, one process on every core."""
    if ranks is None:
        return measure(BUILD / "amphib", *arguments, **options)
    return measure(
        ROOT / "launch/mpirun.sh", "-n", ranks, BUILD / "amphib", *arguments, "--threads", 1, **options
    )


def solve(network, providers, users, *arguments, **options):
    budgets = ["--users", users, *(["--providers", providers] if providers else [])]
    return amphib("solve", network, *budgets, "-o", "-", *arguments, **options)


def prepare(folder, graph, links=None, *arguments):
    network = folder / f"{len(list(folder.iterdir()))}.h5"
    direction = [] if "--undirected" in arguments else ["--directed"]
    amphib("prepare", "--graph", graph, *direction, *(["--links", links] if links else []), "-o", network,
           *arguments)
    return network


def spread_of(folder, network, plan, model="ic", error=0.003):
    """One evaluator for every program's plan, on samples that none of them saw."""
    (folder / "plan.json").write_text(
        json.dumps({"providers": plan.get("providers", []), "users": plan["users"]})
    )
    return amphib(
        "evaluate",
        network,
        "--solution",
        folder / "plan.json",
        "--model",
        model,
        "--seed",
        987,
        "--relative-error",
        error,
        "--no-explain",
        "-o",
        "-",
    ).result["spread"]["estimate"]


def interleave(repeats, *contenders):
    """Calls each in turn, `repeats` times over, and returns the list of results of each."""
    return list(zip(*([contender() for contender in contenders] for _ in range(repeats))))


def report(what, unit, ours, theirs, higher_is_better=False):
    """Prints the two medians, and how many times better ours is, with the range over the pairs."""
    ratios = [a / b if higher_is_better else b / a for a, b in zip(ours, theirs)]
    print(
        f"{what:62} {statistics.median(ours):10.6g} against {statistics.median(theirs):10.6g} {unit:7}"
        f" ratio {statistics.median(ratios):.3f} ({min(ratios):.3f} to {max(ratios):.3f})",
        flush=True,
    )
