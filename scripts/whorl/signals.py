"""Replacing Python's handler of a signal for a while, without harm to one that C code has set.

A signal has two handlers. The system calls a C function, and Python's own C function then calls
the one that the module `signal` knows. faulthandler and other libraries replace only the first.
signal.getsignal() does not see that, and signal.signal() would erase it.
"""

import ctypes
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

ROOM_FOR_SIGACTION = 512  # bytes; the struct's layout differs among systems, and is never read

_sigaction = ctypes.CDLL(None).sigaction
_handler_in_c = ctypes.PYFUNCTYPE(ctypes.c_size_t, ctypes.c_int)(("PyOS_getsig", ctypes.pythonapi))


def is_unhandled(number: int) -> bool:
    return bool(_handler_in_c(number) == signal.SIG_DFL and signal.getsignal(number) is not None)


@contextmanager
def _keeping_handler_in_c(number: int, wanted: bool) -> Iterator[None]:
    action = ctypes.create_string_buffer(ROOM_FOR_SIGACTION)
    saved = wanted and _sigaction(number, None, action) == 0
    yield
    if saved:
        _sigaction(number, action, None)


class Replacement:
    def __init__(self, number: int, handler: Callable[[int, Any], None]) -> None:
        self._number, self._handler = number, handler
        self._was_handled = not is_unhandled(number)
        with _keeping_handler_in_c(number, self._was_handled):
            self._replaced = signal.signal(number, handler)
        self._in_c = _handler_in_c(number)

    def undo(self) -> None:
        """Leaves in place any handler that a user's callback has set meanwhile."""
        if signal.getsignal(self._number) is self._handler:
            foreign = self._was_handled or _handler_in_c(self._number) != self._in_c
            with _keeping_handler_in_c(self._number, foreign):
                signal.signal(self._number, self._replaced)
