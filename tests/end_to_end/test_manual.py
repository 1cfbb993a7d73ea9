"""Runs the commands of the README and the tutorial, and checks the manual against the program."""

import gzip
import os
import re
import shutil
import subprocess

import pytest

from conftest import PROGRAM, ROOT

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]


def shell(script, folder):
    """Runs it as a reader would, with amphib on the PATH and an mpirun that suits any test machine."""
    prelude = f'mpirun() {{ "{ROOT}/launch/mpirun.sh" "$@"; }}\n'
    done = subprocess.run(["bash", "-euc", prelude + script], cwd=folder, capture_output=True,
                          encoding="utf-8", stdin=subprocess.DEVNULL, timeout=600,
                          env={**os.environ, "PATH": f"{PROGRAM.parent}:{os.environ['PATH']}",
                               "AMPHIB": str(PROGRAM), "AMPHIB_DEMO_FOLDER": str(folder / "demo")})
    assert done.returncode == 0, script + done.stderr
    return done.stdout


def lasting_lines(output):
    """Without the seconds and threads, which depend on the machine."""
    return re.sub(r"(?m)^Time +.* on (\d+ ranks?) of \d+ threads?$", r"Time on \1", output).splitlines()


def run_page(page, folder, skipped):
    """Runs each sh block, which must print the text after it. AMPHIB_REWRITE_MANUAL=1 updates that."""
    text = page.read_text(encoding="utf-8")
    blocks = re.findall(r"```sh\n(.*?)```\n(?:\n```text\n(.*?)```)?", text, re.DOTALL)
    assert any(shown for _, shown in blocks)
    for script, shown in blocks:
        printed = shell(re.sub(rf"^({skipped}).*\n", "", script, flags=re.MULTILINE), folder)
        printed = printed.replace(str(folder / "demo"), "build/demo")
        if shown and os.environ.get("AMPHIB_REWRITE_MANUAL"):
            before = f"{script}```\n\n```text\n"
            text = text.replace(before + shown, before + printed)
            page.write_text(text, encoding="utf-8")
        elif shown:
            assert lasting_lines(printed) == lasting_lines(shown), script


def test_the_readme(amphib, town):
    (amphib.folder / "launch").symlink_to(ROOT / "launch")
    amphib.write("friends.txt.gz", gzip.compress((amphib.folder / "town.txt").read_bytes()))
    amphib.write("follows.csv", (amphib.folder / "town-links.txt").read_text().replace(" ", ","))
    run_page(ROOT / "README.md", amphib.folder, skipped="tests/run.sh")  # which is what runs this test
    assert '"ranks": 2' in (amphib.folder / "demo/result.json").read_text()


def test_the_tutorial(tmp_path, data):
    for file in (data / "raw/hetrec-lastfm").glob("*.dat"):
        shutil.copy(file, tmp_path)
    with gzip.open(data / "logs/lastfm/actions.tsv.gz", "rt") as log:  # the first taggings, in seconds
        rows = [row.split() for row in log][1:]
    (tmp_path / "user_taggedartists-timestamps.dat").write_text(
        "userID\tartistID\ttagID\ttimestamp\n" + "".join(f"{u}\t{a}\t1\t{t}000\n" for u, a, t in rows))
    run_page(ROOT / "docs/tutorial.md", tmp_path, skipped="wget|unzip")


def test_the_reference_lists_every_option(amphib):
    reference = (ROOT / "docs/reference.md").read_text(encoding="utf-8")
    manual = amphib.run("--bash-completion").stdout
    commands = re.findall(r"^    ([a-z-]+)\)\n +options='(.*)'", manual, re.MULTILINE)
    assert commands
    for command, options in commands:
        assert f"`{command}`" in (ROOT / "docs/commands.md").read_text(encoding="utf-8")
        assert [option for option in options.split()[:-1] if not re.search(rf"{option}[ `]", reference)] == []


def prose_of(page):
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    def exists(name, anchor):
        target = page.parent / name if name else page
        return target.exists() and (not anchor or anchor in anchors_of(target))

    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose_of(page))
    assert [link for link in links if not exists(*link)] == []
