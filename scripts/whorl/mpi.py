"""Starting and ending MPI for a program that does not. Its functions are found through libwhorl."""

import atexit
import ctypes
import itertools
import os
import sys
from importlib import import_module
from typing import Any, Protocol

from .errors import CaseError
from .turn import TURN

THREAD_SERIALIZED = 2  # any thread may call, but one at a time; the same number in every MPI
# Open MPI adds such variables as it starts. A child process would take them for its own job's.
OPEN_MPI_PREFIXES = (b"OMPI_", b"ORTE_", b"PMIX_", b"OPAL_")
# Settings of Open MPI 4 for a process without a launcher; app/launcher.h gives the reasons.
ISOLATED, SESSION_FOLDERS = "OMPI_MCA_ess_singleton_isolated", "OMPI_MCA_orte_create_session_dirs"
LAUNCHERS_MARKS = (b"OMPI_COMM_WORLD_RANK", b"PMIX_RANK", b"SLURM_STEP_ID", b"FLUX_JOB_ID")


class Communicator(Protocol):
    """As mpi4py has them."""

    def py2f(self) -> int: ...

    def Get_size(self) -> int: ...


class _Job:
    """What this process knows of its place among the others."""

    has_groups = False  # some simulation has had only part of the ranks
    is_forked_rank = False
    starter: tuple[ctypes.CDLL, int] | None = None  # the library and process that started MPI


def _world_of_mpi4py() -> Any:
    """None unless the program uses mpi4py, and MPI is running."""
    module = sys.modules.get("mpi4py.MPI")
    if module and module.Is_initialized() and not module.Is_finalized():
        return module.COMM_WORLD
    return None


def _has_several_ranks_in_mpi4py() -> bool:
    world = _world_of_mpi4py()
    return world is not None and world.Get_size() > 1


def _ask(library: ctypes.CDLL, question: str) -> bool:
    answer = ctypes.c_int()
    getattr(library, question)(ctypes.byref(answer))
    return bool(answer.value)


def handle_of(library: ctypes.CDLL, comm: Communicator | None) -> ctypes.c_int | None:
    """What whorl_create_f() takes. Starts MPI if need be."""
    if _Job.is_forked_rank:
        raise CaseError("a process forked from one of several ranks cannot run a simulation")
    started = _ask(library, "MPI_Initialized")
    if comm is None:
        if not started:
            _start(library)
        return None
    if not hasattr(comm, "py2f"):
        raise CaseError(f"comm is {comm!r}; it must be a communicator of mpi4py, or None")
    if not started:
        raise CaseError(
            "mpi4py uses another MPI library than Whorl; build it against the same one, with "
            "`pip install --force-reinstall --no-binary mpi4py mpi4py`"
        )
    if comm and (world := _world_of_mpi4py()):
        _Job.has_groups |= comm.Get_size() < world.Get_size()
    return ctypes.c_int(comm.py2f())


def _variables_of_process() -> set[bytes]:
    """os.environ does not show what C libraries have set."""
    table = ctypes.POINTER(ctypes.c_char_p).in_dll(ctypes.CDLL(None), "environ")
    entries = itertools.takewhile(bool, (table[i] for i in itertools.count()))
    return {entry.partition(b"=")[0] for entry in entries}


def _start(library: ctypes.CDLL) -> None:
    # As in the command: HDF5 then never shuts down, which it cannot after some failed writes.
    if hasattr(library, "H5dont_atexit"):
        library.H5dont_atexit()
        library.H5open()
    before = _variables_of_process()
    if before.isdisjoint(LAUNCHERS_MARKS) and os.environ.get(ISOLATED, "1") == "1":
        os.putenv(ISOLATED, "1")
        os.putenv(SESSION_FOLDERS, os.environ.get(SESSION_FOLDERS, "0"))
    library.MPI_Init_thread(None, None, THREAD_SERIALIZED, ctypes.byref(ctypes.c_int()))
    for name in _variables_of_process() - before:
        if name.startswith(OPEN_MPI_PREFIXES):
            os.unsetenv(name)
    _Job.starter = library, os.getpid()


def mark_as_on_every_rank(error: BaseException) -> None:
    error.__dict__["_on_every_rank"] = True


def _is_dying_alone() -> bool:
    """Of an exception that other ranks may not have. They could wait for this one anywhere.

    A rank that ends in any other way may have finished its share. The library fails those that go
    on to need it.
    """
    fatal = getattr(sys, "last_value", None)
    return fatal is not None and (_Job.has_groups or not getattr(fatal, "_on_every_rank", False))


@atexit.register
def _end() -> None:
    """MPI_Finalize() waits for the other ranks. Without it, mpirun ends them."""
    TURN.take_for_exit()
    if _is_dying_alone():
        if not _Job.is_forked_rank and _has_several_ranks_in_mpi4py():
            import_module("mpi4py.run").set_abort_status(1)
    elif _Job.starter:
        library, process = _Job.starter
        if os.getpid() == process and not _ask(library, "MPI_Finalized"):
            library.MPI_Finalize()


def _note_fork() -> None:
    """Without mpi4py, the library notices by itself."""
    _Job.is_forked_rank = _has_several_ranks_in_mpi4py()


os.register_at_fork(after_in_child=_note_fork)
