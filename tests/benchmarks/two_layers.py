"""The two-layer algorithms on a given network, against a plain implementation or against themselves."""

import os
import random
import re
import sys

from harness import MIB, amphib, interleave, measure, prepare, report, solve, spread_of


def baseline(folder, options):
    """beside the plain single-threaded implementation named by YARDSTICK"""
    program = os.environ.get("YARDSTICK") or sys.exit("Set YARDSTICK to the path of that program.")
    network = prepare(folder, options.graph, options.links)
    contests = {"aim0": ("paper", 0), "aim": ("paper", 1), "certified": ("best", options.sets)}
    for algorithm in options.algorithms:
        mode, size = contests[algorithm]
        ours, theirs = interleave(
            options.repeats,
            lambda: solve(
                network,
                options.providers,
                options.users,
                "--model",
                options.model,
                "--algorithm",
                algorithm,
                ranks=2,
            ),
            lambda: measure(
                program,
                mode,
                options.graph,
                options.links,
                options.model,
                options.providers,
                options.users,
                size,
                1,
                env={"RUNS": "1"},
            ),
        )
        report(
            f"{algorithm} on 2 ranks: solving",
            "s",
            [run.solve_seconds for run in ours],
            [float(re.search(r"solve_s=(\S+)", run.output)[1]) for run in theirs],
        )


def certificate(folder, options):
    """the ratio that the default certifies, and what a minute's work towards 0.99 does"""
    network = prepare(folder, options.graph, options.links)
    for name, effort in (("default", []), ("target 0.99", ["--target-ratio", 0.99, "--time-limit", 60])):
        run = solve(network, options.providers, options.users, "--model", options.model, *effort, ranks=2)
        print(
            f"{name:12} spread {run.result['spread']['estimate']:.0f}, "
            f"ratio {run.result['guarantee']['ratio']:.3f},"
            f" {run.solve_seconds:.2f} s, {run.result['run']['branches']} branches",
            flush=True,
        )


def supercritical(folder, options):
    """time and memory with every arc at 0.1"""
    network = prepare(folder, options.graph, options.links, "--arc-probability", 0.1)
    for limit in ([], ["--memory-limit", "256M"]):
        run = solve(network, options.providers, options.users, *limit, ranks=2, watch_memory=True)
        print(
            f"{' '.join(limit) or 'no limit':20} spread {run.result['spread']['estimate']:.0f},"
            f" ratio {run.result['guarantee']['ratio']:.3f}, "
            f"{run.solve_seconds:.1f} s, {run.memory / MIB:.0f} MiB"
        )


def sweep(folder, options):
    """a 3 x 5 sweep against 15 solves, up to the budgets given"""
    network = prepare(folder, options.graph, options.links)
    providers = [1, options.providers // 2, options.providers]
    users = [options.users * part // 5 for part in range(1, 6)]
    lists = ["--providers", ",".join(map(str, providers)), "--users", ",".join(map(str, users))]
    together, apart = interleave(
        options.repeats,
        lambda: amphib("sweep", network, *lists, "-o", "-", ranks=2),
        lambda: [solve(network, c, v, ranks=2) for c in providers for v in users],
    )
    report(
        "sweep: whole process",
        "s",
        [run.seconds for run in together],
        [sum(run.seconds for run in runs) for runs in apart],
    )
    report(
        "sweep: solving",
        "s",
        [run.solve_seconds for run in together],
        [sum(run.solve_seconds for run in runs) for runs in apart],
    )
    pairs = list(zip(together[0].result["cells"], (run.result for run in apart[0])))
    for part, field in (("spread", "estimate"), ("guarantee", "ratio")):
        report(
            f"sweep: {part} of each cell",
            "",
            *([pair[side][part][field] for pair in pairs] for side in (0, 1)),
            True,
        )


def warm_start(folder, options):
    """a warm start against a cold one, after 1% of the arcs have moved"""
    before = solve(prepare(folder, options.graph, options.links), options.providers, options.users, ranks=2)
    (folder / "before.json").write_text(before.output)
    arcs = [line.split()[:2] for line in open(options.graph)]
    dice = random.Random(1)
    for arc in dice.sample(arcs, len(arcs) // 100):
        arc[:] = dice.choice(arcs)[0], dice.choice(arcs)[1]
    (folder / "moved.txt").write_text("".join(f"{source} {target}\n" for source, target in arcs))
    network = prepare(folder, folder / "moved.txt", options.links)
    warm, cold = interleave(
        options.repeats,
        *(
            lambda start=start: solve(network, options.providers, options.users, "--seed", 2, *start, ranks=2)
            for start in (["--warm-start", folder / "before.json"], [])
        ),
    )
    report(
        "warm start: solving", "s", [run.solve_seconds for run in warm], [run.solve_seconds for run in cold]
    )
    report(
        "warm start: spread",
        "users",
        *([spread_of(folder, network, runs[0].result)] for runs in (warm, cold)),
        True,
    )
