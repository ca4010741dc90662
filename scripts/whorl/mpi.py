"""Starting and ending MPI for a program that does not. Its functions are found through libwhorl."""

import atexit
import ctypes
import itertools
import os
import sys
from typing import Protocol

from .errors import CaseError

THREAD_SERIALIZED = 2  # any thread may call, but one at a time; the same number in every MPI
# Open MPI adds such variables as it starts. A child process would take them for its own job's.
OPEN_MPI_PREFIXES = (b"OMPI_", b"ORTE_", b"PMIX_", b"OPAL_")
# Settings of Open MPI 4 for a process without a launcher; app/launcher.h gives the reasons.
ISOLATED, SESSION_FOLDERS = "OMPI_MCA_ess_singleton_isolated", "OMPI_MCA_orte_create_session_dirs"
LAUNCHERS_MARKS = (b"OMPI_COMM_WORLD_RANK", b"PMIX_RANK", b"SLURM_STEP_ID", b"FLUX_JOB_ID")


class Communicator(Protocol):
    """As mpi4py has them."""

    def py2f(self) -> int: ...


def _ask(library: ctypes.CDLL, question: str) -> bool:
    answer = ctypes.c_int()
    getattr(library, question)(ctypes.byref(answer))
    return bool(answer.value)


def has_ended(library: ctypes.CDLL) -> bool:
    return _ask(library, "MPI_Finalized")


def handle_of(library: ctypes.CDLL, comm: Communicator | None) -> ctypes.c_int | None:
    """What whorl_create_f() takes. Starts MPI if need be."""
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
    atexit.register(_end, library, os.getpid())


def mark_as_on_every_rank(error: BaseException) -> None:
    error.__dict__["_on_every_rank"] = True


def _end(library: ctypes.CDLL, process: int) -> None:
    """A rank that dies alone must not wait for the others: mpirun ends them if it just exits."""
    fatal = getattr(sys, "last_value", None)
    alone = fatal is not None and not getattr(fatal, "_on_every_rank", False)
    if os.getpid() == process and not alone and not has_ended(library):
        library.MPI_Finalize()
