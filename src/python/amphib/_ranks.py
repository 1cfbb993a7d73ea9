"""The processes that share a call."""

import os
import pickle
import sys
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

from . import _core
from ._errors import InputError

T = TypeVar("T")


class Ranks:
    """Those of an mpi4py communicator, or with None this process alone."""

    def __init__(self, comm: Any = None) -> None:
        self._comm = comm
        self._process = os.getpid()
        self._thread = threading.get_ident()
        self.alone = comm is None
        self.is_first = True
        if self.alone:
            return
        mpi = sys.modules.get("mpi4py.MPI")
        if mpi is None or not isinstance(comm, mpi.Intracomm):
            raise InputError(f"comm must be an mpi4py Intracomm, such as MPI.COMM_WORLD, not {comm!r}")
        ours, theirs = (text.split(",")[0].splitlines()[0].strip("\0")
                        for text in (_core.mpi_library(), mpi.Get_library_version()))
        if ours != theirs:
            raise InputError(f"comm is of {theirs}, but Amphib uses {ours}; build both with one MPI library")
        self.handle()
        if mpi.Query_thread() < mpi.THREAD_SERIALIZED:
            raise InputError("comm needs MPI's thread level 'serialized' or 'multiple', as Amphib works in "
                             "a thread of its own; leave mpi4py.rc.thread_level as it is")
        self.is_first = comm.Get_rank() == 0

    def handle(self) -> int | None:
        """The communicator as the engine takes it. Checks what would otherwise abort the process."""
        if self.alone:
            return None
        if os.getpid() != self._process:
            raise InputError("this network has comm, and MPI does not survive fork; for multiprocessing, "
                             "make the network without comm")
        if threading.get_ident() != self._thread:
            raise InputError("this network has comm, whose ranks must make their calls in one order; use it "
                             "from the thread that made it, or give each thread a network on comm.Dup()")
        mpi = sys.modules["mpi4py.MPI"]
        if not mpi.Is_initialized() or mpi.Is_finalized():
            raise InputError("comm cannot be used before MPI.Init or after MPI.Finalize")
        if self._comm == mpi.COMM_NULL:
            raise InputError("comm is null or has been freed")
        return int(self._comm.py2f())

    def from_first(self, work: Callable[[], T]) -> T:
        """Runs `work` on rank 0. Every rank returns its value or raises its exception, so none hangs."""
        if self.handle() is None:
            return work()
        if not self.is_first:
            value, failure = pickle.loads(self._comm.bcast(None))
            if failure is not None:
                raise failure
            return cast(T, value)
        try:
            mine = work()
            packed = _packed(mine)
        except BaseException as error:
            self._comm.bcast(_packed_failure(error))
            raise
        self._comm.bcast(packed)
        return mine


def _packed(value: object) -> bytes:
    try:
        return pickle.dumps((value, None))
    except (pickle.PicklingError, TypeError, AttributeError) as error:
        raise InputError(f"with comm, ids must be objects that pickle: {error}") from error


def _packed_failure(error: BaseException) -> bytes:
    try:
        packed = pickle.dumps((None, error))
        pickle.loads(packed)
        return packed
    except Exception:
        return pickle.dumps((None, InputError(f"on rank 0: {error!r}")))
