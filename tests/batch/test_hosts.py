"""Jobs across the hosts that hosts.sh makes."""

import json
import re
import signal
import statistics
import subprocess

import pytest
from batch_jobs import (GENERATE, JOBS, SAVING, SOLVE, Running, answer_of, ranks_under, resumed_answer_of,
                        send, status_of, wait_for)


class Hosts:
    """Starts mpirun on the first of three hosts, whose names begin with `kind`."""

    def __init__(self, amphib, root):
        self.amphib = amphib
        self.ssh = root / "tests" / "batch" / "on_host.sh"
        self.hostfile = root / "launch" / "cluster" / "hostfile"

    def command(self, *words, kind="node", ranks_each=1):
        hosts = f"--hostfile {self.hostfile}" if kind == "node" else "--host far1,far2,far3"
        mpirun = (f"exec mpirun {hosts} --map-by ppr:{ranks_each}:node --bind-to none --quiet "
                  f"--mca plm_rsh_agent {self.ssh} --mca plm_rsh_no_tree_spawn 1 --mca pml ob1 "
                  "--mca btl self,tcp --mca mpi_yield_when_idle 1")
        return [self.ssh, f"{kind}1", mpirun, *map(str, words)]

    def run(self, *words, code=0, **layout):
        with Running(self.amphib, command=self.command(*words, **layout)) as job:
            assert job.end(300) == code, job.output()
            return job.output()

    def solve(self, *arguments, **layout):
        self.run(*self.amphib.command(*arguments, "--threads", 1, "-o", "result.json"), **layout)
        return json.loads((self.amphib.folder / "result.json").read_text())


@pytest.fixture
def hosts(amphib, root):
    amphib.run(*GENERATE)
    return Hosts(amphib, root)


def test_the_hosts_have_their_own_names(hosts):
    assert sorted(hosts.run("hostname").split()) == ["node1", "node2", "node3"]


@pytest.mark.parametrize("method, ranks_each", zip(JOBS, [1, 2, 2, 1]))
def test_three_hosts_give_the_answer_of_one(amphib, hosts, method, ranks_each):
    result = hosts.solve(*JOBS[method], ranks_each=ranks_each)
    assert result["run"]["ranks"] == 3 * ranks_each
    assert answer_of(result) == answer_of(amphib.json(*JOBS[method]))


@pytest.mark.parametrize("method, ranks_each", zip(JOBS, [2, 1, 1, 2]))
def test_three_hosts_with_a_slice_each_give_the_same(amphib, hosts, method, ranks_each):
    command = *JOBS[method], "--arc-probability", "trivalency"
    assert answer_of(hosts.solve(*command, "--layout", "partitioned", ranks_each=ranks_each)) == answer_of(
        amphib.json(*command))


def test_a_network_that_no_host_can_hold_is_divided(amphib, hosts):
    amphib.run(*"generate --users 1e5 --arcs 3e7 --providers 40 --links 4e4 -o dense.h5".split())
    command = "solve", "dense.h5", "--providers", 3, "--users", 20, "--algorithm", "aim0"
    limit = "--memory-limit", "130M"
    refusal = hosts.run(*amphib.command(*command, *limit, "--layout", "replicated"), code=1)
    assert refusal.count("amphib: error: ") == 1 and "would fit with --layout partitioned" in refusal
    result = hosts.solve(*command, *limit)
    assert result["run"]["layout"] == "partitioned"
    assert result["run"]["peak_memory_bytes"] < 130 << 20
    assert result["users"]


def test_only_the_first_host_needs_the_text_files(amphib, hosts):
    (amphib.folder / "empty").mkdir()
    amphib.write("graph.txt", "".join(f"{user // 10} {user}\n" for user in range(1, 300)))
    command = "solve", "--graph", "graph.txt", "--directed", "--users", 5
    amphib.write("local.sh", '[ "$(hostname)" = node1 ] || cd empty\nexec "$@"\n')
    hosts.run("sh", "local.sh", *amphib.command(*command, *SAVING, "-o", "result.json"))
    assert answer_of(amphib.folder / "result.json") == answer_of(amphib.json(*command))
    assert not list((amphib.folder / "empty").iterdir())


@pytest.mark.parametrize("seed, words", [
    (None, "on node3 (rank 2), though not on every host"), (2, "not the same file for rank 2 on node3")])
def test_a_host_with_another_file_or_none_ends_the_job(amphib, hosts, seed, words):
    (amphib.folder / "other").mkdir()
    if seed:
        amphib.run(*GENERATE[:-1], "other/network.h5", "--seed", seed)
    amphib.write("local.sh", '[ "$(hostname)" != node3 ] || cd other\nexec "$@"\n')
    output = hosts.run("sh", "local.sh", *amphib.command(*SOLVE), code=2)
    assert output.count("amphib: error: ") == 1 and words in output


@pytest.mark.parametrize("loss", ["signal", "rank", "host"])
def test_a_job_that_is_stopped_or_loses_a_host_resumes_on_one(amphib, hosts, loss):
    command = JOBS["branching"]
    with Running(amphib, command=hosts.command(*amphib.command(*command, *SAVING))) as job:
        job.until((amphib.folder / "saved" / "checkpoint.previous").exists, "two checkpoints")
        ranks = ranks_under(1)
        if loss == "signal":
            job.process.send_signal(signal.SIGUSR1)
        if loss == "host":
            send(int(status_of(ranks[2])["PPid"]), signal.SIGKILL)
        if loss != "signal":
            send(ranks[2], signal.SIGKILL)
        code = job.end(30)
        assert code == 75 if loss == "signal" else code != 0, job.output()
        wait_for(lambda: not ranks_under(1), "the other ranks to end", 30)
    assert resumed_answer_of(amphib.json(*command, *SAVING)) == answer_of(amphib.json(*command))


def round_trip(kind):
    ping = "ip", "netns", "exec", f"{kind}1", "ping", "-c", "50", "-i", "0.02", f"{kind}2"
    replies = subprocess.run(ping, capture_output=True, text=True, check=True).stdout
    return statistics.median(map(float, re.findall(r"time=([\d.]+)", replies)))


def test_delay_changes_the_time_alone(amphib, hosts):
    print(f"\nround trip: {round_trip('node'):.2f} ms, with delay {round_trip('far'):.2f} ms")
    amphib.run(*"generate --users 2e4 --arcs 2e5 --providers 40 --links 4e4 -o network.h5".split())
    command = "solve", "network.h5", "--providers", 5, "--users", 50
    results = [hosts.solve(*command, kind=kind) for _ in range(3) for kind in ("node", "far")]
    assert all(answer_of(result) == answer_of(results[0]) for result in results)
    seconds = [result["run"]["seconds"]["solve"] for result in results]
    near, far = statistics.median(seconds[::2]), statistics.median(seconds[1::2])
    calls = sum(phase["collective_calls"] for phase in results[0]["run"]["phases"])
    print(f"{calls} collectives: {near:.2f} s, with delay {far:.2f} s, {far / near:.1f} times as long")
