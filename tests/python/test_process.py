"""Amphib as a guest in the user's process: signals, threads, fork, MPI and missing packages."""

import json
import os
import re
import signal
import sys
import threading
import warnings
from pathlib import Path

import numpy
import pytest

import amphib
from conftest import JOB, PROGRAM, answer, flags, output_of, program, python
from forms import FORMS

ENDLESS = {"method": "forward", "relative_error": 1e-7, "time_limit": 100}


class Terminal:
    """Presses Ctrl-C once a progress bar shows, which takes Python code running during the call."""

    def __init__(self):
        self.text = ""

    def write(self, text):
        is_first, self.text = not self.text, self.text + text
        if is_first:
            os.kill(os.getpid(), signal.SIGINT)

    def flush(self):
        pass

    def isatty(self):
        return True


def test_long_work_shows_a_bar_and_stops_on_ctrl_c(town, plan, monkeypatch):
    terminal = Terminal()
    monkeypatch.setattr(sys, "stderr", terminal)
    with pytest.raises(KeyboardInterrupt):
        amphib.evaluate(town, plan, **ENDLESS)
    assert re.fullmatch(r"(\r\[[= ]+\] \d+ s.*)+\r +\r", terminal.text)
    for thread in threading.enumerate():
        if thread.name == "amphib":
            thread.join(30)
            assert not thread.is_alive()
    assert answer(amphib.solve(town, **JOB)) == answer(plan)


def test_threads_may_call_at_once(town, plan):
    answers = []
    threads = [threading.Thread(target=lambda: answers.append(answer(amphib.solve(town, **JOB))))
               for _ in range(3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert answers == [answer(plan)] * 3


def test_a_notice_can_be_made_an_error(town):
    with warnings.catch_warnings(), pytest.raises(amphib.Notice, match="audience names 1 id"):
        warnings.simplefilter("error")
        amphib.solve(town, **JOB, audience=[1, 2, -3])


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_multiprocessing_after_the_parent_has_used_threads(method, town, plan):
    town.save("town.h5")
    assert python(f"""
        import functools, multiprocessing, amphib
        if __name__ == "__main__":
            network = amphib.Network("town.h5")
            solve = functools.partial(amphib.solve, threads=2, **{JOB})
            solve(network)
            with multiprocessing.get_context("{method}").Pool(2) as pool:
                print([plan.users for plan in pool.map(solve, [network] * 2)])
        """) == f"{[plan.to_dict()['users']] * 2}\n"


def test_only_numpy_is_needed_and_mpi_is_not_started():
    assert python("""
        for name in ["scipy", "pandas", "networkx", "igraph", "mpi4py", "typing_extensions"]:
            sys.modules[name] = None
        import amphib, ctypes
        network = amphib.Network([(1, 2)], quiet=True)
        plan = amphib.solve(network, users=1)
        started = ctypes.c_int(1)
        ctypes.CDLL(amphib._core.__file__).MPI_Initialized(ctypes.byref(started))
        print(plan.users, started.value)
        for call in (plan.to_pandas, lambda: amphib.sample(network, 1)):
            try:
                call()
            except ImportError as error:
                print(error)
        """).splitlines() == ["[1] 0", "to_pandas needs pandas: pip install pandas",
                              "amphib.sample needs scipy: pip install scipy"]


def test_the_command():
    assert output_of(sys.executable, "-m", "amphib", "--version") == output_of(PROGRAM, "--version")
    assert amphib.__version__ in output_of(PROGRAM, "--version")


def test_three_ranks_give_the_programs_answer_from_each_form(files):
    python(f"""
        import json, amphib
        from mpi4py import MPI
        from forms import FORMS
        comm = MPI.COMM_WORLD
        plans = {{}}
        for name, form in FORMS.items():
            network = amphib.Network(*(form() if comm.rank == 0 else [None]), comm=comm, quiet=True)
            plan = amphib.solve(network, **{JOB})
            assert comm.allgather(plan.users) == [plan.users] * 3
            plans[name] = plan.to_dict()
        with open(f"{{comm.rank}}.json", "w") as file:
            json.dump(plans, file)
        """, ranks=3)
    expected = answer(program("solve", *files, *flags(JOB)))
    for rank in range(3):
        plans = json.loads(Path(f"{rank}.json").read_text())
        assert {name: answer(plan) for name, plan in plans.items()} == dict.fromkeys(FORMS, expected)
        assert plans["text"]["run"]["ranks"] == 3


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_every_rank_gets_each_outcome_and_goes_on(ranks, town, plan):
    python(f"""
        import os, signal, threading, time, numpy, pytest, amphib
        from mpi4py import MPI
        from conftest import ARCS, LINKS
        comm = MPI.COMM_WORLD.Dup()
        for graph in ([(1, None)], "absent.txt", [(1, 2, -1)]):
            with pytest.raises(amphib.InputError):
                amphib.Network(graph, comm=comm, arc_probability="file")
        network = amphib.Network(ARCS, LINKS, comm=comm, quiet=True)
        for keywords in ({{"user_costs": "absent.txt"}}, {{"model": "sir"}}, {{"include_users": [-1]}}):
            with pytest.raises(amphib.InputError):
                amphib.solve(network, **{JOB}, **keywords)
        plan = amphib.solve(network, **{JOB})

        comm.barrier()
        if comm.rank == comm.size - 1:
            def press_ctrl_c_during_the_call():
                while not any(thread.name == "amphib" for thread in threading.enumerate()):
                    time.sleep(0.01)
                threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
            threading.Thread(target=press_ctrl_c_during_the_call).start()
        with pytest.raises(KeyboardInterrupt):
            amphib.evaluate(network, plan, **{ENDLESS})

        plan.save(f"plan{{comm.rank}}.json")
        numpy.save(f"sets{{comm.rank}}", amphib.sample(network, 1000).toarray())
        child = os.fork()
        if child == 0:
            try:
                amphib.solve(network, **{JOB})
            except amphib.InputError as error:
                os._exit("fork" not in str(error))
            os._exit(2)
        assert os.waitpid(child, 0)[1] == 0
        comm.Free()
        with pytest.raises(amphib.InputError, match="freed"):
            amphib.solve(network, **{JOB})
        """, ranks=ranks)
    assert [path.name for path in Path().glob("plan*")] == ["plan0.json"]
    assert answer(json.loads(Path("plan0.json").read_text())) == answer(plan)
    for rank in range(ranks):
        assert (numpy.load(f"sets{rank}.npy") == amphib.sample(town, 1000).toarray()).all()
