"""prepare within a memory limit. tests/files/conversion_test.cpp has the formats and the rules."""

import gzip
import json
import os
import signal
import subprocess

import numpy as np
import pytest
from batch_jobs import Running, send, unnamed_bytes

ARCS = 3_000_000
MIB = 1 << 20


@pytest.fixture(scope="module")
def graph(tmp_path_factory):
    """Rows of two ids of five digits, which take 24 MB as pairs of integers."""
    text = np.random.default_rng(1).integers(ord("1"), ord("9") + 1, (ARCS, 12), np.uint8)
    text[:, 5], text[:, 11] = ord(" "), ord("\n")
    path = tmp_path_factory.mktemp("large") / "graph.txt"
    path.write_bytes(text.tobytes())
    return path


@pytest.fixture
def scratch(amphib):
    (amphib.folder / "scratch").mkdir()
    return amphib.folder / "scratch"


def tight(graph, ranks=None):
    limit = "24M" if ranks in (None, 1) else f"{30 * ranks}M"
    return ("prepare", "--graph", graph, "--directed", "--memory-limit", limit, "--scratch", "scratch",
            "--threads", 1)


def files_in(folder):
    return {path.name for path in folder.rglob("*") if path.is_file()} - {"running.log"}


def test_the_file_is_the_same_within_a_limit_and_on_any_ranks(amphib, graph, scratch):
    whole = amphib.run("prepare", "--graph", graph, "--directed", "-o", "whole.h5")
    for ranks in (None, 2, 3):
        done = amphib.run(*tight(graph, ranks), "-o", "tight.h5", ranks=ranks)
        assert done.stdout == whole.stdout.replace("whole", "tight")
        assert (amphib.folder / "tight.h5").read_bytes() == (amphib.folder / "whole.h5").read_bytes()
    assert files_in(amphib.folder) == {"whole.h5", "tight.h5"}


def test_the_limit_is_kept(amphib, graph, scratch):
    def peak(*arguments):
        command = ["time", "--format=%M", *amphib.command(*arguments, "-o", "out.h5")]
        done = subprocess.run(command, cwd=amphib.folder, capture_output=True, text=True, check=True)
        return int(done.stderr.split()[-1]) * 1024

    if peak("prepare", "--graph", amphib.write("tiny.txt", "1 2\n")) > 18 * MIB:
        pytest.skip("this build takes more memory before it reads a row, as under a sanitizer")
    assert peak(*tight(graph)) <= 24 * MIB < peak("prepare", "--graph", graph, "--directed")


@pytest.mark.parametrize("ranks", [None, 2])
def test_a_scratch_file_that_cannot_grow_is_one_error(amphib, graph, scratch, ranks):
    earlier = amphib.write("out.h5", "earlier")
    command = amphib.command(*tight(graph, ranks), "-o", "out.h5", ranks=ranks)
    done = subprocess.run(["prlimit", f"--fsize={10 * MIB}", *command], cwd=amphib.folder, text=True,
                          capture_output=True, stdin=subprocess.DEVNULL, timeout=120,
                          env={**os.environ, "OMPI_MCA_btl_sm_segment_size": str(4 * MIB)})  # under the limit
    assert done.returncode == 1 and done.stderr.count("amphib: error: ") == 1
    assert "cannot write scratch data in the folder scratch" in done.stderr
    assert earlier.read_text() == "earlier" and files_in(amphib.folder) == {"out.h5"}


@pytest.mark.parametrize("ranks, number",
                         [(None, signal.SIGKILL), (None, signal.SIGTERM), (2, signal.SIGKILL)])
def test_a_kill_leaves_nothing(amphib, graph, scratch, ranks, number):
    os.mkfifo(amphib.folder / "links")  # nobody writes to it, so the job cannot end first
    with Running(amphib, *tight(graph, ranks), "--links", "links", "-o", "out.h5", ranks=ranks) as job:
        last = job.ranks()[job.size - 1]
        job.until(lambda: unnamed_bytes(last, scratch) > MIB, "scratch data")
        send(last, number)
        assert job.end() != 0
    assert files_in(amphib.folder) == set()


def test_ids_that_do_not_fit_are_refused(amphib, scratch):
    amphib.write("ids.txt", "".join(f"user-{i} user-{i + 1}\n" for i in range(300_000)))
    message = amphib.error(*tight("ids.txt"), "-o", "out.h5", code=1)
    assert message.startswith("the ids of the users must be in memory") and "--memory-limit" in message
    assert files_in(amphib.folder) == {"ids.txt"}


def test_a_network_file_takes_no_limit(amphib):
    assert "are for text input" in amphib.error("prepare", "in.h5", "--memory-limit", "1G", "-o", "out.h5")


@pytest.fixture
def export(amphib):
    """A table as Spark leaves it, and the same rows in one file."""
    parts = ["".join(f"u{(7 * row + part) % 40},u{row % 31}\n" for row in range(60)) for part in range(5)]
    (amphib.folder / "export").mkdir()
    for number, rows in enumerate(["", *parts]):
        text = ("target,source\n" + rows).encode()
        path = amphib.folder / "export" / f"part-{number}.csv{'.gz' * (number % 2)}"
        path.write_bytes(gzip.compress(text) if number % 2 else text)
    for mark in "_SUCCESS", ".part-1.csv.gz.crc", "part-2.csv.crc":
        amphib.write(f"export/{mark}", "crc\0")
    amphib.write("whole.csv", "target,source\n" + "".join(parts))
    return [f"export/part-{number}.csv{'.gz' * (number % 2)}" for number in range(6)]


def test_an_export_gives_the_network_of_its_rows(amphib, export):
    amphib.run("prepare", "--graph", "whole.csv", "-o", "whole.h5")
    repeated = [word for path in export for word in ("--graph", path)]
    for graph, ranks in (["--graph", "export"], 3), (["--graph", "export/part-*"], None), (repeated, 2):
        amphib.run("prepare", *graph, "-o", "parts.h5", ranks=ranks)
        assert (amphib.folder / "parts.h5").read_bytes() == (amphib.folder / "whole.h5").read_bytes()
    assert "would replace an input" in amphib.error("prepare", "--graph", "export", "-o", export[0])


def test_a_campaign_knows_each_of_its_files(amphib, export):
    amphib.write("campaign.toml", 'graph = ["whole.csv", "export"]\nusers = 2\n')
    amphib.run("solve", "--campaign", "campaign.toml", "-o", "plan.json")
    files = json.loads((amphib.folder / "plan.json").read_text())["campaign"]["graph"]
    assert [file["path"] for file in files] == ["whole.csv", "export"]
    assert amphib.json("info", "--campaign", "plan.json")["network"]["users"] == 40
    amphib.write("export/part-2.csv", "target,source\nu1,u2\n")
    assert "export, which has changed since" in amphib.error("info", "--campaign", "plan.json")


def test_rank_0_works_alone_if_another_cannot_see_the_output(amphib, export):
    (amphib.folder / "elsewhere").mkdir()
    command = ["prepare", "--graph", "whole.csv", "-o", "/proc/self/cwd/out.h5"]  # each rank's own folder
    second = [":", "-n", 1, "-wdir", amphib.folder / "elsewhere", *amphib.command(*command)]
    assert "rank 0 does all the work" in amphib.run(*command, *second, ranks=1, timeout=30).stderr
    assert amphib.json("info", "out.h5")["network"]["users"] == 40
