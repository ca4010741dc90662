"""Seeded random sequences of calls, against a small model of the solver and its folder.

The flow is u = A sin y, which decays as exp(-nu t) under any scheme. So every snapshot shows which
state it came from. A change gives a new viscosity and a new grid. The model counts time in steps.
"""

import copy
import os
import random
import signal
import warnings
from dataclasses import dataclass, field, replace
from pathlib import Path

import h5py
import numpy as np
import pytest

import whorl

NU, DT, STEPS_A_SNAPSHOT, TINY = 0.5, 0.125, 2, 1e-6
CASE = {
    "grid.n": 4,
    "fluid.viscosity": NU,
    "initial": {"type": "formula", "u": "sin(y)"},
    "time.dt": DT,
    "output": {"directory": "out", "statistics_every": 0, "series_every": 0},
    "output.snapshot_every": STEPS_A_SNAPSHOT * DT,
    "output.particles_every": DT,
}


class Refusal(Exception):
    pass


class Interruption(Exception):
    pass


@dataclass
class State:
    step: int = 0
    amplitude: float = 1
    history: int = 0  # AB3 takes its first two steps in stages
    forces: int = 0
    particles: str = ""  # or "placed", "moved", "written" or "lost"
    nu: float = NU


@dataclass
class Folder:
    keeps_checkpoints: bool
    snapshots: list = field(default_factory=list)  # of (step, amplitude)
    particles: list = field(default_factory=list)  # of steps
    checkpoint: tuple | None = None  # the state, and the two lists
    case: tuple | None = None  # the forces, whether it has particles, and the end
    stages: dict = field(default_factory=dict)  # in case.ini
    finished_at: int = -1  # without a checkpoint
    last_user: object = None


