"""Benchmarks of the Python package. tests/benchmarks/python.sh installs what they need, and runs them."""

import argparse
import heapq
import multiprocessing
import random
import statistics
import sys
import tempfile
import time
from pathlib import Path

import networkx
import numpy
from cynetdiff.utils import networkx_to_ic_model, networkx_to_lt_model
from netmax.influence_maximization import InfluenceMaximization

import amphib
import harness

CELF_CASCADES = 1000  # for each marginal gain; Kempe, Kleinberg and Tardos took ten times as many
NETMAX_ALGORITHMS = ["tim", "tim_p", "static_greedy", "degdis"]


def timed(work):
    start = time.perf_counter()
    value = work()
    return time.perf_counter() - start, value


def loading(folder, options):
    """NumPy arrays to a network, against `amphib prepare` on the same arcs as text."""
    draw = numpy.random.default_rng(1)
    arcs = (options.arcs // 10 * draw.random((options.arcs, 2)) ** 2).astype(numpy.int64)
    with open(folder / "arcs.txt", "w") as file:
        for block in numpy.array_split(arcs, 100):
            file.write(("%d %d\n" * len(block)) % tuple(block.ravel().tolist()))
    ours, prepare, reading = harness.interleave(
        options.repeats,
        lambda: timed(lambda: amphib.Network(arcs, directed=True, quiet=True))[0],
        lambda: harness.amphib("prepare", "--graph", folder / "arcs.txt", "--directed",
                               "-o", folder / "arcs.h5").seconds,
        lambda: timed(lambda: amphib.Network(folder / "arcs.txt", directed=True, quiet=True))[0])
    harness.report(f"{options.arcs:,} arcs from NumPy, against prepare", "s", ours, prepare)
    harness.report("The same, against its reading alone", "s", ours, reading)


def overhead(folder, options):
    """A whole call of amphib.solve, against the time that the program reports for solving."""
    path = harness.prepare(folder, options.graph, options.links)
    network = amphib.Network(path)
    ours, program = harness.interleave(
        options.repeats,
        lambda: timed(lambda: amphib.solve(network, providers=options.providers, users=options.users))[0],
        lambda: harness.solve(path, options.providers, options.users).solve_seconds)
    harness.report("amphib.solve, against the program", "s", ours, program)


def weighted_cascade(path):
    graph = networkx.read_edgelist(path, nodetype=int, create_using=networkx.DiGraph, data=False)
    graph.remove_edges_from(list(networkx.selfloop_edges(graph)))
    for _, target, attributes in graph.edges(data=True):
        attributes.update(dict.fromkeys(["p", "activation_prob", "influence"], 1 / graph.in_degree[target]))
    return graph


def simulated(graph, model, seeds, cascades, chances=None):
    """The mean reach in CyNetDiff's simulator, and its standard error."""
    simulator, numbers = {"ic": networkx_to_ic_model, "lt": networkx_to_lt_model}[model](graph, rng=987)
    simulator.set_seeds([numbers[seed] for seed in seeds], chances)
    reached = []
    for _ in range(cascades):
        simulator.reset_model()
        simulator.advance_until_completion()
        reached.append(simulator.get_num_activated_nodes())
    return statistics.fmean(reached), statistics.stdev(reached) / cascades ** 0.5


def by_amphib(graph, count, keywords):
    return amphib.solve(amphib.Network(graph, arc_probability="p"), users=count, **keywords).users


def by_celf(graph, count):
    """CyNetDiff has no optimizer, but marginal gains for one: lazy greedy (Leskovec et al., KDD 2007)."""
    simulator, numbers = networkx_to_ic_model(graph, rng=1)
    seeds = []

    def entry(number):
        return -simulator.compute_marginal_gains(seeds, [number], CELF_CASCADES)[1], number, len(seeds)

    queue = sorted(map(entry, numbers.values()))
    while len(seeds) < count:
        _, number, seeds_then = heapq.heappop(queue)
        if seeds_then == len(seeds):
            seeds.append(number)
        else:
            heapq.heappush(queue, entry(number))
    return [node for node, number in numbers.items() if number in seeds]


def by_netmax(graph, count, algorithm):
    random.seed(1)
    # r is only for its closing estimate of the spread, which is not wanted here.
    return InfluenceMaximization(graph, {"us": count}, algorithm, "ic", r=1).run()[0]["us"]


def timed_choice(choose, *arguments):
    start = time.process_time()
    return *timed(lambda: choose(*arguments)), time.process_time() - start


def peers(folder, options):
    """From a NetworkX graph to seeds, beside NetMax and CyNetDiff. CyNetDiff's simulator judges all."""
    graph = weighted_cascade(options.graph)
    contenders = {"Amphib": (by_amphib, {}),
                  # No more than the others give: seeds alone, and at best a ratio of 1 - 1/e.
                  "Amphib, to 63%": (by_amphib, {"target_ratio": 0.632, "explain": False}),
                  "CELF on CyNetDiff": (by_celf,),
                  **{f"NetMax {name}": (by_netmax, name) for name in options.netmax}}
    ours = None
    for name, (choose, *rest) in contenders.items():
        task = (choose, graph, options.users, *rest)
        repeats, limit = (options.repeats, None) if choose is by_amphib else (1, options.limit)
        with multiprocessing.get_context("fork").Pool(1) as pool:
            try:
                runs = [pool.apply_async(timed_choice, task).get(limit) for _ in range(repeats)]
            except multiprocessing.TimeoutError:
                print(f"{name:22} gave no answer in {limit:g} s, {limit / ours:.1f} times Amphib's",
                      flush=True)
                continue
        seconds = statistics.median(seconds for seconds, _, _ in runs)
        ours = ours or seconds
        mean, error = simulated(graph, "ic", runs[0][1], options.cascades)
        print(f"{name:22} {seconds:9.3f} s ({runs[0][2]:.3f} of CPU), {seconds / ours:.1f} times Amphib's; "
              f"reach {mean:.1f} ± {error:.1f}", flush=True)


def intervals(folder, options):
    """Whether CyNetDiff's simulator lands in Amphib's intervals, with one layer and two, under IC and LT."""
    graph = weighted_cascade(options.graph)
    agreed = True
    for links, providers in ((None, None), (options.links, options.providers)):
        network = amphib.Network(graph, links, arc_probability="p")
        for model in ("ic", "lt"):
            plan = amphib.solve(network, providers=providers, users=options.users, model=model)
            seeds = plan.explanation.users
            mean, error = simulated(graph, model, [seed.id for seed in seeds], options.cascades,
                                    [seed.activation for seed in seeds])
            inside = plan.spread.lower <= mean <= plan.spread.upper
            agreed = agreed and inside
            print(f"{model}, {'two layers' if links else 'one layer '}: {mean:.1f} ± {error:.1f} is "
                  f"{'in' if inside else 'OUTSIDE'} [{plan.spread.lower:.1f}, {plan.spread.upper:.1f}]",
                  flush=True)
    if not agreed:
        sys.exit(1)


def main():
    parser = argparse.ArgumentParser(prog="tests/benchmarks/python.sh", description=__doc__)
    commands = parser.add_subparsers(required=True, metavar="BENCHMARK")
    benchmarks = {
        loading: ([], {"arcs": 10_000_000, "repeats": 5}),
        overhead: (["graph", "links"], {"providers": 10, "users": 1000, "repeats": 9}),
        peers: (["graph"], {"users": 50, "repeats": 5, "cascades": 100_000, "limit": 600}),
        intervals: (["graph", "links"], {"providers": 5, "users": 50, "cascades": 100_000}),
    }
    for benchmark, (inputs, defaults) in benchmarks.items():
        command = commands.add_parser(benchmark.__name__, help=benchmark.__doc__)
        command.set_defaults(benchmark=benchmark)
        for name in inputs:
            command.add_argument(name, type=Path, help="text with integer ids, plain or .gz")
        for name, default in defaults.items():
            command.add_argument(f"--{name}", type=int, default=default)
        if benchmark is peers:
            command.add_argument("--netmax", nargs="*", default=NETMAX_ALGORITHMS)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="amphib-benchmark-") as folder:
        options.benchmark(Path(folder), options)


if __name__ == "__main__":
    main()
