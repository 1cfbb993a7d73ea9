"""prepare, generate and info, and network files as h5py and h5dump see and change them."""

import fcntl
import json
import shutil
import subprocess

import h5py
import numpy as np
import pytest

TEXT = ["--graph", "graph.csv", "--links", "links.csv"]
GENERATE = ["generate", "--users", 3000, "--arcs", "1e5", "--providers", 20, "--links", "4e4"]


@pytest.fixture
def small(amphib):
    amphib.write("graph.csv", "source,target,probability\nAl,Bob,0.5\nAl,Zoë,0.25\nBob,Zoë,1\nZoë,Al,1\n")
    amphib.write("links.csv", "provider,user,probability\n3,Al,0.5\n17,Bob,0.75\n17,Zoë,0.5\n")
    done = amphib.run("prepare", *TEXT, "-o", "small.h5")
    assert done.stdout == "Wrote small.h5: 3 users, 4 arcs, 2 providers, 3 links\n"
    return amphib.folder / "small.h5"


@pytest.fixture
def generated(amphib):
    amphib.run(*GENERATE, "-o", "generated.h5")
    return amphib.folder / "generated.h5"


def replace(file, name, values, **options):
    del file[name]
    file.create_dataset(name, data=values, **options)


def put(name, index, value):
    def change(file):
        file[name][index] = value
    return change


def attribute(name, value):
    return lambda file: file.attrs.create(name, value)


def test_the_documented_reader_finds_the_rows(amphib, small, root):
    example = (root / "docs" / "network-file.md").read_text().split("```python\n")[1].split("```")[0]
    names = {}
    exec(example.replace("network.h5", str(small)), names)
    assert names["influencers"] == {"Al": ["Zoë"], "Bob": ["Al"], "Zoë": ["Al", "Bob"]}
    with h5py.File(small) as file:
        assert file["graph/probabilities"][:].tolist() == [1, 0.5, 0.25, 1]
        assert file["audiences/links"][:].tolist() == [(0, 0.5), (1, 0.75), (2, 0.5)]
    dump = subprocess.run(["h5dump", small], capture_output=True, text=True, check=True).stdout
    assert '"amphib network"' in dump and "(0): 3, 17" in dump


@pytest.mark.parametrize("ranks", [None, 2, 5])
def test_info_is_the_same_from_text_and_from_the_file(amphib, small, ranks):
    info = amphib.json("info", small, ranks=ranks)
    assert info == amphib.json("info", *TEXT)
    assert info["network"] == {"users": 3, "arcs": 4, "providers": 2, "links": 3}
    expected = {"largest_in_degree": 2, "largest_out_degree": 2, "reciprocity": 0.5, "arc_weights": "per_arc",
                "largest_incoming_total": 1.25, "largest_audience": 2, "linked_users": 3}
    assert {name: info["statistics"][name] for name in expected} == expected


def test_info_speaks_and_writes(amphib, small):
    summary = amphib.run("info", small, "-o", "info.json").stdout
    assert "largest in 2 (Zoë), out 2 (Al)" in summary and "too much for --model lt" in summary
    assert json.loads((amphib.folder / "info.json").read_text())["network"]["arcs"] == 4
    assert "JSON only" in amphib.error("info", small, "-o", "info.csv")


def test_generate_and_prepare_give_the_same_bytes_on_any_ranks(amphib, generated):
    amphib.run(*GENERATE, "--threads", 1, "-o", "again.h5", ranks=3)
    amphib.run("prepare", generated, "-o", "copy.h5", ranks=2)
    for name in "again.h5", "copy.h5":
        assert (amphib.folder / name).read_bytes() == generated.read_bytes()


@pytest.mark.parametrize("command", [GENERATE, ["prepare", "generated.h5"]])
def test_probabilities_are_uniform_between_two_bounds(amphib, generated, command):
    amphib.run(*command, "--arc-probability", "uniform:0,0.1", "--link-probability", "uniform:0.25,0.75",
               "-o", "out.h5")
    with h5py.File(amphib.folder / "out.h5") as file, h5py.File(generated) as plain:
        assert (file["graph/sources"][:] == plain["graph/sources"][:]).all()
        arcs, links = file["graph/probabilities"][:], file["audiences/links"]["probability"]
    assert np.quantile(arcs, [0, 0.3, 1]) == pytest.approx([0, 0.03, 0.1], abs=0.001)
    assert np.quantile(links, [0, 0.3, 1]) == pytest.approx([0.25, 0.4, 0.75], abs=0.005)


@pytest.mark.parametrize("options, words", [
    ("--users 3 --arcs 1 --arc-probability normalized", "needs values"),
    ("--users 3 --arcs 1 --arc-probability uniform:0.1", "takes uniform:LOW,HIGH"),
    ("--users 0 --arcs 0", "--users must be from 1"),
    ("--users 3 --arcs 7", "--arcs must be at most 6"),
    ("--users 3 --arcs 1 --providers 2", "go together"),
    ("--users 3 --arcs 1 --providers 2 --links 7", "--links must be from 2 to 6"),
    ("--users 3 --arcs 1 --exponent 2", "--exponent must be"),
])
def test_generate_refuses_impossible_sizes(amphib, options, words):
    assert words in amphib.error("generate", *options.split(), "-o", "out.h5")
    assert not list(amphib.folder.iterdir())


@pytest.mark.parametrize("output, words", [
    ("missing/out.h5", "there is no folder"), ("-", "regular file"), ("/dev/stdout", "regular file"),
    (".", "it is a folder"), ("graph.csv", "would replace an input"),
])
def test_prepare_checks_its_output_before_it_reads(amphib, output, words):
    amphib.write("graph.csv", "")
    assert words in amphib.error("prepare", "--graph", "graph.csv", "-o", output)


