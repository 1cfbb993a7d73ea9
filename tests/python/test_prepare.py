"""amphib.prepare writes what the program does."""

from pathlib import Path

import pytest

import amphib
from conftest import ARCS, PROGRAM, output_of


def test_the_file_is_the_programs(files):
    output_of(PROGRAM, "prepare", *files, "--undirected", "--link-probability", "uniform",
              "--arc-probability", "file", "-o", "theirs.h5")
    size = amphib.prepare(files[1], files[3], output=Path("ours.h5"), undirected=True,
                          link_probability="uniform", arc_probability="file", memory_limit="24M", scratch=".")
    assert Path("ours.h5").read_bytes() == Path("theirs.h5").read_bytes()
    assert size == amphib.Network("ours.h5").size


def test_bad_calls(files):
    with pytest.raises(amphib.InputError, match="graph must be the path of a text file"):
        amphib.prepare(ARCS, output="out.h5")
    with pytest.raises(amphib.InputError, match="scratch: no file can be made in the folder absent"):
        amphib.prepare(files[1], output="out.h5", scratch="absent")
    with pytest.raises(amphib.RunError, match="memory_limit allows 2 MiB"):
        amphib.prepare(files[1], output="out.h5", memory_limit="2M")
    assert not Path("out.h5").exists()