class Model:
    """One solver. A trouble is (kind, n), which comes in the nth step of a call."""

    def __init__(self, folder, end):
        self.folder, self.end, self.state = folder, end, State()
        self.spoilt, self.tie, self.written, self.trouble = False, "apart", 0, (None, None)
        self.stages = {}  # the viscosity from each of some steps on

    def require(self, condition):
        if not condition:
            raise Refusal

    def set(self, amplitude, whole):
        self.require(whole or not self.spoilt)
        self.state.amplitude, self.state.history, self.spoilt = amplitude, 0, False

    def add(self, amplitude):
        self.require(not self.spoilt)
        self.state.amplitude += amplitude
        self.state.history *= amplitude == TINY

    def change(self, nu):
        self.require(not self.spoilt)
        self.stages[self.state.step] = nu
        self.begin_stage()

    def stage_is_due(self):
        return self.stages.get(self.state.step, self.state.nu) != self.state.nu

    def begin_stage(self):
        if self.stage_is_due():
            self.state.nu, self.state.history = self.stages[self.state.step], 0

    def copy(self):
        self.require(not self.spoilt)
        self.twin = twin = Model(self.folder, self.end)
        particles = self.state.particles.replace("written", "moved")
        twin.state, twin.stages = replace(self.state, particles=particles), dict(self.stages)
        twin.begin_stage()

    def add_force(self):
        self.state.forces += 1
        self.state.history = 0

    def set_particles(self):
        self.require(self.state.particles != "written")
        self.state.particles = "placed"

    def write(self, is_first=False):
        state, folder = self.state, self.folder
        if is_first or state.step % STEPS_A_SNAPSHOT == 0 or state.step >= self.end:
            folder.snapshots.append((state.step, state.amplitude))
        self.write_particles()
        self.written = state.step

    def write_particles(self):
        if self.state.particles and self.state.step not in self.folder.particles:
            self.folder.particles.append(self.state.step)
            self.state.particles = "written"

    def save(self):
        folder = self.folder
        if folder.keeps_checkpoints:
            folder.checkpoint = replace(self.state), [*folder.snapshots], [*folder.particles]

    def go(self, to, trouble, writing):
        self.require(not self.spoilt)
        state, (kind, n) = self.state, trouble
        self.trouble = kind, state.step + n
        while state.step < to:
            if writing and self.stage_is_due():
                self.save()
            self.begin_stage()
            state.step += 1
            state.amplitude *= np.exp(-state.nu * DT)
            state.particles = "moved" if state.particles == "placed" else state.particles
            if self.trouble == ("force", state.step) and state.forces:
                self.spoilt, state.history = state.history < 2, 0
                raise Interruption
            state.history += 1
            if writing:
                self.write()
            if self.trouble == ("signal", state.step) and state.step < to and writing:
                self.save()
            if self.trouble == ("callback", state.step):
                raise Interruption
            if self.trouble == ("signal", state.step):
                if state.step < to:
                    raise Interruption
                self.trouble = None, None

    def advance(self, steps, trouble):
        self.go(self.state.step + steps, trouble, writing=False)

    def require_same_case(self, forces, has_particles):
        self.require(forces == self.state.forces and (self.state.particles or not has_particles))

    def require_same_past(self, step):
        both = self.stages, self.folder.stages
        self.require(all(both[0].get(past) == both[1].get(past) for past in range(step)))

    def load(self):
        folder, own = self.folder, self.state.particles
        saved, snapshots, particles = folder.checkpoint
        self.require_same_case(saved.forces, saved.particles)
        if self.stages or folder.stages:
            self.require_same_case(*folder.case[:2])
        self.require_same_past(saved.step)
        past = [NU, *(nu for step, nu in sorted(self.stages.items()) if step < saved.step)]
        self.require(saved.nu in (past[-1], self.stages.get(saved.step)))
        kept = own if own in ("", "placed") else "lost"
        self.state, self.spoilt = replace(saved, particles=saved.particles or kept), False
        self.tie, self.written = "finished" if saved.step >= self.end else "cut", saved.step
        if self.tie == "cut":
            self.require(self.state.particles != "lost")
            folder.snapshots, folder.particles = [*snapshots], [*particles]
            self.write_particles()

    def begin(self):
        folder, step = self.folder, self.state.step
        self.require(step == 0 or self.tie == "apart")
        self.require(step < self.end or not folder.snapshots)
        self.require(not self.spoilt and self.state.particles != "lost")
        folder.snapshots, folder.particles, folder.checkpoint, folder.finished_at = [], [], None, -1
        self.write(is_first=True)

    def enter(self, overwrite):
        """Whether there is work to do."""
        folder, state = self.folder, self.state
        if self.tie in ("paused", "finished") and self.mark is not folder.last_user:
            self.tie = "cut"
        if self.tie in ("paused", "finished") and not overwrite and not self.spoilt:
            if self.tie == "finished":
                return False
            self.write() if state.step != self.written else self.write_particles()
        elif overwrite or not folder.snapshots:
            self.begin()
        elif folder.checkpoint:
            self.load()
            return self.tie != "finished"
        else:
            self.require_same_case(*folder.case[:2])
            if self.end <= folder.finished_at:
                self.require_same_past(folder.finished_at)
                self.tie, self.spoilt, state.step = "finished", True, folder.finished_at
                return False
            repeats = bool(state.particles) == folder.case[1] and self.end >= folder.case[2]
            repeats &= self.stages == folder.stages
            self.require(folder.finished_at < 0 and (folder.keeps_checkpoints or repeats))
            self.begin()
        return True

    def run(self, overwrite, trouble):
        folder = self.folder
        has_work = self.enter(overwrite)
        if has_work:
            folder.last_user = object()
            folder.case = self.state.forces, bool(self.state.particles), self.end
            folder.stages = dict(self.stages)
        self.mark = folder.last_user
        if not has_work:
            return
        try:
            self.go(self.end, trouble, writing=True)
        except Interruption:
            lacks_outputs = self.written != self.state.step
            self.tie = "cut" if self.spoilt or (lacks_outputs and folder.checkpoint) else "paused"
            raise
        self.save()
        self.tie = "finished"
        folder.finished_at = -1 if folder.keeps_checkpoints else self.state.step


