"""The features that test_feature_sweep.py combines. A new feature gets a row in FEATURES."""

import random
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

# The features change this case. It is resolved, so that the step matters more than aliases do.
BASE = """
[grid]
n = 12 16 10
length = 5 7 4.5
[fluid]
viscosity = 0.1
[initial]
type = pope
energy = 0.4
dissipation = 0.5
[time]
end = 2
[output]
snapshot_every = 1
statistics_every = 1
"""
MOST_AT_ONCE = 7


@dataclass(frozen=True)
class Feature:
    name: str  # features whose names agree up to a colon are alternatives
    keys: str = ""
    not_with: str = ""  # the names, whole or up to the colon, that Whorl refuses beside it
    approximation: bool = False  # the reference run goes without it
    same_bits: bool = True  # on any ranks and threads
    program: str = "whorl"

    @property
    def kind(self):
        return self.name.partition(":")[0]

    def excludes(self, other):
        return self.kind == other.kind or {other.name, other.kind} & set(self.not_with.split())


PARTICLES = "particles.count=5 output.particles_every=0.25"
NEED_Z = (
    "initial:wind rotation:tilted scalar scalar3 magnetic:mean les particles:heavy groups:spectra"
    " force:waves stage:scalar"
)
NOT_WITH_SHEAR = "force les particles fftw dealias:shift dealias:cycled"
FEATURES = [
    Feature("dealias:3/2", "grid.dealias=3/2"),
    Feature("dealias:shift", "grid.dealias=phase-shift"),
    Feature("dealias:cycled", "grid.dealias=cycled-shift"),
    Feature("form:rotational", "fluid.nonlinear_form=rotational"),
    Feature("form:convective", "fluid.nonlinear_form=convective"),
    Feature("form:skew", "fluid.nonlinear_form=skew-symmetric"),
    Feature("grid:odd", "grid.n=11,13,14", "isa", same_bits=False),
    Feature("grid:long", "grid.n=54,8,9 grid.length=20,4,4"),
    Feature(
        "grid:stretched",
        "grid.n=8,8,24 grid.stretch=1.5 initial.type=taylor-green",
        "initial force les hyper magnetic particles dealias:shift dealias:cycled coarse",
    ),
    # Lines are rounded only beyond 8 waves along x or y, so the key comes with a grid.
    Feature("grid:16-bits", "grid.n=12,48,10 run.exchange_bits=16", "fftw"),
    Feature("grid:32-bits", "grid.n=12,48,10 run.exchange_bits=32", "fftw"),
    Feature("grid:plane", "grid.n=24,20,1", NEED_Z),
    Feature(
        "grid:plane-mhd",
        "grid.n=26,21,1 magnetic.diffusivity=0.1 magnetic.energy=0.1 magnetic.mean_field=0.5,1,0",
        f"{NEED_Z} magnetic isa",
        same_bits=False,
    ),
    # Modes leave the grid only between steps, so a shear comes with enough of them along z.
    Feature("grid:sheared", "grid.n=12,16,24 fluid.shear=1.5", NOT_WITH_SHEAR),
    Feature(
        "grid:sheared-16-bits",
        "grid.n=12,48,24 fluid.shear=-1 run.exchange_bits=16",
        NOT_WITH_SHEAR,
    ),
    Feature("initial:vortex", "initial.type=taylor-green", "force:power force:energy force:eddies"),
    Feature(
        "initial:wind", "initial.type=formula initial.u=1+sin(2pi*z/Lz) initial.w=0.1*sin(2pi*x/Lx)"
    ),
    Feature("force:power", "forcing.type=constant-power forcing.power=0.3"),
    Feature("force:energy", "forcing.type=constant-energy"),
    Feature("force:random", "forcing.type=random forcing.power=0.3 forcing.correlation_time=0.5"),
    Feature("force:linear", "forcing.type=linear forcing.rate=0.3"),
    Feature("force:eddies", "forcing.type=constant-energy forcing.modes=toroidal", "initial:wind"),
    Feature("force:waves", "forcing.type=linear forcing.rate=0.3 forcing.modes=poloidal"),
    Feature(
        "force:columns",
        "forcing.type=random forcing.power=0.3 forcing.correlation_time=0.5 forcing.kz_max=0",
    ),
    Feature("force:formula", "forcing.type=formula forcing.fx=0.5*sin(2pi*y/Ly)"),
    Feature("rotation", "fluid.rotation=3"),
    Feature("rotation:tilted", "fluid.rotation=1,-2,0.5"),
    Feature("drag", "fluid.drag=0.3"),
    Feature("hyper", "fluid.hyperviscosity=0.002 fluid.hyperdiffusivity=0.004"),
    Feature("scalar:passive", "scalar.mean_gradient=1 scalar.schmidt=2"),
    Feature("scalar:buoyant", "scalar.brunt_vaisala=4"),
    Feature("scalar:convection", "scalar.buoyancy=2 scalar.mean_gradient=-1"),
    Feature("scalar3", "scalar3.buoyancy=-2 scalar3.mean_gradient=-1 scalar3.schmidt=2"),
    Feature("scalar2", "scalar2.schmidt=0.5 scalar2.initial=sin(2pi*y/Ly)"),
    Feature("magnetic:seed", "magnetic.diffusivity=0.05 magnetic.energy=1e-6", "les"),
    Feature("magnetic:mean", "magnetic.diffusivity=0.1 magnetic.mean_field=0.5,0,1", "les"),
    Feature("les:smagorinsky", "les.model=smagorinsky", "form:rotational form:convective"),
    Feature("les:dynamic", "les.model=dynamic", "form:rotational form:convective"),
    Feature("les:spectral", "les.model=spectral"),
    Feature("particles:tracers", PARTICLES),
    Feature(
        "particles:heavy", f"{PARTICLES} particles.stokes_time=0.01,1 particles.gravity=0,0,-1"
    ),
    Feature("particles:pairs", f"{PARTICLES} particles.pair_separation=0.1"),
    Feature("slices", "output.slice_every=0.5 output.fields=pressure,vorticity"),
    Feature("groups:spectra", "output.statistics=spectrum,axisymmetric", "grid:stretched"),
    Feature("coarse", "output.snapshot_n=4 output.fields=subgrid_stress"),
    Feature("coarse:filtered", "output.snapshot_n=4 output.filter=gaussian"),
    Feature("probes", f"output.probes={Path(__file__).with_name('probe_points.csv')}"),
    # The broken run is cut at t = 1, and so before, at and after these stages.
    Feature("stage:refine", "grid.n@1.3=16,18,12 fluid.viscosity@1.3=0.08", "grid"),
    Feature("stage:coarsen", "grid.n@1=10,12,8 forcing.type@1=none", "grid"),
    Feature("stage:scalar", "scalar4.mean_gradient@0.7=1 output.statistics_every@0.7=0.5"),
    Feature("rk4", "time.scheme=rk4", approximation=True),
    Feature("rule:cfl", "time.cfl=0.1", approximation=True),
    Feature("rule:tight", "time.tolerance=1e-5", approximation=True),
    Feature("single", program="whorl-single", approximation=True),
    Feature("fftw", "run.engine=fftw", "isa", approximation=True, same_bits=False),
    Feature("isa", "run.instruction_set=portable", approximation=True),
    Feature("nodes", "run.ranks_per_node=1", approximation=True),
]


def combinations(at_least):
    """One for each seed from 0, and more of them until every feature has been in one."""
    found, uses = [], Counter()
    while len(found) < at_least or len(uses) < len(FEATURES):
        luck = {each: random.Random(f"{len(found)} {each.name}").random() for each in FEATURES}
        chosen = []
        for feature in sorted(FEATURES, key=lambda each: (each in uses, luck[each])):
            clashes = any(feature.excludes(other) or other.excludes(feature) for other in chosen)
            if not clashes and len(chosen) < MOST_AT_ONCE:
                chosen.append(feature)
        uses.update(chosen)
        found.append(sorted(chosen, key=FEATURES.index))
    return found
