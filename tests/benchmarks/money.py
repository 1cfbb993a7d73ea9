"""One budget for both layers, and the cheapest plan for a target, at prices that grow with influence."""

import gzip
import itertools
import math
import os
import resource
import statistics
import sys
from collections import Counter
from pathlib import Path

from harness import amphib, prepare

# A fixed price and one for each linked user; a fixed price and one for each out-arc.
PRICES = {"dear-providers": (100, 1, 5, 1), "dear-users": (100, 0.1, 50, 1), "agency": (300, 0.12, 20, 2)}
BUDGETS = {"dear-providers": (5_000, 50_000), "dear-users": (5_000, 50_000), "agency": (5_000, 25_000)}
# Links as they are and no deadline; or links of 0.3 and three steps.
CAMPAIGNS = {"plain": [], "weak": ["--link-probability", 0.3, "--steps", 3]}


def pairs_in(path):
    with gzip.open(path, "rt") as rows:
        return [row.split()[:2] for row in rows]


def write_prices(folder, files, prices):
    """Returns the options that name the two files."""
    arcs, links = pairs_in(files / "graph.tsv.gz"), pairs_in(files / "links.tsv.gz")
    degrees = Counter(source for source, _ in arcs)
    degrees.update({user: 0 for _, user in arcs + links})
    audiences = Counter(provider for provider, _ in links)
    for name, sizes, (fixed, each) in (("providers", audiences, prices[:2]), ("users", degrees, prices[2:])):
        (folder / name).write_text("".join(f"{id} {fixed + each * size:.2f}\n" for id, size in sizes.items()))
    return ["--provider-costs", folder / "providers", "--user-costs", folder / "users"]


def solve(*arguments):
    """The result, and the CPU seconds that it took."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    result = amphib("solve", *arguments, "--threads", 1, "-o", "-").result
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return result, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def money(folder, options):
    """--budget and then --reach at three price lists, on AMPHIB_DATA; --every N and --jobs budget thin it"""
    data = os.environ.get("AMPHIB_DATA") or sys.exit("Set AMPHIB_DATA to the folder that holds instances/.")
    rows = []
    turns = itertools.count()
    print("network      prices          budget model links  ratio  CPU s  over the rule  reach: cost/least")
    for files in sorted((Path(data) / "instances").iterdir()):
        if options.networks and files.name not in options.networks:
            continue
        network = prepare(folder, files / "graph.tsv.gz", files / "links.tsv.gz")
        for name, prices in PRICES.items():
            priced = [network, *write_prices(folder, files, prices)]
            for budget, model, campaign in itertools.product(BUDGETS[name], ("ic", "lt"), CAMPAIGNS):
                if next(turns) % options.every != 0:
                    continue
                job = [*priced, "--model", model, *CAMPAIGNS[campaign]]
                shared, seconds = solve(*job, "--budget", budget)
                rule = max(baseline["spread"] for baseline in shared["explanation"]["baselines"])
                excess = math.nan
                if options.jobs != ["budget"]:
                    cheapest, _ = solve(*job, "--reach", round(shared["spread"]["lower"]), "--no-explain")
                    excess = cheapest["cost"]["total"] / cheapest["guarantee"]["least_cost"]
                gain = shared["spread"]["estimate"] / rule
                rows.append((shared["guarantee"]["ratio"], seconds, gain, excess))
                print(
                    f"{files.name:12} {name:14} {budget:7} {model:5} {campaign:5} {rows[-1][0]:6.3f}"
                    f" {seconds:6.2f} {rows[-1][2]:14.3f} {excess:18.3f}",
                    flush=True,
                )
    titles = ("--budget proves", "CPU seconds", "times the best rule of thumb", "--reach costs, of its least")
    for title, values in zip(titles, zip(*rows)):
        if not math.isnan(values[0]):
            print(f"{title:28} {statistics.median(values):.3f} ({min(values):.3f} to {max(values):.3f})")
    print(*(f"{sum(row[0] >= least for row in rows)} of {len(rows)} prove {least}." for least in (0.9, 0.95)))
