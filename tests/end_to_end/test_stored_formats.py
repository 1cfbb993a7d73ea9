"""What a release stored must open in every later one. Never write version_1/ or state_3/ again."""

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


STATE_3 = {
    "finished": "solve --providers 3 --users 20 --target-ratio 0.9",
    "certified": "solve --providers 3 --users 20 --target-ratio 0.9",  # the same, while it was branching
    "sweep": "sweep --providers 2,3 --users 10,20 --target-ratio 0.8",  # in the third of four pilots
    "reach": "solve --reach 45",  # in the last of four trials
    "aim": "solve --providers 4 --users 20 --algorithm aim --alpha 3",  # among its subsets
    "sdg": "solve --providers 2 --users 5 --algorithm sdg --epsilon 0.3",  # among its points
}


@pytest.mark.parametrize("job", STATE_3)
def test_a_checkpoint_of_state_3_resumes(amphib, job):
    shutil.copytree(STORED.parent / "state_3" / job, amphib.folder / "saved")
    command, *options = STATE_3[job].split()
    result = amphib.json(command, STORED / "mid_run" / "network.h5", *options, "--no-explain", "--threads", 1,
                         "--checkpoint", "saved", ranks=2 if job == "certified" else None)
    answers = json.loads((STORED.parent / "state_3" / "answers.json").read_text())
    assert result["run"]["resumed"] and result["run"]["complete"]
    for now, then in zip(result.get("cells", [result]), answers.get(job, answers["finished"]), strict=True):
        # Several plans meet the target at the same cost, and the last trial starts again.
        assert job == "reach" or now["providers"] == then["providers"]
        assert job != "reach" or now["spread"]["lower"] >= 45
        assert len(now["providers"] + now["users"]) == len(then["providers"] + then["users"])
        if job in ("finished", "aim", "sdg"):
            assert {name: now[name] for name in then} == then
        assert now["spread"]["upper"] >= then["spread"]["lower"]
        assert now["guarantee"]["optimum_upper_bound"] >= then["spread"]["lower"]
        assert now["guarantee"]["ratio"] >= 0.98 * min(0.9, then["guarantee"]["ratio"])
        assert now["guarantee"].get("least_cost") == then["guarantee"].get("least_cost")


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
