"""Python's side of a call into the library: its exceptions, signals, warnings and progress.

An exception cannot pass through C. So whatever is raised during a call, by a user's function or by
a signal's handler, waits here until the library has stopped on every rank and returned.
"""

import ctypes
import errno
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FrameType
from typing import Any

from . import library, mpi, signals
from .errors import BlowUp, CaseError, CaseWarning, Error
from .turn import TURN

STOP_SIGNALS = (signal.SIGTERM, signal.SIGUSR1)
USUAL_SIGNALS = (signal.SIGINT, *STOP_SIGNALS, signal.SIGUSR2, signal.SIGHUP, signal.SIGALRM)
ERRORS = {library.BAD_INPUT: CaseError, library.BLOW_UP: BlowUp}
PACKAGE = str(Path(__file__).parent)
ROOM_FOR_TRACEBACK = 900  # bytes, in the message that other ranks get


class Relay:
    def __init__(self, solver_library: ctypes.CDLL) -> None:
        self.on_progress: Callable[[str], object] | None = None
        self._library = solver_library
        self.on_note: Callable[[str], object] | None = None
        self.on_step: Callable[[], object] | None = None
        self._waiting: BaseException | None = None
        self._signal = 0
        self._depth = 0
        self._in_user_code = False
        self._message = ctypes.create_string_buffer(ROOM_FOR_TRACEBACK + 1)

    def connect(self, options: library.Options) -> library.Options:
        """The options must then live as long as the solver."""
        options.log = library.LogFunction(self._log)
        options.interrupted = library.InterruptedFunction(self._interrupted)
        return options

    def call(self, function: Callable[[], library.Status], stop_signals: bool = False) -> bool:
        """Raises what went wrong in `function`. False if it stopped early for another reason."""
        with TURN, self._holding_signals(stop_signals):
            status = function()
            cause = self._library.whorl_cause()
        if self._depth > 0 and self._signal:  # the signal is for the call that takes the steps
            error = None
        else:
            error, self._waiting, self._signal = self._waiting, None, 0
        error = error or _error_of(status, cause)
        if error is None:
            return bool(status.code == library.OK)
        if status.code not in (library.OK, library.ALONE):
            mpi.mark_as_on_every_rank(error)
        try:
            raise error
        finally:
            del error  # or its traceback would keep it, and the solver, alive

    def guard(self, function: Callable[[], object]) -> int | None:
        """Runs the user's code for the library, and gives the address of its failure's text."""
        outer = self._in_user_code
        try:
            self._in_user_code = True
            function()
            self._in_user_code = outer
        except BaseException as error:
            self._in_user_code = outer
            self._waiting, self._signal = error, 0
            text = "".join(traceback.format_exception(error)).strip().encode(errors="replace")
            self._message.value = b"\n" + text[1 - ROOM_FOR_TRACEBACK :]
            return ctypes.addressof(self._message)
        return None

    def _log(self, _context: int, _is_warning: bool, line: bytes) -> None:
        text, kind = line.decode(errors="replace"), self._library.whorl_line_kind()
        if kind == library.WARNING:
            warning = CaseWarning(text.removeprefix("warning: "))
            self.guard(lambda: warnings.warn(warning, stacklevel=levels_to_user()))
        elif show := self.on_progress if kind == library.PROGRESS else self.on_note:
            self.guard(lambda: show(text))

    def _interrupted(self, _context: int) -> int:
        if self.on_step:
            self.guard(self.on_step)
        if TURN.is_wanted_for_exit:
            self._waiting = self._waiting or SystemExit()
        if self._waiting is None:
            return 0
        return self._signal or -1

    @contextmanager
    def _holding_signals(self, stop_signals: bool) -> Iterator[None]:
        replaced = []
        if self._depth == 0 and threading.current_thread() is threading.main_thread():
            for number in USUAL_SIGNALS:
                handler = signal.getsignal(number)
                if callable(handler):
                    replaced.append(signals.Replacement(number, self._held(handler)))
                elif stop_signals and number in STOP_SIGNALS and signals.is_unhandled(number):
                    replaced.append(signals.Replacement(number, self._held(_exit_as_stopped)))
        outer, self._in_user_code = self._in_user_code, False
        self._depth += 1
        try:
            yield
        finally:
            self._depth -= 1
            self._in_user_code = outer
            for replacement in replaced:
                replacement.undo()

    def _held(self, handler: Callable[[int, Any], object]) -> Callable[[int, Any], None]:
        def hold(number: int, frame: FrameType | None) -> None:
            try:
                handler(number, frame)
            except BaseException as error:
                if self._signal == number == signal.SIGINT and self._in_user_code:
                    raise  # a second Ctrl-C frees a function that never returns
                if self._waiting is None:
                    self._waiting, self._signal = error.with_traceback(None), number

        return hold


def _error_of(status: library.Status, cause: int) -> BaseException | None:
    """A signal that reached another rank ends this one in the same way."""
    if status.code == library.OK or (status.code, cause) == (library.STOPPED, 0):
        return None
    if status.code == library.STOPPED:
        return KeyboardInterrupt() if cause == signal.SIGINT else SystemExit(library.STOPPED)
    error = CaseError if cause == errno.ENOENT else ERRORS.get(status.code, Error)
    return error(status.message.decode(errors="replace"))


def _exit_as_stopped(_number: int, _frame: FrameType | None) -> None:
    raise SystemExit(library.STOPPED)


def levels_to_user() -> int:
    """The stacklevel at which a warning points to the user's own line."""
    frame, level = sys._getframe(1), 1
    while frame.f_back and str(Path(frame.f_code.co_filename).parent) == PACKAGE:
        frame, level = frame.f_back, level + 1
    return level