@pytest.mark.parametrize("ranks", [None, 3])
def test_a_file_rewritten_with_chunks_and_other_types_is_the_same_network(amphib, generated, ranks):
    expected = amphib.json("info", generated)
    with h5py.File(generated, "r+") as file:
        replace(file, "graph/sources", file["graph/sources"][:].astype(np.int64), compression="gzip")
        replace(file, "graph/offsets", file["graph/offsets"][:].astype(">u4"))
        links = file["audiences/links"][:]
        columns = [links["probability"].astype(float), links["user"]]
        replace(file, "audiences/links", np.rec.fromarrays(columns, names="probability,user"))
        file.attrs["format"] = "amphib network"
        file.attrs["note"] = "extra attributes are ignored"
    assert amphib.json("info", generated, ranks=ranks, timeout=30) == expected


def test_a_file_changed_on_purpose_loads_without_its_checksums(amphib, small):
    with h5py.File(small, "r+") as file:
        sources = file["graph/sources"]
        assert file["checksums"][sources.attrs["checksum"]] == sources[:] @ (2 * np.arange(4) + 1)
        file["graph/probabilities"][:] = 0.5
        del file["checksums"]
    assert amphib.json("info", small)["statistics"]["mean_arc_probability"] == 0.5


DAMAGE = {
    "graph/offsets[2] is out of order": put("graph/offsets", 1, 3),
    "graph/offsets does not run from 0 to 4": put("graph/offsets", 3, 5),
    "row 2 of graph/sources points outside": put("graph/sources", 3, 3),
    "row 2 of graph/sources is not in strictly ascending": put("graph/sources", 3, 0),
    "row 1 of graph/sources has a self-loop": put("graph/sources", 1, 1),
    "graph/probabilities[1] is outside [0, 1]": put("graph/probabilities", 1, np.nan),
    "row 0 of audiences/links has a probability outside": put("audiences/links", 0, (0, 1.5)),
    "row 1 of subscriptions/links points outside": put("subscriptions/links", 1, (2, 0.75)),
    "audiences and subscriptions differ": put("subscriptions/links", 1, (1, 0.5)),
    "providers/numbers[1] is out of order": put("providers/numbers", 1, 3),
    "users/texts[2] is not UTF-8": put("users/texts/bytes", 8, 255),
    "users/texts[1] is empty or out of order": put("users/texts/offsets", 1, 3),
    "graph/probabilities does not match its checksum": put("graph/probabilities", 1, 0.75),
    "graph/probabilities is missing": lambda file: file.pop("graph/probabilities"),
    "audiences/offsets is missing": lambda file: file.pop("audiences"),
    "graph/sources has 4 values where": attribute("arcs", 10**12),
    "it claims 1000000000000 users": attribute("users", 10**12),
    "the attribute links is missing or is not a count": attribute("links", "many"),
    "arc_weights is not": attribute("arc_weights", "other"),
    "arc_probability is not a number": attribute("arc_weights", "constant"),
    "has network format 2, and this Amphib reads up to format 1": attribute("format_version", 2),
    "holds no Amphib network": lambda file: file.attrs.pop("format"),
    "graph/sources must be a one-dimensional array of integers": lambda file: replace(
        file, "graph/sources", [2.0, 0.0, 0.0, 1.0]),
    "a value out of range": lambda file: replace(file, "graph/sources", [2, -1, 0, 1]),
    "more than the file can hold": lambda file: replace(
        file, "graph/sources", None, shape=(10**12,), dtype="u4", chunks=(8,), compression="gzip"),
}


@pytest.mark.parametrize("words", DAMAGE)
def test_an_inconsistent_file_gets_one_error(amphib, small, words):
    with h5py.File(small, "r+") as file:
        DAMAGE[words](file)
    message = amphib.error("info", small, ranks=2 if len(words) % 4 == 0 else None, timeout=30)
    assert words in message and message.startswith(str(small))


@pytest.mark.parametrize("ranks", [None, 3])
def test_files_that_are_no_network(amphib, small, ranks):
    amphib.write("short.h5", small.read_bytes()[:-1])
    amphib.write("empty.h5", b"")
    for name, words in [("short.h5", "cut short"), ("empty.h5", "it is empty"), ("graph.csv", "with --graph"),
                        ("absent.h5", "No such file"), (".", "not a folder")]:
        assert words in amphib.error("info", name, ranks=ranks, timeout=30)


def test_a_lock_on_the_file_does_not_keep_it_from_being_read(amphib, small):
    with open(small) as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        assert amphib.json("info", small, ranks=2)["network"]["users"] == 3


def test_ranks_without_shared_memory_load_their_own_copies(amphib, generated):
    done = amphib.run("info", generated, "-o", "-", ranks=3, env={"AMPHIB_SHARED_MEMORY_BYTES": "100000"})
    assert json.loads(done.stdout) == amphib.json("info", generated)
    assert done.stderr.count("each rank holds its own copy") == 1


@pytest.mark.parametrize("other, words", [
    (None, "though not on every host: cannot read small.h5"),
    ("generated.h5", "small.h5 is not the same file for rank 1"),
])
def test_ranks_that_see_different_files(amphib, small, generated, other, words):
    (amphib.folder / "elsewhere").mkdir()
    if other:
        shutil.copy(amphib.folder / other, amphib.folder / "elsewhere" / "small.h5")
    second = [":", "-n", 2, "-wdir", amphib.folder / "elsewhere", *amphib.command("info", "small.h5")]
    assert words in amphib.error("info", "small.h5", *second, ranks=1, timeout=30)
