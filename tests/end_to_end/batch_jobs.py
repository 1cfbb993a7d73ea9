"""Jobs that run in the background, for tests that signal or kill them."""

import contextlib
import json
import os
import signal
import subprocess
import time
from pathlib import Path

# Small, but with providers so alike that little is pruned and the certificate has to branch.
GENERATE = "generate --users 500 --arcs 5e3 --providers 40 --links 4e3 --exponent 10 -o network.h5".split()
# Each passes many states that a checkpoint can hold, in under a second.
JOBS = {name: f"solve network.h5 {options}".split() for name, options in {
    "aim": "--providers 3 --users 10 --algorithm aim --alpha 2",
    "aim0": "--providers 3 --users 100 --algorithm aim0 --epsilon 0.06",
    "certified": "--providers 2 --users 100",
    "branching": "--providers 2 --users 50 --target-ratio 0.87",
}.items()}
SOLVE = JOBS["certified"]
ENDLESS = "solve network.h5 --providers 10 --users 10 --algorithm aim --alpha 8".split()
SAVING = "--checkpoint saved --checkpoint-interval 0.001".split()


def answer_of(result):
    """The part of a result, or of its file, that every complete run of one job must share."""
    if isinstance(result, Path):
        result = json.loads(result.read_text())
    assert result["run"]["complete"]
    return {name: value for name, value in result.items() if name != "run"}


def resumed_answer_of(result):
    """The same, of a run that must have started from a checkpoint."""
    if isinstance(result, Path):
        result = json.loads(result.read_text())
    assert result["run"]["resumed"]
    return answer_of(result)


def wait_for(condition, what, seconds=60, pause=0.001):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited {seconds} s for {what}"
        time.sleep(pause)
    return value


def status_of(process):
    """The fields of /proc/PROCESS/status; none if it has ended."""
    with contextlib.suppress(OSError):
        lines = Path(f"/proc/{process}/status").read_text().splitlines()
        fields = {name: value.strip() for name, _, value in (line.partition(":") for line in lines)}
        if not fields["State"].startswith("Z"):
            return fields
    return {}


def ranks_under(ancestor):
    """The live amphib processes that are `ancestor` or descend from it, by rank."""
    statuses = {int(name): status_of(name) for name in os.listdir("/proc") if name.isdigit()}
    ranks = {}
    for process, status in statuses.items():
        above = process
        while above != ancestor and statuses.get(above):
            above = int(statuses[above]["PPid"])
        if above != ancestor or status.get("Name") != "amphib":
            continue
        with contextlib.suppress(OSError):
            variables = Path(f"/proc/{process}/environ").read_bytes().split(b"\0")
            numbers = (entry.partition(b"=")[2] for entry in variables
                       if entry.startswith((b"PMIX_RANK=", b"PMI_RANK=")))
            ranks[int(next(numbers, 0))] = process
    return ranks


def drafts_in(folder):
    return list(folder.glob(".*.draft-*"))


def unnamed_bytes(process, folder):
    """The size of the files without a name that the process has open in the folder."""
    total = 0
    with contextlib.suppress(OSError):
        for link in Path(f"/proc/{process}/fd").iterdir():
            if link.readlink().parent == folder.resolve() and link.stat().st_nlink == 0:
                total += link.stat().st_size
    return total


class Running:
    """A command in the background, which does not outlive its `with` block."""

    def __init__(self, amphib, *arguments, ranks=None, command=None, env=None):
        self.log = amphib.folder / "running.log"
        self.size = ranks or 1
        with open(self.log, "w") as log:
            self.process = subprocess.Popen(
                command or amphib.command(*arguments, ranks=ranks), cwd=amphib.folder,
                env={**os.environ, **(env or {})}, stdin=subprocess.DEVNULL, stdout=log, stderr=log)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.process.poll() is None:
            for process in ranks_under(self.process.pid).values():
                send(process, signal.SIGKILL)
            self.process.terminate()
            self.process.wait(30)

    def output(self):
        return self.log.read_text()

    def until(self, condition, what):
        def holds():
            value = condition()
            assert value or self.process.poll() is None, f"the job ended before {what}:\n{self.output()}"
            return value
        return wait_for(holds, what)

    def ranks(self):
        """The process of each rank, once all have started."""
        def all_ranks():
            found = ranks_under(self.process.pid)
            return len(found) == self.size and found
        return self.until(all_ranks, "its ranks")

    def end(self, seconds=30):
        return self.process.wait(seconds)


def send(process, number):
    """False if the process had ended."""
    with contextlib.suppress(ProcessLookupError):
        os.kill(process, number)
        return True
    return False
