"""Generated networks of up to a billion arcs."""

import os

from harness import BUILD, MIB, ROOT, amphib, measure, report, solve


def generate(folder, arcs):
    network = folder / f"{arcs}.h5"
    run = amphib(
        "generate",
        "--arcs",
        arcs,
        "--users",
        arcs // 20,
        "--providers",
        arcs // 10**4,
        "--links",
        arcs // 10,
        "-o",
        network,
    )
    print(f"{arcs:.0e} arcs: written in {run.seconds:.1f} s and {run.memory / MIB:.0f} MiB", flush=True)
    return network


def shared_memory(folder, options):
    """the summed PSS of four ranks against one, on 100 million arcs"""
    network = generate(folder, 10**8)
    for algorithm in options.algorithms:
        one, four = (
            solve(
                network,
                options.providers,
                options.users,
                "--algorithm",
                algorithm,
                ranks=ranks,
                watch_memory=True,
            )
            for ranks in (1, 4)
        )
        report(f"{algorithm}: one rank against four", "MiB", [one.memory / MIB], [four.memory / MIB])


def beside_before(name, network, *arguments):
    """On two ranks, in turns with the amphib named by BEFORE. The first run also fills the caches."""
    for program in filter(None, 3 * [BUILD / "amphib", os.environ.get("BEFORE")]):
        command = [ROOT / "launch/mpirun.sh", "-n", 2, program, "solve", network, "--threads", 1, "-o", "-"]
        run = measure(*command, *arguments, watch_memory=True)
        result = run.result
        share = result["spread"]["estimate"] / result["network"]["users"]
        print(
            f"{name}, {program}: ratio {result['guarantee']['ratio']:.3f}, reaching {share:.1%};"
            f" {run.solve_seconds:.1f} s to solve,"
            f" {run.phase('baselines')['seconds']:.1f} of them on the rules"
            f" of thumb; {run.seconds:.1f} s and {run.memory / MIB:.0f} MiB in all",
            flush=True,
        )


def billion(folder, options):
    """a billion arcs on two ranks, beside the amphib named by BEFORE; needs 8 GB of disk"""
    budgets = ["--providers", options.providers, "--users", options.users]
    beside_before("a billion arcs", generate(folder, 10**9), *budgets, "--memory-limit", "12G")


def hard(folder, options):
    """a million users of whom the best plan reaches under 1%, and then with 55 weak arcs each; also BEFORE"""
    sparse = ["--arcs", 1e7, "--providers", 1e4, "--links", 5e6, "--exponent", 3, "--arc-probability", 0.01]
    dense = ["--arcs", 5.5e7, "--arc-probability", "uniform:0,0.1"]
    for name, shape, budgets in (
        ("hard", sparse, ["--providers", options.providers, "--users", options.users]),
        ("dense", dense, ["--users", 100]),
    ):
        amphib("generate", "--users", 1e6, *shape, "-o", folder / f"{name}.h5")
        beside_before(name, folder / f"{name}.h5", *budgets)
