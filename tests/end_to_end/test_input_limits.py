"""Files that are small and would grow without bound are refused by name, in little memory."""

import bz2
import gzip
import io
import lzma
import resource
import subprocess
import tarfile
import zipfile

import openpyxl
import pytest

MEMORY_CAP = 1 << 30
ROWS = b"1 2\n" * (1 << 20)


def zipped(files):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def tar_of_rows():
    entry = tarfile.TarInfo("edges.txt")
    entry.size = 1000 * len(ROWS)
    return gzip.compress(entry.tobuf()) + gzip.compress(ROWS) * 1000


def workbook(sheet, strings="<sst/>"):
    openpyxl.Workbook().save(empty := io.BytesIO())
    with zipfile.ZipFile(empty) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    return zipped({**parts, "xl/worksheets/sheet1.xml": sheet, "xl/sharedStrings.xml": strings})


def packed_again(times):
    return ROWS[:4] if times == 0 else gzip.compress(packed_again(times - 1))


EXPANDS, NESTED = "expands past the limit", "nested deeper than the limit"
BOMBS = {
    "gzip": (lambda: gzip.compress(ROWS) * 1000, EXPANDS),
    "bzip2": (lambda: bz2.compress(b"\n" * (1 << 22)) * 1000, EXPANDS),
    "xz": (lambda: lzma.compress(ROWS, preset=1) * 1000, EXPANDS),
    "gzip in gzip": (lambda: gzip.compress(gzip.compress(ROWS) * 1000), EXPANDS),
    "tar": (tar_of_rows, EXPANDS),
    "zip": (lambda: zipped({"edges.txt": ROWS * 12}), EXPANDS),
    "many layers": (lambda: packed_again(5), "packed more often than the limit"),
    "JSON": (lambda: gzip.compress(b"[[") + gzip.compress(b"0," * (1 << 21)) * 1000, EXPANDS),
    "JSON with ever new keys": (lambda: "".join(f'{{"k{i}": 1}}\n' for i in range(20000)),
                                "more keys than the limit"),
    "deep JSON": (lambda: "[" * 100000, NESTED),
    "deep GEXF": (lambda: "<gexf>" + "<a>" * 100000, NESTED),
    "deep Graphviz": (lambda: "digraph " + "{" * 100000, NESTED),
    "Graphviz all to all": (lambda: "digraph { {%s} -> {%s} }" % ((" ".join(map(str, range(30000))),) * 2),
                            EXPANDS),
    "deep sheet": (lambda: workbook("<a>" * 100000), NESTED),
    "entities in a sheet": (lambda: workbook('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'), "XML entity"),
    "one string in every cell": (
        lambda: workbook("<a>" + '<row><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row>' * 50000 + "</a>",
                         f"<sst><si><t>{'a' * 4000}</t></si><si><t>{'b' * 4000}</t></si></sst>"), EXPANDS),
    "a far row": (lambda: workbook('<sheetData><row r="9999999999"><c><v>1</v></c></row></sheetData>'),
                  "too many"),
    "an array without its value": (lambda: b"\x93NUMPY\1\0\x1e\0{'descr': '<i8', 'shape': (),}",
                                   "truncated"),
    "a vast array": (lambda: b"\x93NUMPY\1\0\x4c\0" + b"{'descr': '<i8', 'fortran_order': False, "
                     b"'shape': (99999999999, 2), }".ljust(0x4c), "shorter than its shape"),
}


@pytest.mark.parametrize("kind", BOMBS)
def test_a_file_past_a_limit_is_refused_under_a_memory_cap(amphib, kind):
    make, cause = BOMBS[kind]
    amphib.write("bomb", make())
    done = subprocess.run(amphib.command("info", "--graph", "bomb", "--threads", 1), cwd=amphib.folder,
                          capture_output=True, text=True, timeout=120,
                          preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA,
                                                                (MEMORY_CAP, MEMORY_CAP)))
    assert (done.returncode, cause in done.stderr) == (2, True), done.stderr


def test_a_file_that_expands_too_far_is_read_once_unpacked(amphib):
    amphib.write("edges.txt", ROWS * 12)
    assert amphib.json("info", "--graph", "edges.txt")["network"]["arcs"] == 1
