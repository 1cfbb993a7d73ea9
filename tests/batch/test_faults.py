"""Kills, a full disk, a rank without memory, and the cost of checkpoints. Run by faults.sh."""

import contextlib
import itertools
import json
import signal
import subprocess
import time

import pytest
from batch_jobs import (ENDLESS, GENERATE, JOBS, SAVING, SOLVE, Running, answer_of, drafts_in,
                        resumed_answer_of, send, status_of)
from kill_trials import KillTrials


@pytest.fixture(autouse=True)
def network(amphib):
    amphib.run(*GENERATE)


@pytest.fixture
def disk(amphib):
    """A small file system, on the folder that SAVING names."""
    folder = amphib.folder / "saved"
    folder.mkdir()
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=1m", "tmpfs", folder], check=True)
    return folder


def is_stopped(process):
    return status_of(process)["State"].startswith("T")


def fill(disk):
    with pytest.raises(OSError, match="No space left"):
        (disk / "ballast").write_bytes(bytes(2 << 20))


def test_killed_ranks_lose_nothing(amphib):
    trials = KillTrials(amphib)
    # Some jobs end before the kill comes, and do not count.
    kills = list(itertools.islice((outcome for outcome in map(trials.run, range(100)) if outcome.killed), 30))
    drafts = sum(kill.left_draft for kill in kills)
    print(f"\n{len(kills)} kills, {drafts} inside a write, {sum(kill.left_checkpoint for kill in kills)} "
          f"after a checkpoint; the slowest job ended in {max(kill.seconds_to_end for kill in kills):.1f} s")
    assert len(kills) == 30 and drafts > 0


@pytest.mark.parametrize("method", [*JOBS, "sweep"])
def test_checkpoints_from_all_along_a_run_lead_to_its_answer(amphib, method):
    command = JOBS.get(method, "sweep network.h5 --providers 2,3 --users 100,150".split())
    newest = amphib.folder / "saved" / "checkpoint"
    seen = {}
    with Running(amphib, *command, *SAVING, "-o", "result.json") as job:
        while job.process.poll() is None:
            with contextlib.suppress(FileNotFoundError):
                seen[newest.read_bytes()] = None
            time.sleep(0.001)
    states = list(seen)
    assert len(states) >= 3
    for state in [*states[:-1:max(1, len(states) // 10)], states[-1]]:
        newest.write_bytes(state)
        assert resumed_answer_of(amphib.json(*command, *SAVING)) == answer_of(amphib.folder / "result.json")


def test_a_full_disk_leaves_the_checkpoint_and_the_earlier_result(amphib, disk):
    command = *JOBS["branching"], *SAVING, "-o", "saved/result.json"
    (disk / "result.json").write_text("earlier")
    with Running(amphib, *command, ranks=2) as job:
        first = job.ranks()[0]
        job.until((disk / "checkpoint.previous").exists, "two checkpoints")
        # A save that is under way would free the space of an old checkpoint.
        while send(first, signal.SIGSTOP):
            job.until(lambda: is_stopped(first), "a stop")
            if not drafts_in(disk):
                break
            send(first, signal.SIGCONT)
        fill(disk)
        good = (disk / "checkpoint").read_bytes()
        send(first, signal.SIGCONT)
        assert job.end() == 1
        assert job.output().count("amphib: error: ") == 1 and "No space left" in job.output()
    assert "No space left" in amphib.error(*command, code=1)
    assert (disk / "checkpoint").read_bytes() == good and (disk / "result.json").read_text() == "earlier"
    assert not drafts_in(disk)

    (disk / "ballast").unlink()
    amphib.run(*command, ranks=3)
    assert resumed_answer_of(disk / "result.json") == answer_of(amphib.json(*JOBS["branching"]))


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("options", ["--scratch saved -o out.h5", "--scratch . -o saved/out.h5"])
def test_a_full_disk_ends_prepare_and_is_left_empty(amphib, disk, options, ranks):
    amphib.write("graph.txt", "".join(f"{arc % 1999} {arc // 1999}\n" for arc in range(2_000_000)))
    arguments = "--graph", "graph.txt", "--directed", "--memory-limit", f"{28 * ranks}M"
    assert "No space left" in amphib.error("prepare", *arguments, *options.split(), ranks=ranks, code=1)
    assert not list(disk.iterdir()) and not list(amphib.folder.glob("*out.h5*"))


def test_a_disk_that_fills_during_the_work_spares_the_other_outputs(amphib, disk):
    outputs = [disk / f"result.{kind}" for kind in ("json", "h5", "csv", "html")]
    for output in outputs:
        output.write_text("earlier")
    options = [word for output in (*outputs, "elsewhere.json") for word in ("-o", output)]
    with Running(amphib, *ENDLESS, *options, ranks=2) as job:
        job.until(lambda: "enumeration" in job.output(), "the work")
        fill(disk)
        job.process.send_signal(signal.SIGUSR1)
        assert job.end() == 1 and job.output().count("amphib: error: ") == 1
    assert all(output.read_text() == "earlier" for output in outputs) and not drafts_in(disk)
    assert json.loads((amphib.folder / "elsewhere.json").read_text())["users"]


def test_one_rank_that_runs_out_of_memory_ends_the_job(amphib):
    hungry = *SOLVE, "--algorithm", "aim0", "--epsilon", 0.002
    with Running(amphib, *hungry, *SAVING, "-o", "result.json", ranks=3) as job:
        last = job.ranks()[2]
        job.until((amphib.folder / "saved" / "checkpoint").exists, "a checkpoint")
        subprocess.run(["prlimit", "--pid", str(last), "--as=1"], check=True)
        assert job.end() == 1, job.output()
        assert job.output().count("amphib: error: ") == 1 and "out of memory" in job.output()
        assert "--memory-limit" in job.output()
    assert not (amphib.folder / "result.json").exists()


@pytest.mark.parametrize("command", [ENDLESS, [*SOLVE, "--target-ratio", 0.9999]], ids=["aim", "certified"])
def test_what_checkpoints_cost(amphib, command):
    run = amphib.json(*command, "--checkpoint", "saved", "--checkpoint-interval", 1, "--time-limit", 30,
                      ranks=2)["run"]
    saving = next(phase["seconds"] for phase in run["phases"] if phase["name"] == "checkpoint")
    size = (amphib.folder / "saved" / "checkpoint").stat().st_size
    print(f"\nsaving every second takes {saving:.3f} of {run['seconds']['solve']:.1f} s, and {size} bytes")
    assert (amphib.folder / "saved" / "checkpoint.previous").exists()
