"""Fixtures that run the built program as a user would. AMPHIB names it; the default is build/amphib."""

import json
import os
import random
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("AMPHIB", ROOT / "build" / "amphib"))
IS_HYDRA = "HYDRA" in subprocess.run(["mpirun", "--version"], capture_output=True, text=True).stdout

# For tests that need some answer, not a tight one: the first round of samples reaches this.
QUICK = ["--target-ratio", 0.3]

# After a rank fails, mpirun would wait a second before it ends the others.
os.environ.setdefault("OMPI_MCA_odls_base_sigkill_timeout", "0")
# On a busy machine, a rank that spins takes the core from the rank that it waits for.
os.environ.setdefault("OMPI_MCA_mpi_yield_when_idle", "1")


class Amphib:
    """Runs amphib in a folder of its own. `ranks=None` is without mpirun."""

    def __init__(self, folder):
        self.folder = folder

    def command(self, *arguments, ranks=None):
        launcher = [] if ranks is None else [ROOT / "launch" / "mpirun.sh", "-n", ranks]
        return [str(word) for word in (*launcher, PROGRAM, *arguments)]

    def run(self, *arguments, ranks=None, code=0, timeout=120, env=None, stdin=""):
        """Returns the finished process, having checked its exit code unless `code` is None."""
        assert ranks is None or len(stdin) < 4096, "mpirun may crash on a long input; use a named pipe"
        command = self.command(*arguments, ranks=ranks)
        with subprocess.Popen(command, cwd=self.folder, env={**os.environ, **(env or {})},
                              stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                              encoding="utf-8", errors="surrogateescape") as process:
            try:
                stdout, stderr = process.communicate(stdin, timeout)
            except subprocess.TimeoutExpired:
                process.terminate()  # mpirun passes this on to its ranks, which SIGKILL would orphan
                try:
                    process.wait(10)
                finally:
                    process.kill()
                pytest.fail(f"no end after {timeout} s: {' '.join(command)}")
        assert code is None or process.returncode == code, f"{' '.join(command)}\n{stderr}"
        return subprocess.CompletedProcess(command, process.returncode, stdout, stderr)

    def json(self, *arguments, **options):
        """What the command writes with `-o -`."""
        return json.loads(self.run(*arguments, "-o", "-", **options).stdout)

    def error(self, *arguments, code=2, **options):
        """The message of a command that must fail, having checked that there is one and no other output."""
        done = self.run(*arguments, code=code, **options)
        assert done.stdout == ""
        assert done.stderr.count("amphib: error: ") == 1, done.stderr
        return done.stderr.partition("amphib: error: ")[2].strip()

    def write(self, name, content):
        """Writes text or bytes to a file in the folder, and returns its path."""
        path = self.folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path


@pytest.fixture
def amphib(tmp_path):
    return Amphib(tmp_path)


@pytest.fixture(scope="session")
def root():
    """The top of the source tree."""
    return ROOT


@pytest.fixture(scope="session")
def data():
    """The folder of real networks."""
    if not os.environ.get("AMPHIB_DATA"):
        pytest.skip("AMPHIB_DATA does not name the folder of real networks")
    return Path(os.environ["AMPHIB_DATA"]).resolve()


@pytest.fixture
def figure1(amphib):
    """The input options for the paper's Figure 1: Alice influences Bob, and Bob Carol; Bob reads the Blog."""
    amphib.write("figure1.txt", "Alice Bob\nBob Carol\n")
    amphib.write("figure1-links.txt", "Blog Bob\n")
    return ["--graph", "figure1.txt", "--links", "figure1-links.txt"]


@pytest.fixture
def town(amphib):
    """The input options for a seeded network of 300 users, u0 to u299, and 12 providers, p0 to p11."""
    draw = random.Random(1)
    arcs = {(int(300 * draw.random() ** 2), user) for user in range(300) for _ in range(4)}
    amphib.write("town.txt", "source target\n" + "".join(f"u{a} u{b}\n" for a, b in sorted(arcs) if a != b))
    amphib.write("town-links.txt", "".join(f"p{provider} u{user} {draw.uniform(0.05, 1):.3f}\n"
                                           for provider in range(12)
                                           for user in draw.sample(range(300), 20 + 5 * provider)))
    return ["--graph", "town.txt", "--links", "town-links.txt"]
