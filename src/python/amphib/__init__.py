"""Influence maximization on two layers, with a proof of how close each plan is to the best possible.

    network = amphib.Network(networkx.karate_club_graph(), arc_probability="wc")
    plan = amphib.solve(network, users=3)
    plan.users, plan.spread.estimate, plan.guarantee.ratio

Keywords are the options of the `amphib` program, with _ for -.
"""

try:
    from ._core import version as __version__
except ImportError as error:
    if "libmpi" not in str(error):
        raise
    raise ImportError(
        f"Amphib needs the MPI library that it was built with, and cannot load it ({error}). "
        "On Debian, Open MPI is the package openmpi-bin; on a cluster, load its module") from None

from ._commands import compare, evaluate, sample, solve, sweep
from ._errors import Error, InputError, Notice, RunError
from ._learn import Learnt, learn
from ._network import Network, prepare
from ._results import Forecast, Record, Result, Sweep

__all__ = [
    "Error", "Forecast", "InputError", "Learnt", "Network", "Notice", "Record", "Result", "RunError", "Sweep",
    "__version__", "compare", "evaluate", "learn", "prepare", "sample", "solve", "sweep",
]