class Real:
    """The same calls on a Simulation. The model has told at which step the trouble comes."""

    model = None  # of the solver that is being called, since a copy shares force and callback

    def __init__(self, model):
        keys = {"time.end": model.end * DT}
        keys["output.checkpoint_minutes"] = 30 * model.folder.keeps_checkpoints
        self.sim, Real.model = whorl.Simulation(CASE, keys), model
        self.sim.every(DT, self.callback)

    def comes(self, kind, step):
        if self.model.trouble != (kind, step):
            return False
        self.model.trouble = None, None
        return True

    def callback(self, sim):
        if self.comes("callback", round(sim.time / DT)):
            raise Interruption
        if self.comes("signal", round(sim.time / DT)):
            os.kill(os.getpid(), signal.SIGINT)

    def force(self, t, k, u):
        if self.comes("force", np.ceil(t / DT)):
            raise Interruption
        return 0 * u

    def set(self, amplitude, whole):
        self.sim.set(u=amplitude * np.sin(self.sim.y), **({"v": 0, "w": 0} if whole else {}))

    def add(self, amplitude):
        self.sim.add(u=amplitude * np.sin(self.sim.y))

    def change(self, nu):
        self.sim.change({"fluid.viscosity": nu, "grid.n": (4 + int(8 * nu), 4, 6)})

    def copy(self):
        self.twin = copy.copy(self)
        self.twin.sim = self.sim.copy()
        self.twin.sim.change({"output.directory": "out"})

    def add_force(self):
        self.sim.add_force(self.force, k_max=1)

    def set_particles(self):
        self.sim.set_particles([[1, 2, 3]])

    def advance(self, steps, _):
        self.sim.advance(to=self.sim.time + steps * DT)

    def run(self, overwrite, _):
        assert self.sim.run(overwrite)


def outcome_of(call, arguments):
    try:
        call(*arguments)
    except (Interruption, KeyboardInterrupt):
        return "interrupted"
    except (Refusal, whorl.CaseError):
        return "refused"
    return "done"


def files_in(kind):
    for path in sorted(Path("out", kind).glob("*.h5")):
        with h5py.File(path) as file:
            yield file.attrs["time"] / DT, file["u"][0, 1, 0] if "u" in file else None


def random_call(rng):
    trouble = rng.choice([None, "signal", "signal", "callback", "force"]), rng.randint(1, 4)
    calls = {
        ("run", False, trouble): 8,
        ("run", True, trouble): 2,
        ("advance", rng.randint(1, 4), trouble): 3,
        ("set", rng.uniform(0.5, 2), rng.random() < 0.7): 2,
        ("add", rng.choice([TINY, 1])): 1.5,
        ("change", rng.choice([0.125, 0.25, 0.625]) + rng.random() / 100): 2.5,
        ("copy",): 1.5,
        ("set_particles",): 1,
        ("add_force",): 0.3,
        ("create",): 3,
    }
    return rng.choices(list(calls), list(calls.values()))[0]


# The last four go back to a checkpoint of another stage.
@pytest.mark.parametrize("seed", [*range(20), 23, 29, 73, 177])
def test_any_order_of_calls_leaves_the_folder_and_the_state_that_the_model_says(seed):
    rng = random.Random(seed)
    folder, solvers, calls = Folder(keeps_checkpoints=seed % 4 > 0), [], []
    warnings.simplefilter("ignore", whorl.CaseWarning)
    for turn in range(16):
        name, *arguments = random_call(rng)
        if name == "create" or turn == 0:
            model = Model(folder, end=rng.choice([3, 6, 6, 8]))
            solvers = [*solvers[-1:], (model, Real(model))]
            calls.append(f"create to step {model.end}")
            if seed % 2 == 0:
                continue
            name, arguments, (model, real) = "add_force", [], solvers[-1]
        else:
            model, real = solvers[-1] if rng.random() < 0.8 else solvers[0]
        calls.append((name, *arguments, "newest" if model is solvers[-1][0] else "older"))
        model.trouble, Real.model = (None, None), model
        expected = outcome_of(getattr(model, name), arguments)
        assert outcome_of(getattr(real, name), arguments) == expected, calls
        if (name, expected) == ("copy", "done"):
            solvers = [(model, real), (model.twin, real.twin)]

        snapshots = list(files_in("snapshots"))
        assert np.ravel(snapshots) == pytest.approx(np.ravel(folder.snapshots), abs=1e-12), calls
        assert [step for step, _ in files_in("particles")] == folder.particles, calls
        assert Path("out/checkpoint.h5").exists() == bool(folder.checkpoint), calls
        assert real.sim.time == model.state.step * DT, calls
        if not model.spoilt and rng.random() < 0.5:  # reading changes the phase, too
            assert real.sim["u"][0, 1, 0] == pytest.approx(model.state.amplitude), calls
        if (name, expected) == ("run", "done"):
            assert snapshots[-1][0] >= model.end or folder.checkpoint[0].step >= model.end, calls
