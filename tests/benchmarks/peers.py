"""Classical influence maximization beside SUBSIM, OPIM-C and Ripples, at the same k, epsilon and delta."""

import json
import os
import re
import sys

import h5py
import numpy
from harness import BUILD, MIB, amphib, interleave, measure, prepare, report, solve, spread_of


class Contest:
    def __init__(self, folder, graph, options, *reading):
        """Writes the graph as the peers want it: numbered from 0, with a first line of counts."""
        self.folder, self.repeats, self.k = folder, options.repeats, options.users
        with h5py.File(prepare(folder, graph, None, *reading)) as file:
            degrees = numpy.diff(file["graph/offsets"][:]).astype(int)
            self.arcs = file["graph/sources"][:], numpy.repeat(numpy.arange(len(degrees)), degrees)
        self.degrees, self.delta = degrees, 1 / len(degrees)
        self.text = self.write("graph", f"{len(degrees)} {degrees.sum()}\n", "{} {}\n", *self.arcs)
        self.network = prepare(folder, self.text)

    def write(self, name, header, row, *columns):
        with open(self.folder / name, "w") as file:
            file.write(header)
            for parts in zip(*(numpy.array_split(column, 64) for column in columns)):
                file.writelines(map(row.format, *(part.tolist() for part in parts)))
        return self.folder / name

    def run_peer(self, program, *arguments):
        """SUBSIM and OPIM share their options, and the file in which they leave the seeds."""
        run = measure(
            program,
            f"-dir={self.folder}",
            "-gname=graph",
            f"-outpath={self.folder}/out",
            *arguments,
            codes=(0, 1),
        )  # OPIM ends a conversion with 1
        for seeds in self.folder.glob("out/seed/*"):
            run.seeds = seeds.read_text().split()
            seeds.unlink()
        return run

    def race(self, name, model, rule, epsilon, peer):
        seeds = iter(range(1, 1000))
        ours, theirs = interleave(
            self.repeats,
            lambda: solve(
                self.network,
                None,
                self.k,
                "--algorithm",
                "aim",
                "--sample-rule",
                rule,
                "--epsilon",
                epsilon,
                "--delta",
                self.delta,
                "--model",
                model,
                "--no-explain",
                "--seed",
                next(seeds),
            ),
            peer,
        )
        name = f"{name}, {model}, epsilon {epsilon}"
        report(f"{name}: whole process", "s", [run.seconds for run in ours], [run.seconds for run in theirs])
        report(
            f"{name}: memory", "MiB", [run.memory / MIB for run in ours], [run.memory / MIB for run in theirs]
        )
        report(
            f"{name}: spread",
            "users",
            [spread_of(self.folder, self.network, run.result, model) for run in ours],
            [spread_of(self.folder, self.network, {"users": run.seeds}, model) for run in theirs],
            True,
        )

    def sampling_rate(self):
        run = measure(
            BUILD / "tests/benchmarks/kernels",
            "--benchmark_filter=draw_and_index",
            "--benchmark_format=json",
            env={"AMPHIB_NETWORK": str(self.network)},
        )
        return run.result["benchmarks"][0]["items_per_second"]

    def subsim(self, program):
        ours, theirs = interleave(
            self.repeats,
            lambda: amphib("prepare", "--graph", self.text, "--directed", "-o", self.network),
            lambda: self.run_peer(program, "-func=format", "-pdist=wc"),
        )
        report(
            "SUBSIM: text to network file",
            "s",
            [run.seconds for run in ours],
            [run.seconds for run in theirs],
        )

        def peer(epsilon=0.1):
            return self.run_peer(
                program, "-func=im", f"-seedsize={self.k}", f"-eps={epsilon}", f"-delta={self.delta}"
            )

        def peer_rate():
            output = peer(0.03).output
            sets = 2 * int(re.findall(r"#RR sets: (\d+)", output)[-1])  # it draws two pools of this size
            return sets / float(re.search(r"Time for RR sets and greedy: ([^,]+),", output)[1])

        report(
            "SUBSIM: drawing and indexing on one core",
            "sets/s",
            *interleave(self.repeats, self.sampling_rate, peer_rate),
            True,
        )
        self.race("SUBSIM", "ic", "opim", 0.1, peer)

    def opim(self, program):
        self.run_peer(program, "-func=0")
        self.race(
            "OPIM-C",
            "lt",
            "opim",
            0.02,
            lambda: self.run_peer(
                program,
                "-func=1",
                "-alg=opim-c",
                "-model=LT",
                f"-seedsize={self.k}",
                "-eps=0.02",
                f"-delta={self.delta}",
            ),
        )

    def ripples(self, program):
        text = self.write("weighted", "", "{}\t{}\t{:.7g}\n", *self.arcs, 1 / self.degrees[self.arcs[1]])

        def peer():
            run = measure(
                program,
                "-i",
                text,
                "-w",
                "-p",
                "-k",
                self.k,
                "-e",
                0.5,
                "-d",
                "IC",
                "-o",
                self.folder / "ripples.json",
                cwd=self.folder,
            )
            log = json.loads((self.folder / "ripples.json").read_text())[0]
            run.seconds = log["Total"] / 1000  # it reads only text, so its loading is not held against it
            run.seeds = list(map(str, log["Seeds"]))
            return run

        self.race("Ripples", "ic", "imm", 0.5, peer)


def peers(folder, options):
    """beside the programs named by SUBSIM, OPIM and RIPPLES (its mpi-imm)"""
    given = [name for name in ("SUBSIM", "OPIM", "RIPPLES") if os.environ.get(name)]
    if not given:
        sys.exit("Set SUBSIM, OPIM or RIPPLES to the path of that program.")
    contest = Contest(folder, options.graph, options)
    for name in given:
        getattr(contest, name.lower())(os.environ[name])
