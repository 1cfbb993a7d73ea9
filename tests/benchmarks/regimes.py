"""The default run under every standard kind of probability, at small and large budgets."""

import itertools
import os
import statistics
import sys
from pathlib import Path

from harness import BUILD, MIB, measure, prepare, spread_of

BUDGETS = [(1, 50), (3, 5), (5, 200), (10, 1000)]
ARC_PROBABILITIES = ["wc", "trivalency", "0.01", "0.02", "0.1"]


def settings(folder, files):
    """Each is a name, a network file, whether it has providers, and a model. Weighted cascade is first."""
    graph, links = files / "graph.tsv.gz", files / "links.tsv.gz"
    for rule in ARC_PROBABILITIES:
        yield rule, prepare(folder, graph, links, "--arc-probability", rule), True, "ic"
    yield "lt", prepare(folder, graph, links), True, "lt"
    yield "weak-links", prepare(folder, graph, links, "--link-probability", 0.02), True, "ic"
    yield "one-layer", prepare(folder, graph), False, "ic"


def run(program, network, providers, users, model, *flags):
    budgets = ["--users", users, *(["--providers", providers] if providers else [])]
    return measure(program, "solve", network, *budgets, "--model", model, "--threads", 1, "-o", "-", *flags)


def explanation_seconds(measured):
    phases = measured.result["run"]["phases"]
    return sum(phase["seconds"] for phase in phases if phase["name"] in ("explanation", "baselines"))


def regimes(folder, options):
    """the networks of AMPHIB_DATA on one core; each row beside the amphib named by BEFORE"""
    data = os.environ.get("AMPHIB_DATA") or sys.exit("Set AMPHIB_DATA to the folder that holds instances/.")
    before = os.environ.get("BEFORE")
    rows, cascade, pairs, spreads, errors = [], [], [], [], []
    turns = itertools.count()
    print("network      setting     budgets   ratio  seconds   MiB  of wc: time memory", end="  ")
    print("dry-run before: ratio, s")
    for files in sorted((Path(data) / "instances").iterdir()):
        if options.networks and files.name not in options.networks:
            continue
        reference = {}
        for name, network, has_providers, model in settings(folder, files):
            if options.settings and name not in ("wc", *options.settings):
                continue
            for providers, users in BUDGETS:
                if next(turns) % options.every != 0:
                    continue
                job = network, has_providers and providers, users, model
                ours = run(BUILD / "amphib", *job)
                dry = run(BUILD / "amphib", *job, "--dry-run")
                errors.append(dry.result["forecast"]["memory_bytes_per_host"] / ours.memory - 1)
                wc = reference.setdefault((providers, users), ours)
                ratio = ours.result["guarantee"]["ratio"]
                rows.append((ratio, ours.seconds / wc.seconds, ours.memory / wc.memory))
                beside = ""
                if before:
                    theirs = run(before, *job)
                    pairs.append((ours, theirs))
                    if options.spreads:
                        plans = (ours.result, theirs.result)
                        spreads.append([spread_of(folder, network, plan, model, 0.012) for plan in plans])
                    beside = f" {theirs.result['guarantee']['ratio']:13.3f} {theirs.seconds:7.2f}"
                print(
                    f"{files.name:12} {name:11} {providers:2} {users:4}   {ratio:.3f} {ours.seconds:8.2f}"
                    f" {ours.memory / MIB:5.0f} {rows[-1][1]:12.1f} {rows[-1][2]:6.1f} {errors[-1]:+8.0%}"
                    f"{beside}",
                    flush=True,
                )
                if name == "wc":
                    cascade.append(ours)

    ratios, times, memories = zip(*rows)
    print(f"{sum(r >= 0.95 for r in ratios)} of {len(rows)} rows prove 0.95; the lowest is {min(ratios):.3f}")
    print(f"{sum(time > 3 for time in times)} take over 3 times the time of wc, at most {max(times):.1f}")
    print(f"{sum(size > 2 for size in memories)} take over twice its memory, at most {max(memories):.1f}")
    print(
        f"--dry-run is within 25% of the peak memory in {sum(abs(error) <= 0.25 for error in errors)};"
        f" its median error is {statistics.median(map(abs, errors)):.0%},"
        f" and the worst are {min(errors):+.0%} and {max(errors):+.0%}"
    )
    total = sum(row.seconds for row in cascade)
    print(f"Weighted cascade: {total:.1f} s, {sum(map(explanation_seconds, cascade)) / total:.1%} to explain")
    for program, runs in zip(("Now", "BEFORE"), zip(*pairs)):
        results = [row.result for row in runs]
        proved = [result["guarantee"]["ratio"] for result in results]
        sets, branches = (sum(result["run"][name] for result in results) for name in ("rr_sets", "branches"))
        print(
            f"{program}: {sum(row.seconds for row in runs):.1f} s, {sets:,} sets, {branches:,} branches;"
            f" {sum(r >= 0.95 for r in proved)} of {len(runs)} prove 0.95, the lowest {min(proved):.3f}"
        )
    if pairs:
        speed = statistics.median(b.seconds / a.seconds for a, b in pairs)
        print(f"Times as fast, in the median row: {speed:.2f}")
    if spreads:
        shares = [now / earlier for now, earlier in spreads]
        print(f"Spread / BEFORE's: {statistics.mean(shares):.4f} ({min(shares):.3f} to {max(shares):.3f})")
