"""Runs one benchmark. Contenders take turns, so that a noisy machine slows them alike."""

import argparse
import tempfile
from pathlib import Path

import constant_peers
import conversion
import fairness
import large
import learning
import money
import objectives
import peers
import regimes
import rivals
import scaling
import two_layers

INPUTS = {
    regimes.regimes: [],
    money.money: [],
    objectives.objectives: [],
    peers.peers: ["graph"],
    constant_peers.constant_peers: ["graph"],
    rivals.low_rank: ["graph"],
    rivals.stopping_rules: ["graph"],
    **{
        benchmark: ["graph", "links"]
        for benchmark in (
            two_layers.baseline,
            two_layers.certificate,
            two_layers.supercritical,
            two_layers.sweep,
            two_layers.warm_start,
        )
    },
    scaling.scaling: [],
    scaling.layouts: [],
    large.shared_memory: [],
    large.billion: [],
    large.hard: [],
    conversion.conversion: [],
    learning.learning: [],
    learning.carry_over: [],
    fairness.fairness: [],
}


def main():
    parser = argparse.ArgumentParser(prog="tests/benchmarks/run.sh", description=__doc__)
    commands = parser.add_subparsers(required=True, metavar="BENCHMARK")
    for benchmark, inputs in INPUTS.items():
        command = commands.add_parser(
            benchmark.__name__.replace("_", "-"), help=benchmark.__doc__.replace("%", "%%")
        )
        command.set_defaults(benchmark=benchmark)
        for name in inputs:
            command.add_argument(
                name, type=lambda path: Path(path).resolve(), help="plain text with integer ids"
            )
        for name, default in (("providers", 10), ("users", 1000), ("repeats", 3), ("sets", 2_000_000)):
            command.add_argument(f"--{name}", type=int, default=default)
        command.add_argument("--jobs", nargs="+")
        command.add_argument("--every", type=int, default=1)
        command.add_argument("--spreads", action="store_true")
        command.add_argument("--ranks", nargs="+", type=int, default=[1, 2, 4, 8, 16])
        command.add_argument("--probability", type=float, default=0.02)
        command.add_argument("--arcs", type=float, default=1e8)
        command.add_argument("--memory-limit", default="286M")
        command.add_argument("--networks", nargs="+")
        command.add_argument("--settings", nargs="+")
        command.add_argument("--model", default="ic")
        command.add_argument("--algorithms", nargs="+", default=["aim0", "aim", "certified"])
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="amphib-benchmark-") as folder:
        options.benchmark(Path(folder), options)


if __name__ == "__main__":
    main()
