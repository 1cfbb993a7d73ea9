"""What a job asks of each rank and of the network between them, and tables that the ranks read in parts."""

import gzip

import pytest
from conftest import QUICK

RANKS = 3


def answer(result):
    return {key: value for key, value in result.items() if key != "run"}


def total(result, figure):
    return sum(phase[figure] for phase in result["run"]["phases"])


def test_calls_bytes_and_memory_as_the_users_grow_fourfold(amphib):
    runs = []
    for users in (250_000, 1_000_000):
        amphib.run("generate", "--users", users, "--arcs", 8 * users, "--providers", 100,
                   "--links", 2 * users, "-o", f"{users}.h5")
        solve = ["solve", f"{users}.h5", "--providers", 5, "--users", 100, "--threads", 1]
        alone = amphib.json(*solve)
        whole = amphib.json(*solve, ranks=4)
        sliced = amphib.json(*solve, "--layout", "partitioned", ranks=4)
        assert answer(whole) == answer(sliced) == answer(alone)
        assert total(whole, "collective_calls") <= 300
        assert total(sliced, "collective_calls") <= 2000
        runs.append((alone, sliced))
    (alone, sliced), (more_alone, more_sliced) = runs
    assert total(more_sliced, "collective_bytes") < 2 * total(sliced, "collective_bytes")

    def growth(few, many):
        return many["run"]["peak_memory_bytes"] - few["run"]["peak_memory_bytes"]

    assert growth(sliced, more_sliced) < growth(alone, more_alone) / 2


def test_64_ranks_run_a_small_job(amphib, town):
    reached = amphib.write("reached.txt", "".join(f"u{user}\n" for user in range(0, 300, 7)))
    solve = ["solve", *town, "--providers", 2, "--users", 5, "--threads", 1, "--no-explain", *QUICK,
             "--steps", 2, "--reached", reached]  # each step costs two exchanges among all ranks
    divided = amphib.json(*solve, "--layout", "partitioned", ranks=64)
    assert divided["run"]["ranks"] == 64
    assert answer(divided) == answer(amphib.json(*solve))


def test_a_dry_run_sizes_the_job_for_other_hosts(amphib):
    amphib.run("generate", "--users", 200_000, "--arcs", 4e6, "-o", "n.h5")

    def forecast(*more):
        return amphib.json("solve", "n.h5", "--users", 10, "--dry-run", *more, ranks=2)["forecast"]

    here, there = (forecast("--layout", "partitioned", *more) for more in ([], ["--hosts", 8]))
    assert (here["hosts"], here["hosts_per_copy"], there["hosts"], there["hosts_per_copy"]) == (1, 1, 8, 8)
    assert here["memory_bytes_per_host"] - there["memory_bytes_per_host"] > 0.75 * 4 * 4e6
    assert forecast("--hosts", 8)["hosts_per_copy"] == 1
    assert "needs --dry-run" in amphib.error("solve", "n.h5", "--users", 10, "--hosts", 8)


class TestLongTables:
    USERS = 30_000

    @pytest.fixture
    def solve(self, amphib):
        amphib.run("generate", "--users", self.USERS, "--arcs", 2 * self.USERS, "-o", "n.h5")
        return ["solve", "n.h5", "--users", 20, "--no-explain", *QUICK]

    def rows(self, cell=lambda user: f"{1 + user % 7}.5"):
        return ["user;cost;note", *(f"{user};{cell(user)};{'x' * 60}" for user in range(self.USERS))]

    @pytest.mark.parametrize("form", ["plain", "gzip", "repeats", "line breaks", "one mark decides"])
    def test_give_the_answer_of_one_rank(self, amphib, solve, form):
        rows = self.rows()
        if form in ("repeats", "gzip"):
            rows += [*rows[1:200], "stranger;1;x"]
        if form == "line breaks":
            rows[1:] = [row.replace("x" * 60, f'"\n1;9.5;{"x" * 60}"') for row in rows[1:]]
        if form == "one mark decides":
            rows = self.rows(lambda user: "2,5" if user == self.USERS - 1 else f"{1 + user % 7},500")
        text = "\n".join(rows).encode()
        path = amphib.write("costs.csv", gzip.compress(text, 0) if form == "gzip" else text)
        alone = amphib.json(*solve, "--user-costs", path)
        divided = amphib.json(*solve, "--user-costs", path, "--layout", "partitioned", ranks=RANKS)
        assert answer(divided) == answer(alone)

    @pytest.mark.parametrize("last", ["5;9.5;x", "29999;lots;x"])
    def test_give_the_error_of_one_rank(self, amphib, solve, last):
        command = [*solve, "--user-costs", amphib.write("costs.csv", "\n".join([*self.rows(), last]))]
        error = amphib.error(*command)
        assert str(self.USERS + 2) in error
        assert amphib.error(*command, ranks=RANKS).splitlines()[0] == error

    def test_belong_to_the_checkpoint_of_one_rank(self, amphib, solve):
        tables = ["--user-costs", amphib.write("costs.csv", "\n".join(self.rows())), "--checkpoint", "saved"]
        for option, heading in (("--audience", "value"), ("--segments", "segment")):
            text = "\n".join(self.rows(lambda user: 1 + user % 3)).replace("cost", heading)
            tables += [option, amphib.write(f"{heading}.csv", text)]
        alone = amphib.json(*solve, *tables)
        resumed = amphib.json(*solve, *tables, ranks=RANKS)
        assert resumed["run"]["resumed"]
        assert (resumed["users"], resumed["segments"]) == (alone["users"], alone["segments"])

    def test_of_ids_and_of_each_users_chance_are_those_of_one_rank(self, amphib, solve):
        def ids(name, users):
            return amphib.write(name, "user,note\n" + "".join(f"{user},{'x' * 60}\n" for user in users))

        seeds = range(1, self.USERS, 9)
        amphib.write("mine.txt", "".join(f"{user}\n" for user in seeds))
        reached = ["--reached", ids("reached.csv", [*range(0, self.USERS, 3), 0, 3, "stranger"])]
        solve += [*reached, "--exclude-users", ids("banned.csv", range(0, self.USERS, 2))]
        alone = amphib.json(*solve, "--checkpoint", "saved")
        assert {int(user) % 6 for user in alone["users"]} == {1, 5}
        assert answer(amphib.json(*solve, "--layout", "partitioned", ranks=RANKS)) == answer(alone)
        assert amphib.json(*solve, "--checkpoint", "saved", ranks=2)["run"]["resumed"]
        for ending in ("csv", "gexf"):
            evaluate = ["evaluate", "n.h5", "--solution", "mine.txt", *reached, "--relative-error", 0.3,
                        "--no-explain", "--per-user"]
            amphib.run(*evaluate, f"alone.{ending}")
            amphib.run(*evaluate, f"divided.{ending}", "--layout", "partitioned", ranks=RANKS)
            written = (amphib.folder / f"divided.{ending}").read_bytes()
            assert written == (amphib.folder / f"alone.{ending}").read_bytes()
        rows = (amphib.folder / "divided.csv").read_text().splitlines()[1:]
        assert [int(row.split(",")[0]) for row in rows] == list(range(self.USERS))
        assert [row for row in rows if row.endswith(",1")] == [f"{user},,1,1" for user in seeds]
