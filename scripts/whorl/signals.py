"""Replacing Python's handler of a signal for a while, without harm to one that C code has set.

A signal has two handlers. The system calls a C function, and Python's own C function then calls
the one that the module `signal` knows. faulthandler replaces only the first, and so does MPICH for
SIGUSR1. signal.getsignal() does not see that, and signal.signal() would erase it.

faulthandler's is there by the user's wish, so it stays in force. A library's steps aside for the
while, or the run would not stop with a checkpoint.
"""

import ctypes
import signal
from collections.abc import Callable
from functools import cache
from typing import Any

ROOM_FOR_SIGACTION = 512  # bytes; the struct's layout differs among systems, and is never read

_libc = ctypes.CDLL(None)
handler_in_c = ctypes.PYFUNCTYPE(ctypes.c_size_t, ctypes.c_int)(("PyOS_getsig", ctypes.pythonapi))


@cache
def _file_that_holds(address: int | None) -> int | None:
    """The address at which it was loaded: the second member of Dl_info."""
    facts = (ctypes.c_void_p * 4)()
    return facts[1] if _libc.dladdr(ctypes.c_void_p(address), facts) else None


def _is_handled_by_interpreter(number: int) -> bool:
    """Through the module `signal`, or by faulthandler."""
    interpreter = _file_that_holds(ctypes.cast(handler_in_c, ctypes.c_void_p).value)
    return _file_that_holds(handler_in_c(number)) == interpreter


def is_unhandled(number: int) -> bool:
    """By the user's program."""
    return signal.getsignal(number) == signal.SIG_DFL and not _is_handled_by_interpreter(number)


def _action_of(number: int) -> "ctypes.Array[ctypes.c_char]":
    action = ctypes.create_string_buffer(ROOM_FOR_SIGACTION)
    _libc.sigaction(number, None, action)
    return action


class Replacement:
    def __init__(self, number: int, handler: Callable[[int, Any], None]) -> None:
        self._number, self._handler = number, handler
        self._action, stays = _action_of(number), _is_handled_by_interpreter(number)
        self._replaced = signal.signal(number, handler)
        if stays:
            _libc.sigaction(number, self._action, None)
        self._in_c = handler_in_c(number)

    def undo(self) -> None:
        """Leaves in place any handler that a user's callback has set meanwhile."""
        number = self._number
        if signal.getsignal(number) is self._handler:
            action = self._action if handler_in_c(number) == self._in_c else _action_of(number)
            signal.signal(number, self._replaced)
            _libc.sigaction(number, action, None)
