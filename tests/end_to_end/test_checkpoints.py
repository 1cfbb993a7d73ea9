"""Signals, limits, checkpoints and resuming. tests/batch has the slow tests of the same."""

import json
import os
import signal
import subprocess
import time

import pytest
from batch_jobs import (ENDLESS, GENERATE, JOBS, SAVING, SOLVE, Running, answer_of, drafts_in,
                        resumed_answer_of)
from kill_trials import KillTrials


@pytest.fixture(autouse=True)
def network(amphib):
    amphib.run(*GENERATE)


def interrupt(amphib, *command, number=signal.SIGUSR1, ranks=None):
    """Signals the last rank alone, once there are two checkpoints."""
    with Running(amphib, *command, *SAVING, "-o", "result.json", ranks=ranks) as job:
        last = job.ranks()[job.size - 1]
        job.until((amphib.folder / "saved" / "checkpoint.previous").exists, "two checkpoints")
        os.kill(last, number)
        assert job.end() == 75, job.output()
        assert job.output().count("amphib: stopped: ") == 1
    assert not (amphib.folder / "result.json").exists()


@pytest.mark.parametrize("method, number, before, after", [
    ("aim", signal.SIGUSR1, 3, None), ("aim0", signal.SIGINT, None, 2),
    ("certified", signal.SIGTERM, 2, 3), ("branching", signal.SIGUSR1, None, 2)])
def test_a_signal_saves_and_the_resumed_run_gives_the_same_answer(amphib, method, number, before, after):
    command = JOBS[method]
    interrupt(amphib, *command, number=number, ranks=before)
    assert resumed_answer_of(amphib.json(*command, *SAVING, ranks=after)) == answer_of(amphib.json(*command))


@pytest.mark.parametrize("seed", range(4))
def test_a_killed_rank_loses_nothing(amphib, seed):
    KillTrials(amphib).run(seed)


@pytest.mark.parametrize("number, ranks", [(signal.SIGINT, None), (signal.SIGUSR1, 2)])
def test_without_a_checkpoint_a_signal_gives_the_best_answer_so_far(amphib, number, ranks):
    with Running(amphib, *ENDLESS, "-o", "result.json", ranks=ranks) as job:
        job.until(lambda: "enumeration" in job.output(), "the work")
        job.process.send_signal(number)
        assert job.end() == 0, job.output()
    result = json.loads((amphib.folder / "result.json").read_text())
    assert not result["run"]["complete"] and result["run"]["stopped_by"] == "signal"
    assert result["users"] and result["spread"]["lower"] > 0


def test_a_signal_during_loading_asks_to_run_again(amphib):
    os.mkfifo(amphib.folder / "pipe")
    with Running(amphib, "solve", "--graph", "pipe", "--users", 1, *SAVING) as job:
        with open(amphib.folder / "pipe", "w"):
            job.process.terminate()
            assert job.end() == 75 and "run the same command again" in job.output()


def test_the_end_of_a_slurm_job_is_the_default_time_limit(amphib):
    done = amphib.run(*ENDLESS, "-o", "-", ranks=2, env={"SLURM_JOB_END_TIME": str(int(time.time()) + 7)})
    assert json.loads(done.stdout)["run"]["stopped_by"] == "time"
    assert done.stderr.count("Slurm ends this job in") == 1
    assert amphib.json(*SOLVE, "--time-limit", "1h", env={"SLURM_JOB_END_TIME": "1"})["run"]["complete"]


def test_a_checkpoint_of_another_run_is_refused_by_name(amphib):
    interrupt(amphib, *ENDLESS)
    saved = (amphib.folder / "saved" / "checkpoint").read_bytes()
    assert "--seed is 1 there and 2 here" in amphib.error(*ENDLESS, *SAVING, "--seed", 2, ranks=2)
    amphib.run(*GENERATE, "--seed", 2)
    assert "network" in amphib.error(*ENDLESS, *SAVING)
    assert (amphib.folder / "saved" / "checkpoint").read_bytes() == saved


def test_a_damaged_checkpoint_gives_way_to_the_one_before(amphib):
    interrupt(amphib, *SOLVE)
    os.truncate(amphib.folder / "saved" / "checkpoint", 100)
    resumed = amphib.run(*SOLVE, *SAVING, "-o", "-")
    assert "resuming from the one before it" in resumed.stderr
    assert resumed_answer_of(json.loads(resumed.stdout)) == answer_of(amphib.json(*SOLVE))


def test_a_second_job_cannot_take_the_checkpoint_folder(amphib):
    with Running(amphib, *ENDLESS, *SAVING) as first:
        first.until((amphib.folder / "saved" / "checkpoint").exists, "a checkpoint")
        first.process.send_signal(signal.SIGSTOP)
        assert f"another job (process {first.process.pid} on" in amphib.error(*ENDLESS, *SAVING, ranks=2)
        first.process.send_signal(signal.SIGCONT)
        first.process.terminate()
        assert first.end() == 75


def test_writes_that_fail_leave_the_checkpoint_and_the_earlier_result(amphib):
    interrupt(amphib, *SOLVE)
    earlier = amphib.write("result.json", "earlier")
    saved = (amphib.folder / "saved" / "checkpoint").read_bytes()
    for saving, name in (SAVING, "saved/checkpoint"), ([], "result.json"):
        command = ["prlimit", "--fsize=100", *amphib.command(*SOLVE, *saving, "-o", "result.json")]
        done = subprocess.run(command, cwd=amphib.folder, capture_output=True, text=True, timeout=120)
        assert done.returncode == 1 and f"cannot write {name}" in done.stderr
    assert (amphib.folder / "saved" / "checkpoint").read_bytes() == saved and earlier.read_text() == "earlier"
    assert not drafts_in(amphib.folder) + drafts_in(amphib.folder / "saved")


def test_a_last_checkpoint_that_cannot_be_saved_does_not_lose_the_answer(amphib):
    job = amphib.command(*SOLVE, "--target-ratio", 0.5, "--checkpoint", "saved", "-o", "-")
    done = subprocess.run(["prlimit", "--fsize=100", *job], cwd=amphib.folder, capture_output=True, text=True,
                          timeout=120)
    assert done.returncode == 0 and "cannot write saved/checkpoint" in done.stderr
    assert json.loads(done.stdout)["guarantee"]["ratio"] >= 0.5


@pytest.mark.parametrize("options, words", [
    ("-o missing/result.json", "there is no folder"),
    ("--checkpoint network.h5", "cannot make the checkpoint")])
def test_a_path_that_cannot_be_written_fails_before_the_work(amphib, options, words):
    assert words in amphib.error(*ENDLESS, *options.split(), ranks=2, timeout=30)


def test_the_pbs_template_stops_in_time_and_submits_itself(amphib, root):
    amphib.write("qsub", '#!/bin/sh\necho "$1 $AMPHIB_CHECKPOINT $AMPHIB_RESTARTS" >submitted\n').chmod(0o755)
    template = root / "launch" / "cluster" / "solve.pbs"
    env = {"PATH": f"{amphib.folder}:{os.environ['PATH']}", "PBS_O_WORKDIR": str(amphib.folder),
           "PBS_JOBID": "7.server", "AMPHIB": amphib.command()[0], "AMPHIB_OPTIONS": " ".join(ENDLESS[1:]),
           "AMPHIB_MPIRUN": f"{root}/launch/mpirun.sh -n 2", "AMPHIB_WORKING_TIME": "4s"}
    with Running(amphib, command=[template], env=env) as job:
        assert job.end() == 75, job.output()
    assert (amphib.folder / "submitted").read_text() == f"{template} amphib-7.server.checkpoint 19\n"
