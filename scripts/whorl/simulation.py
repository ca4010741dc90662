"""The simulation, as a user sees it."""

import ctypes
import gc
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, Literal, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from . import intake, library
from .arrays import Array, view
from .case import CaseSource, Keys, options_of, overrides_of
from .errors import CaseError, Error
from .mpi import Communicator, mark_as_on_every_rank
from .progress import Bar, is_watched
from .relay import Relay
from .solver import Solver

if TYPE_CHECKING:
    import xarray as xr

Precision = Literal["double", "single"]

# A function of the user's may refer back to its simulation. Only Python's collector frees such a
# pair, and it does not see the solver's memory, so it is called before each new one is made.
_WITH_FUNCTIONS: "weakref.WeakSet[Solver]" = weakref.WeakSet()


class Simulation:
    """A flow in a periodic box: du/dt + (u.grad) u = -grad p + nu lap u + forces, with div u = 0.

        sim = Simulation({"grid.n": 64, "fluid.viscosity": 0.01})
        sim.advance(to=2.0)
        sim.means["energy"], sim["vorticity_z"]

    `case` is the path of a case file, or a dictionary of its keys; `overrides` replaces keys, as
    on the command line. `comm` is a communicator of mpi4py, by default all ranks. Every rank must
    make the same calls, and holds its own z planes of each field.

    `x`, `y`, `z`, `shape` and `fields` follow a change of stage.
    """

    def __init__(
        self,
        case: CaseSource,
        overrides: Keys | None = None,
        comm: Communicator | None = None,
        precision: Precision = "double",
    ) -> None:
        if _WITH_FUNCTIONS:
            gc.collect()
        self._adopt(Solver(options_of(case, overrides), comm, precision), precision)

    def _adopt(self, solver: Solver, precision: Precision) -> None:
        self._open: Solver | None = solver
        solver.simulation = weakref.ref(self)
        self.precision = precision
        grid = solver.ask("grid").contents
        self.rank: int = grid.rank
        self.ranks: int = grid.ranks

    @property
    def _points(self) -> intake.Points:
        return _points_of(self._open) if self._open else self._last_points

    @property
    def x(self) -> Array:
        """The coordinates of the points along x, shaped to broadcast against a field."""
        return self._points.own["x"][None, None, :]

    @property
    def y(self) -> Array:
        """Likewise along y."""
        return self._points.own["y"][None, :, None]

    @property
    def z(self) -> Array:
        """Likewise along z, for this rank's planes."""
        return self._points.own["z"][:, None, None]

    @property
    def shape(self) -> tuple[int, ...]:
        """(nz, ny, nx) of this rank's part of a field."""
        return self._points.shape

    @property
    def fields(self) -> tuple[str, ...]:
        """The names that `sim[name]` takes."""
        return self._open.names(library.TRUNCATED) if self._open else self._last_fields

    @property
    def _solver(self) -> Solver:
        if self._open is None:
            raise Error("the simulation has been closed")
        return self._open

    def close(self) -> None:
        """Frees the memory now. Dropping the last reference does the same."""
        self._last_points: intake.Points = self._points
        self._last_fields: tuple[str, ...] = self.fields
        self._open = None

    def __enter__(self) -> "Simulation":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def copy(self) -> "Simulation":
        """An independent simulation that goes on to the same bits.

        It has the same stages ahead, forces and callbacks, and no output folder. change() can give
        it one.
        """
        if _WITH_FUNCTIONS:
            gc.collect()
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        twin._adopt(Solver(library.Options(), self._solver, self.precision), self.precision)
        if self._solver in _WITH_FUNCTIONS:
            _WITH_FUNCTIONS.add(twin._solver)
        return twin

    def __copy__(self) -> "Simulation":
        return self.copy()

    def __deepcopy__(self, _memo: object) -> "Simulation":
        return self.copy()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Simulation cannot be pickled; let run() write a checkpoint")

    def change(self, keys: Keys) -> None:
        """Begins a stage now, in which `keys` have new values, as under [at T] in a case file.

        None gives a key its default. A later time.end extends the run.
        """
        options = overrides_of(keys)
        self._solver.do("change", options.override_count, options.overrides)

    def __repr__(self) -> str:
        state = f"t = {self.time:g}, step {self.steps}" if self._open else "closed"
        return f"<whorl.Simulation: {self.shape} points on this rank, {state}>"

    @property
    def time(self) -> float:
        """The present simulated time."""
        return float(self._solver.ask("time"))

    @property
    def steps(self) -> int:
        """How many have been taken since time 0."""
        return int(self._solver.ask("steps"))

    @property
    def case_text(self) -> str:
        """The case as case.ini would hold it, with every default filled in."""
        return str(self._solver.ask("case").decode(errors="replace"))

    @property
    def means(self) -> dict[str, float]:
        """The columns of series.csv at present, such as "energy", which is `<u.u> / 2`."""
        solver, means, value = self._solver, {}, ctypes.c_double()

        def read_all() -> library.Status:
            for name in solver.names(library.MEANS):
                if (status := solver.ask("mean", name.encode(), value)).code:
                    return status  # type: ignore[no-any-return]
                means[name] = value.value
            return library.Status()

        solver.relay.call(read_all)
        return means | {"step": self.steps}

    def __getitem__(self, name: str) -> Array:
        """A new array of this rank's planes of a field, such as "pressure" or "vorticity_z".

        The subgrid stress, such as "subgrid_xy", is on the coarser grid of output.snapshot_n, and
        needs output.fields = subgrid_stress. to_xarray() gives it with its coordinates.
        """
        return self._solver.field(str(name), truncated=_is_subgrid(name))

    def __iter__(self) -> Iterator[str]:
        return iter(self.fields)

    def set(self, **fields: ArrayLike) -> None:
        """Replaces the named components, such as u, v, w and scalar, and keeps the others.

        Each is broadcast to `shape`, or read by its labels and coordinates if it has them. Modes
        that the grid does not keep are dropped, and vectors are then projected onto div u = 0, so
        give the components of a vector in one call. A loss of over 1% gets a warning.
        """
        self._hand_over("set", fields)

    def add(self, **fields: ArrayLike) -> None:
        """Like set(), but adds to the components.

        Under 1% of the flow's size, the steps go on as they were, so a tiny change stays tiny.
        """
        self._hand_over("add", fields)

    def _hand_over(self, call: str, fields: dict[str, ArrayLike]) -> None:
        arrays: list[Array | None] = []
        refusal = None
        for name, values in fields.items():
            try:
                arrays.append(intake.field(name, values, self._points))
            except CaseError as error:  # the library tells the other ranks
                arrays.append(None)
                refusal = refusal or error
        count = len(fields)
        names = (ctypes.c_char_p * count)(*(name.encode() for name in fields))
        places = (ctypes.c_void_p * count)(*(a if a is None else a.ctypes.data for a in arrays))
        try:
            self._solver.do(call, count, names, places)
        except CaseError:
            if refusal is None:
                raise
            mark_as_on_every_rank(refusal)
            raise refusal from None

    def modes(self, k_max: float) -> tuple[Array, Array]:
        """k and u of this rank's modes with 0 < |k| <= k_max, as a spectral force gets them."""
        solver, found = self._solver, list[Array]()
        visitor = library.ModeVisitor(
            lambda _, stage: solver.relay.guard(lambda: found.extend(_modes_of(stage.contents)))
        )
        solver.do("modes", float(k_max), visitor, None)
        return found[0], found[1]

    def sum(self, value: ArrayLike) -> Any:
        """The sum of a number or an array over the ranks. A force may call it."""
        try:
            total = np.array(value, complex if np.iscomplexobj(value) else float, order="C")
        except (TypeError, ValueError):
            self._solver.do("sum", -1, None)  # which fails, and tells the other ranks
            raise
        self._solver.do("sum", total.nbytes // 8, total.ctypes.data)
        return total if total.ndim else total.item()

    def set_particles(self, positions: ArrayLike) -> None:
        """Releases particles now, at `positions` of the shape (count, 3), in place of any others.

        A table, such as a DataFrame, is read by its headings x, y and z.
        Each species of particles.stokes_time starts there with the fluid's velocity; without that
        key they are tracers. Every rank gives all the positions, and keeps its share.
        """
        try:
            array = intake.positions("the positions", positions, self._solver)
        except CaseError as refusal:
            with suppress(CaseError):  # the library tells the other ranks
                self._solver.do("set_particles", 0, None)
            mark_as_on_every_rank(refusal)
            raise
        self._solver.do("set_particles", len(array), array.ctypes.data)

    @property
    def particles(self) -> "xr.Dataset":
        """This rank's particles now, like one time of whorl_post's. `particle` has their numbers.

        It holds position, velocity, fluid_velocity, acceleration and output.particle_fields.
        """
        from .datasets import particle_dataset

        return particle_dataset(self._solver)

    @particles.setter
    def particles(self, positions: ArrayLike) -> None:
        self.set_particles(positions)

    def step(self) -> None:
        """Takes one time step. It writes nothing."""
        self._solver.do("step")

    def advance(self, to: float, progress: bool | None = None) -> None:
        """Takes steps until the time is `to`. It writes nothing, and may pass time.end.

        Ctrl-C stops it between two steps, and the simulation can go on from there. Long work shows
        a bar in a notebook or a terminal, unless `progress` says otherwise.
        """
        with self._showing_progress(float(to), progress):
            self._solver.do("advance", float(to))

    def run(self, overwrite: bool = False, progress: bool | None = None) -> bool:
        """Goes to time.end with all outputs and checkpoints, as `whorl run` does.

        A checkpoint of an earlier run in the output folder replaces the present state, unless
        `overwrite` discards it. Returns True at the end, and False if run.wall_time, SLURM's limit
        or a STOP file came first. Ctrl-C, SIGTERM and SIGUSR1 also leave a checkpoint; they then
        raise KeyboardInterrupt, or SystemExit with status 75.
        """
        solver = self._solver

        def run_and_tell_of_stop() -> library.Status:
            status: library.Status = solver.ask("run", bool(overwrite))
            if status.code == library.STOPPED and self.rank == 0 and solver.relay.on_note:
                solver.relay.on_note(status.message.decode(errors="replace"))
            return status

        with self._showing_progress(self._end_time(), progress, with_notes=True):
            return solver.relay.call(run_and_tell_of_stop, stop_signals=True)

    def _end_time(self) -> float:
        return float(self.case_text.partition("[time]\nend = ")[2].split()[0])

    @contextmanager
    def _showing_progress(
        self, end: float, wanted: bool | None, with_notes: bool = False
    ) -> Iterator[None]:
        relay = self._solver.relay
        shown = self.rank == 0 and (is_watched() if wanted is None else wanted)
        bar = Bar(lambda: self.time, end)

        def print_note(text: str) -> None:
            bar.close()
            print(text, flush=True)

        before = relay.on_step, relay.on_note, relay.on_progress
        relay.on_step = bar.update if shown else None
        relay.on_note = print_note if with_notes else None
        relay.on_progress = None if shown else relay.on_note  # the bar replaces the table
        try:
            yield
        finally:
            relay.on_step, relay.on_note, relay.on_progress = before
            bar.close()

    def every(self, interval: float, callback: "Callable[[Simulation], object]") -> None:
        """Calls callback(sim) at each multiple of `interval` in simulated time, 0 included.

        Steps land on those times. The callback may read and set fields, but not take steps.
        """
        _require_function("the callback", callback)

        def call(context: int, _: int) -> int | None:
            solver = Solver.by_context[context]
            return solver.relay.guard(lambda: callback(solver.simulation()))

        function = library.CallbackFunction(call)
        self._register(function, "every", float(interval))

    def add_force(
        self,
        force: Callable[..., Any],
        k_max: float | None = None,
        space: Literal["spectral", "physical"] = "spectral",
    ) -> None:
        """Adds a force to du/dt. It is called at every stage, is projected, and counts in "power".

        In spectral space it is force(t, k, u), on this rank's modes with 0 < |k| <= k_max and
        kx >= 0, where u(x) is the sum of u(k) exp(i k.x) over these and their conjugates. k is
        real, u and the result are complex, and all three have the shape (3, modes).

        In physical space it is force(t, u), with real arrays of the shape (3, *sim.shape). The
        result may also be three components that broadcast, as in (np.sin(sim.y), 0, 0). The next
        stage overwrites u, so copy what you would keep.
        """
        _require_function("the force", force)
        if space not in ("spectral", "physical"):
            raise CaseError(f'space is {space!r}; it must be "spectral" or "physical"')
        if (k_max is None) != (space == "physical"):
            raise CaseError('a force needs either k_max or space="physical"')
        function = _force_function(force)
        self._register(function, f"add_{space}_force", *([] if k_max is None else [float(k_max)]))

    def _register(self, function: object, name: str, *arguments: float) -> None:
        self._solver.kept.append(function)
        _WITH_FUNCTIONS.add(self._solver)
        self._solver.do(name, *arguments, function, self._solver.context)

    def to_xarray(self, *names: str) -> "xr.Dataset":
        """This rank's planes, like one of whorl_post's snapshots. By default, output.fields.

        With a subgrid stress among them, all are truncated to the grid of output.snapshot_n.
        """
        from .datasets import snapshot_dataset

        solver = self._solver
        names = names or (*solver.names(library.SNAPSHOT), *filter(_is_subgrid, self.fields))
        return snapshot_dataset(solver, names, truncated=any(map(_is_subgrid, names)))

    def statistics(self) -> "xr.Dataset":
        """Spectra, moments and PDFs of the whole box, like one time of whorl_post's statistics."""
        from .datasets import statistics_dataset

        return statistics_dataset(self._solver)


def _is_subgrid(name: object) -> bool:
    return str(name).startswith("subgrid_")


def _require_function(what: str, function: object) -> None:
    if not callable(function):
        raise CaseError(f"{what} must be a function, not {function!r:.60}")


def _points_of(solver: Solver) -> intake.Points:
    nx, ny, nz = solver.ask("grid").contents.n
    known: intake.Points | None = solver.points
    if known is None or [len(known.whole[axis]) for axis in "xyz"] != [nx, ny, nz]:
        known = solver.points = intake.Points(solver)
    return known


def _modes_of(stage: library.Stage) -> tuple[Array, Array]:
    shape = (3, stage.count)
    return view(stage.k, shape).copy(), view(stage.values, shape, complex).copy()


def _force_function(force: Callable[..., Any]) -> object:
    name = f"the result of the force {getattr(force, '__name__', type(force).__name__)}"
    result: list[Array] = []  # which the library reads after the function has returned

    def evaluate(solver: Solver, stage: library.Stage) -> None:
        result.clear()
        if stage.k:
            values = intake.vector(name, force(stage.time, *_modes_of(stage)), stage.count)
        else:
            points = _points_of(solver)
            u = view(stage.values, (3, *points.shape), owner=solver)
            values = intake.vector(name, force(stage.time, u), points)
            if u.size == 0 or np.may_share_memory(values, u):
                return  # the force is in place already, and to keep it would keep the solver
        result[:] = [values]
        stage.values = values.ctypes.data

    def call(context: int, stage: Any) -> int | None:
        solver = Solver.by_context[context]
        return solver.relay.guard(lambda: evaluate(solver, stage.contents))

    return library.ForceFunction(call)


def check(
    case: CaseSource,
    overrides: Keys | None = None,
    ranks: int = 1,
    precision: Precision = "double",
) -> str:
    """Validates a case without MPI or fields, and returns what `whorl check` would print."""
    relay, lines = Relay(library.load(precision)), list[str]()
    relay.on_note = lines.append
    options = relay.connect(options_of(case, overrides))
    relay.call(lambda: library.load(precision).whorl_check(options, min(ranks, 2**31 - 1)))
    return "\n".join(lines)
