"""The grid of runs, and running it. A run is done once its result file exists, so the grid can resume."""

import itertools
import json
import os
import statistics
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator, Optional, Sequence

AMPHIB = os.environ.get("AMPHIB", "amphib")

ALGORITHMS = {
    "AIM-1": ["--algorithm", "aim", "--alpha", "1"],
    "AIM-2": ["--algorithm", "aim", "--alpha", "2"],
    "AIM-3": ["--algorithm", "aim", "--alpha", "3"],
    "AIM-0": ["--algorithm", "aim0"],
    "certified": ["--algorithm", "certified"],
    "AIM-1-paper-pruning": ["--algorithm", "aim", "--alpha", "1", "--pruning", "paper"],
}

# The paper tries α above 1 only on its layers of 20 providers, and counts subsets only on the others.
FEW_PROVIDERS = 20


@dataclass(frozen=True)
class Network:
    name: str
    path: Path
    providers: int


@dataclass(frozen=True)
class Setting:
    network: Network
    model: str
    providers: int
    users: int
    algorithm: str

    def result_path(self, folder: Path, seed: int) -> Path:
        name = f"{self.model}-{self.providers}-{self.users}-{self.algorithm}-{seed}.json"
        return folder / "runs" / self.network.name / name


@dataclass(frozen=True)
class Measures:
    spread: float
    seconds: float
    cpu_seconds: float
    memory_mib: float
    subsets: float
    ratio: Optional[float]
    rho: Optional[float]


Averages = dict[Setting, Measures]


def open_network(path: Path, folder: Path) -> Network:
    """Takes a network file, or a folder that holds graph.* and links.*, which it prepares once."""
    name = Path(os.path.abspath(path)).stem
    if path.is_dir():
        prepared = folder / "networks" / f"{name}.h5"
        if not prepared.exists():
            graphs, links = sorted(path.glob("graph.*")), sorted(path.glob("links.*"))
            if len(graphs) != 1 or len(links) != 1:
                raise ValueError(f"{path} must hold one file named graph.* and one named links.*")
            prepared.parent.mkdir(exist_ok=True)
            subprocess.run([AMPHIB, "prepare", "--graph", graphs[0], "--directed", "--links", links[0],
                            "-o", prepared],
                           check=True, stdout=subprocess.DEVNULL)
        path = prepared
    info = json.loads(subprocess.check_output([AMPHIB, "info", path, "-o", "-"]))
    if info["network"]["providers"] == 0:
        raise ValueError(f"{path} has no provider layer")
    return Network(name, path, info["network"]["providers"])


def settings(network: Network, models: Sequence[str], provider_budgets: Optional[Sequence[int]],
             user_budgets: Sequence[int]) -> Iterator[Setting]:
    few = network.providers <= FEW_PROVIDERS
    for model, providers, users in itertools.product(
            models, provider_budgets or ([5, 10] if few else [1, 5, 10]), user_budgets):
        aim = [f"AIM-{alpha}" for alpha in range(1, min(3, providers) + 1)]
        for algorithm in (aim if few else ["AIM-1", "AIM-1-paper-pruning"]) + ["AIM-0", "certified"]:
            yield Setting(network, model, providers, users, algorithm)


def cpu_seconds_of_children() -> float:
    times = os.times()
    return times.children_user + times.children_system


def run(setting: Setting, seed: int, folder: Path, launcher: Sequence[str]) -> None:
    path = setting.result_path(folder, seed)
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name("draft.json")
    before = cpu_seconds_of_children()
    subprocess.run([*launcher, AMPHIB, "solve", str(setting.network.path), *ALGORITHMS[setting.algorithm],
                    "--model", setting.model, "--providers", str(setting.providers),
                    "--users", str(setting.users), "--seed", str(seed), "--no-explain", "--quiet",
                    "-o", str(draft)], check=True, stdout=subprocess.DEVNULL)
    result = json.loads(draft.read_text(encoding="utf-8"))
    if result["run"]["stopped_by"] in ("signal", "time"):
        raise KeyboardInterrupt
    # Unlike wall time, this hardly grows when other work shares the cores.
    result["run"]["cpu_seconds"] = cpu_seconds_of_children() - before
    draft.write_text(json.dumps(result))
    draft.replace(path)


def average(setting: Setting, seeds: Sequence[int], folder: Path) -> Measures:
    results = [json.loads(setting.result_path(folder, seed).read_text()) for seed in seeds]

    def of_guarantee(name: str) -> Optional[float]:
        values = [result["guarantee"] and result["guarantee"][name] for result in results]
        return None if None in values else statistics.fmean(values)

    return Measures(
        spread=statistics.fmean(result["spread"]["estimate"] for result in results),
        seconds=statistics.fmean(result["run"]["seconds"]["solve"] for result in results),
        cpu_seconds=statistics.fmean(result["run"]["cpu_seconds"] for result in results),
        memory_mib=statistics.fmean(result["run"]["peak_memory_bytes"] for result in results) / 2**20,
        subsets=statistics.fmean(result["run"]["subsets_solved"] for result in results),
        ratio=of_guarantee("ratio"),
        rho=of_guarantee("rho"))


def shown(algorithm: str) -> str:
    return algorithm.replace("AIM-0", "AIM-∅").replace("-paper-pruning", ", paper's pruning")
