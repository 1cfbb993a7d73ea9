"""Fixtures for the package that Python finds: an installed one, or that in PYTHONPATH=build/python."""

import json
import os
import random
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy
import pytest

import amphib

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(amphib._core.__file__).parent / "bin" / "amphib"
JOB = {"providers": 2, "users": 6, "target_ratio": 0.3}  # the first round of samples reaches this

os.environ.setdefault("OMPI_MCA_mpi_yield_when_idle", "1")

draw = random.Random(1)
PAIRS = sorted({(int(200 * draw.random() ** 2), user) for user in range(200) for _ in range(4)})
# Enough are mutual that no form needs to state its direction.
ARCS = [(a, b, round(draw.uniform(0.01, 0.2), 3))
        for a, b in sorted({*PAIRS, *((b, a) for a, b in PAIRS[::12])}) if a != b]
LINKS = [(provider, user, round(draw.uniform(0.05, 1), 3))
         for provider in range(8) for user in draw.sample(range(200), 20 + 5 * provider)]


def pytest_configure(config):
    config.addinivalue_line("filterwarnings", "ignore::amphib.Notice")


def answer(result):
    """All of a JSON result that must not differ between two runs of a job, wherever its input came from."""
    document = result if isinstance(result, dict) else result.to_dict()
    return {name: list(map(answer, value)) if name == "cells" else value for name, value in document.items()
            if name not in ("run", "campaign", "notices")}


def flags(keywords):
    return [word for name, value in keywords.items() for word in ("--" + name.replace("_", "-"), value)]


def output_of(*command):
    """`timeout` ends mpirun with a signal that it passes on to its ranks."""
    done = subprocess.run(["timeout", "300", *map(str, command)], capture_output=True, encoding="utf-8",
                          stdin=subprocess.DEVNULL)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def program(*arguments):
    return json.loads(output_of(PROGRAM, *arguments, "-o", "-"))


def python(script, ranks=None):
    """Runs a script in a new interpreter, where it can import the modules of this folder."""
    Path("script.py").write_text(f"import sys; sys.path.append({str(Path(__file__).parent)!r})\n"
                                 + textwrap.dedent(script), encoding="utf-8")
    launcher = [] if ranks is None else [ROOT / "launch/mpirun.sh", "-n", ranks]
    return output_of(*launcher, sys.executable, "script.py")


def write_rows(name, rows):
    Path(name).write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))
    return name


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def files():
    """The program's options for ARCS and LINKS."""
    return ["--graph", write_rows("arcs.txt", ARCS), "--links", write_rows("links.txt", LINKS)]


@pytest.fixture(scope="session")
def town():
    return amphib.Network(numpy.array(ARCS), LINKS)


@pytest.fixture(scope="session")
def plan(town):
    return amphib.solve(town, **JOB)
