"""Whatever starts the program, its copies join into one job or refuse with the cure."""

import json
import os
import shlex
import shutil
import subprocess

import pytest

from conftest import IS_HYDRA, PROGRAM, QUICK, ROOT

SMALL = "generate --users 100 --arcs 500 -o out.h5".split()
MPIRUN = str(ROOT / "launch" / "mpirun.sh")
SOLVE = ["solve", "--providers", 1, "--users", 2, *QUICK]
PTY = {"SLURM_PTY_PORT": "1"}


def srun_task(number, tasks):
    """What srun without PMI tells a task."""
    return {"SLURM_STEP_NUM_TASKS": str(tasks), "SLURM_PROCID": str(number)}


def run(amphib, *command, env=None, code=0):
    """Runs a command that starts amphib in its own way."""
    done = subprocess.run([str(word) for word in command], cwd=amphib.folder, capture_output=True, text=True,
                          env={**os.environ, **(env or {})}, stdin=subprocess.DEVNULL, timeout=120)
    assert done.returncode == code, done.stderr
    return done


def test_copies_that_are_no_mpi_job_refuse_and_one_says_why(amphib):
    message = amphib.error(*SMALL, env=srun_task(0, 4))
    assert "srun --mpi=pmix" in message and "AMPHIB_LAUNCHER=mpi" in message
    assert amphib.run(*SMALL, env=srun_task(3, 4), code=2).stderr == ""
    assert not list(amphib.folder.iterdir())


@pytest.mark.parametrize("env", [
    srun_task(0, 1),
    {"SLURM_NTASKS": "4", "SLURM_PROCID": "0"},
    {**srun_task(0, 4), **PTY},
    {**srun_task(3, 4), "AMPHIB_LAUNCHER": "none"},
], ids=["one task", "a batch script", "an interactive shell", "none"])
def test_a_lone_process_may_run_without_mpi(amphib, env):
    assert amphib.run(*SMALL, env=env).stdout.startswith("Wrote out.h5")


def test_the_tasks_of_srun_with_a_terminal_refuse(amphib):
    assert "4 copies" in amphib.error(*SMALL, env={**srun_task(3, 4), **PTY})
    as_the_task = "sh", "-c", 'SLURM_TASK_PID=$$ exec "$@"', "sh"
    first = run(amphib, *as_the_task, PROGRAM, *SMALL, env={**srun_task(0, 4), **PTY}, code=2)
    assert "4 copies" in first.stderr
    assert not list(amphib.folder.iterdir())


@pytest.mark.parametrize("variable", ["ALPS_APP_PE", "PALS_RANKID", "PMI_ID"])
def test_copies_of_another_mpis_launcher_refuse_and_one_says_why(amphib, variable):
    assert "not one MPI job" in amphib.error(*SMALL, env={variable: "1"})
    assert "amphib" not in amphib.run(*SMALL, env={variable: "2"}, code=2).stderr
    assert not list(amphib.folder.iterdir())


@pytest.mark.skipif(not IS_HYDRA, reason="mpirun is not MPICH's")
def test_hydra_with_a_port_gives_one_job(amphib, town):
    printed = run(amphib, MPIRUN, "-pmi-port", "-n", 3, PROGRAM, *SOLVE, *town, "-o", "-").stdout
    assert json.loads(printed)["run"]["ranks"] == 3


@pytest.mark.parametrize("env, starts_mpi", [
    ({}, False),
    ({"AMPHIB_LAUNCHER": "auto"}, False),
    ({"AMPHIB_LAUNCHER": "mpi"}, True),
    ({"PALS_RANKID": "0"}, True),
    ({"ALPS_APP_PE": "0"}, True),
    ({"ALPS_APP_PE": "0", "AMPHIB_LAUNCHER": "none"}, False),
], ids=str)
def test_mpi_starts_when_a_launcher_or_the_user_asks(amphib, env, starts_mpi):
    """Open MPI and MPICH can each be made to say that they have started."""
    telling = {"OMPI_MCA_pml_base_verbose": "10", "MPIR_CVAR_DEBUG_SUMMARY": "1"}
    done = amphib.run(*SMALL, env={**env, **telling})
    assert any(word in done.stdout + done.stderr for word in ["pml", "MPICH", "netmod"]) == starts_mpi


@pytest.mark.parametrize("ranks", [None, 2])
def test_an_unknown_choice_of_launcher_is_one_error(amphib, ranks):
    message = amphib.error(*SMALL, ranks=ranks, env={"AMPHIB_LAUNCHER": "srun"})
    assert "auto, mpi or none, not 'srun'" in message


def test_help_leaves_a_rank_free_to_start_mpi_later(amphib):
    commands = [["--version"], ["--version"], ["--help"], ["solve", "--help"], ["--help-all"], SMALL]
    script = " && ".join(shlex.join(amphib.command(*words)) for words in commands)
    printed = run(amphib, MPIRUN, "-n", 2, "sh", "-c", script).stdout
    assert printed.startswith(2 * amphib.run("--version").stdout) and printed.count("Wrote out.h5") == 1


@pytest.mark.skipif(IS_HYDRA, reason="MPICH's mpirun binds only when it is told to")
@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="there is one core")
def test_a_notice_says_that_mpirun_left_cores_idle(amphib):
    assert "--bind-to none" in run(amphib, MPIRUN, "--bind-to", "hwthread", "-n", 1, PROGRAM, *SMALL).stderr
    assert "--bind-to" not in amphib.run(*SMALL, ranks=1).stderr


def test_ranks_in_their_own_user_namespaces_share_the_network(amphib, town):
    unshare = ["unshare", "--map-current-user"]
    if not shutil.which("unshare") or subprocess.run([*unshare, "true"], capture_output=True).returncode:
        pytest.skip("this system gives no user namespaces")

    def notices(**env):
        # The ranks may not read each other's memory, which MPI has to be told.
        return run(amphib, MPIRUN, "-n", 3, *unshare, PROGRAM, *SOLVE, *town,
                   env={"MPIR_CVAR_CH4_CMA_ENABLE": "0", "UCX_POSIX_USE_PROC_LINK": "n", **env}).stderr

    assert "own copy" not in notices()
    assert "--sharens" in notices(AMPHIB_SHARED_MEMORY_BYTES="1")
