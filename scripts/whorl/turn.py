"""The turn to call the library. MPI, HDF5 and FFTW's planner all take one thread at a time."""

import os
import threading

from .errors import Error

PATIENCE_AT_EXIT = 10  # seconds; a callback in a daemon thread may never return


class Turn:
    def __init__(self) -> None:
        self._lock = threading.RLock()
        self.is_wanted_for_exit = False
        self.is_lost = False  # to a thread that will not give it back

    def __enter__(self) -> None:
        if self.is_lost:
            raise Error(
                "another thread was in the middle of a simulation when this process was forked, or "
                "began to exit; start workers before that thread, or with the method 'spawn'"
            )
        self._lock.acquire()

    def __exit__(self, *_: object) -> None:
        self._lock.release()

    def take_for_exit(self) -> None:
        """Stops the work of a daemon thread, which would crash once MPI has ended."""
        self.is_wanted_for_exit = True
        self.is_lost = self.is_lost or not self._lock.acquire(timeout=PATIENCE_AT_EXIT)
        self.is_wanted_for_exit = False

    def note_fork(self) -> None:
        if self._lock.acquire(blocking=False):
            self._lock.release()
        else:
            self.is_lost = True


TURN = Turn()
os.register_at_fork(after_in_child=TURN.note_fork)
