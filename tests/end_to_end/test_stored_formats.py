"""What the first release stored must open in every later one. Never write the files in version_1/ again."""

import json
import shutil
from pathlib import Path

import pytest

STORED = Path(__file__).parent / "version_1"


def plan_of(result):
    return result["providers"], result["users"]


@pytest.mark.parametrize("algorithm", ["certified", "aim"])
def test_a_checkpoint_resumes(amphib, algorithm):
    shutil.copytree(STORED / algorithm, amphib.folder / "saved")
    result = amphib.json("solve", STORED / "network.h5", "--providers", 3, "--users", 10,
                         "--algorithm", algorithm, "--checkpoint", "saved")
    assert result["run"]["resumed"]
    assert result["providers"] == json.loads((STORED / f"{algorithm}.json").read_text())["providers"]


MID_RUN = {
    "certified": "solve --providers 3 --users 20 --target-ratio 0.95",  # stopped while it was branching
    "aim": "solve --providers 4 --users 20 --algorithm aim --alpha 3",  # among its subsets
    "sweep": "sweep --providers 2,3 --users 10,20",  # in the third of four cells
}


@pytest.mark.parametrize("job, ranks", [("certified", 2), ("aim", 3), ("sweep", None)])
def test_a_checkpoint_from_the_middle_of_a_run_resumes(amphib, job, ranks):
    shutil.copytree(STORED / "mid_run" / job, amphib.folder / "saved")
    command, *options = MID_RUN[job].split()
    result = amphib.json(command, STORED / "mid_run" / "network.h5", *options, "--no-explain",
                         "--checkpoint", "saved", ranks=ranks)
    finished = json.loads((STORED / "mid_run" / f"{job}.json").read_text())
    assert result["run"]["resumed"] and result["run"]["complete"]
    for now, then in zip(result.get("cells", [result]), finished.get("cells", [finished]), strict=True):
        assert now["spread"]["upper"] >= 0.995 * then["spread"]["estimate"]
        assert now["guarantee"]["optimum_upper_bound"] >= then["spread"]["lower"]
    if job == "aim":
        assert result["providers"] == finished["providers"]
        assert result["run"]["subsets_solved"] == finished["run"]["subsets_solved"]


@pytest.mark.parametrize("rule, ranks", [("wc", 2), ("trivalency", None)])
def test_a_checkpoint_of_version_2_resumes_from_its_tree(amphib, rule, ranks):
    shutil.copytree(STORED.parent / "version_2" / rule, amphib.folder / "saved")
    job = ["solve", STORED / "mid_run" / "network.h5", "--providers", 3, "--users", 20,
           "--target-ratio", 0.93, "--arc-probability", rule, "--no-explain"]
    resumed = amphib.json(*job, "--checkpoint", "saved", ranks=ranks)
    fresh = amphib.json(*job)
    assert resumed["run"]["resumed"] and resumed["guarantee"]["ratio"] >= 0.93
    assert resumed["spread"]["upper"] >= 0.995 * fresh["spread"]["estimate"]
    assert resumed["guarantee"]["optimum_upper_bound"] >= fresh["spread"]["lower"]


@pytest.mark.parametrize("extension", ["json", "h5"])
def test_a_sweep_is_read_back(amphib, extension):
    first = json.loads((STORED / "mid_run" / "sweep.json").read_text())["cells"][0]
    result = amphib.json("evaluate", STORED / "mid_run" / "network.h5", "--providers", 2, "--users", 10,
                         "--solution", STORED / "mid_run" / f"sweep.{extension}", "--no-explain")
    assert plan_of(result) == plan_of(first)


@pytest.mark.parametrize("extension", ["json", "csv", "h5"])
def test_a_result_is_read_back(amphib, extension):
    stored = json.loads((STORED / "certified.json").read_text())
    result = amphib.json("evaluate", STORED / "network.h5", "--solution", STORED / f"certified.{extension}")
    assert plan_of(result) == plan_of(stored)
    assert result["spread"]["estimate"] == pytest.approx(stored["spread"]["estimate"], rel=0.02)
