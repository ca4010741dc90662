"""One solver of the library, which lives as long as this object."""

import ctypes
import itertools
import os
import weakref
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from . import library, mpi
from .arrays import Array
from .relay import Relay
from .turn import TURN, Turn


class Solver:
    pointer = ctypes.c_void_p()  # of an object that was never made whole

    # By the context that the library gives to the user's functions, which a copy shares.
    by_context: ClassVar["weakref.WeakValueDictionary[int, Solver]"] = weakref.WeakValueDictionary()

    def __init__(
        self, options: library.Options, source: "mpi.Communicator | Solver | None", precision: str
    ) -> None:
        """Reads the case on the communicator `source`, or copies that solver."""
        self.pointer = pointer = ctypes.c_void_p()
        self.library = library.load(precision)
        self.relay = Relay(self.library)
        self.context = options.context = id(self)
        self.by_context[self.context] = self
        self.kept: list[object] = [self.relay.connect(options)]  # the functions that C may call
        self.simulation: Callable[[], Any] = lambda: None  # a weak reference
        self.points: Any = None  # of the grid, once they have been asked for
        self._process = os.getpid()
        self._dtype = np.dtype(precision)
        if isinstance(source, Solver):
            self.kept += source.kept[1:]
            source.do("copy", options, pointer)
            self.relay.call(library.Status)  # raises what its own log has run into
            return
        with TURN:
            handle = mpi.handle_of(self.library, source)
        self.relay.call(lambda: self.library.whorl_create_f(handle, options, pointer))

    def __del__(self, turn: Turn = TURN, process: Callable[[], int] = os.getpid) -> None:
        """A forked copy must leave alone what it shares with the original.

        The defaults keep what is needed here when Python, as it ends, has emptied this module.
        """
        if self.pointer and self._process == process() and not turn.is_lost:
            with turn:
                self.library.whorl_destroy(self.pointer)

    def ask(self, name: str, *arguments: object) -> Any:
        """The result of whorl_NAME(), as it is."""
        return getattr(self.library, f"whorl_{name}")(self.pointer, *arguments)

    def do(self, name: str, *arguments: object) -> bool:
        """Calls a whorl_NAME() that returns a status, and raises its failure."""
        return self.relay.call(lambda: self.ask(name, *arguments))

    def coordinates(self, truncated: bool = False) -> dict[str, Array]:
        """Of this rank's points along z, y and x, on the run's grid or on output.snapshot_n's."""
        grid = self.ask("truncated_grid" if truncated else "grid").contents
        x, y, z = (np.array(grid.coordinate[axis][: grid.n[axis]]) for axis in range(3))
        return {"z": z[grid.first_z : grid.first_z + grid.planes], "y": y, "x": x}

    def field(self, name: str, truncated: bool = False) -> Array:
        """A new array of this rank's planes, on the same grid."""
        values = np.empty([len(points) for points in self.coordinates(truncated).values()])
        self.do("get_truncated" if truncated else "get", name.encode(), values.ctypes.data)
        return values.astype(self._dtype, copy=False)

    def names(self, which: int) -> tuple[str, ...]:
        names = (self.ask("name", which, index) for index in itertools.count())
        return tuple(name.decode() for name in itertools.takewhile(bool, names))
