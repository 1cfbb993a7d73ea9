"""The installed program, library, man page and completion, the Debian package, and the example."""

import os
import shutil
import subprocess

import pytest

from conftest import PROGRAM, ROOT

BUILD = PROGRAM.parent


def output_of(*command, **options):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, timeout=300,
                          **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    output_of("cmake", "--install", BUILD, "--prefix", folder)
    return folder


def test_another_project_solves_on_sub_communicators(prefix, tmp_path):
    output_of("cmake", "-S", prefix / "share/doc/amphib/docs/examples", "-B", tmp_path,
              f"-DCMAKE_PREFIX_PATH={prefix}")
    output_of("cmake", "--build", tmp_path)
    lines = sorted(output_of(ROOT / "launch/mpirun.sh", "-n", 4, tmp_path / "two_models").splitlines())
    assert [line.rpartition(" ")[0] for line in lines] == ["ic: Blog and Bob reach", "lt: Blog and Bob reach"]
    # Bob is won with chance 0.8, then Carol with 0.5, and Dan with 0.625 (ic) or 0.75 (lt).
    assert [float(line.split()[-1]) for line in lines] == pytest.approx([1.7, 1.8], rel=0.02)


def test_the_soname_is_that_of_this_minor_version(prefix):
    library, = prefix.glob("lib*/libamphib.so")
    major, minor, _ = output_of(PROGRAM, "--version").split()[1].split(".")
    assert f"soname: [libamphib.so.{major}.{minor}]" in output_of("readelf", "--dynamic", library)


@pytest.mark.skipif(not shutil.which("man"), reason="man is not installed")
def test_the_man_page_formats_without_a_warning(prefix):
    done = subprocess.run(["man", "--warnings", "-l", prefix / "share/man/man1/amphib.1"],
                          capture_output=True, encoding="utf-8",
                          env={**os.environ, "MANWIDTH": "100", "LC_ALL": "C.UTF-8"})
    if "has been minimized" in done.stdout:
        pytest.skip("this system has no working man")
    assert done.stderr == ""
    assert "AMPHIB SOLVE" in done.stdout and "--target-ratio R" in done.stdout


@pytest.mark.parametrize("typed, offered", [
    ("sw", ["sweep"]),
    ("solve --mod", ["--model"]),
    ("solve --model ''", ["ic", "lt"]),
    ("solve --graph fr", ["friends list.txt"]),
    ("solve --undirected fr", ["friends list.txt"]),
    ("solve --users ''", []),
])
def test_completion(prefix, tmp_path, typed, offered):
    (tmp_path / "friends list.txt").touch()
    script = f"""source {prefix}/share/bash-completion/completions/amphib
        COMP_WORDS=(amphib {typed}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)); _amphib
        for word in "${{COMPREPLY[@]}}"; do echo "$word"; done"""
    assert output_of("bash", "-c", script, cwd=tmp_path).splitlines() == offered


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="dpkg-dev is not installed")
@pytest.mark.skipif("CONDA_PREFIX" in os.environ, reason="the libraries may not be Debian's")
def test_the_debian_package_names_what_it_needs(tmp_path):
    output_of("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path)
    package, = tmp_path.glob("amphib_*.deb")
    depends = output_of("dpkg-deb", "--field", package, "Depends")
    assert all(name in depends for name in ["openmpi-bin", "libopenmpi", "libboost-mpi"])
    output_of("dpkg-deb", "--extract", package, tmp_path / "root")
    assert output_of(tmp_path / "root/usr/bin/amphib", "--version") == output_of(PROGRAM, "--version")
