"""Two-dimensional flow: nz = 1."""

import h5py
import numpy as np
import pytest
from runs import RUN, assert_same_results, read_arrays, read_series, the_message

NX, NY, LX, LY = 20, 18, 7.0, 5.0
CASE = f"""
[grid]
n = {NX} {NY} 1
length = {LX} {LY} 3
[fluid]
viscosity = 0.02
[initial]
type = pope
energy = 0.5
dissipation = 0.1
[time]
end = 0.2
dt = 0.005
scheme = rk4
[output]
directory = out
"""
SCALAR = "scalar.schmidt=2", "scalar.initial=sin(2pi*x/Lx)*cos(4pi*y/Ly)"
MAGNETIC = "magnetic.diffusivity=0.03", "magnetic.energy=0.2", "magnetic.mean_field=0.3,-0.4,0"
RANDOM_FORCE = "forcing.type=random", "forcing.power=0.3", "forcing.correlation_time=0.5"


@pytest.fixture
def out(tmp_path):
    (tmp_path / "case.ini").write_text(CASE)
    return tmp_path / "out"


def snapshot(out, number):
    return read_arrays(out / f"snapshots/{number:06d}.h5")


class Plane:
    """Two-dimensional MHD with a scalar, in terms of the vorticity and the magnetic potential."""

    def __init__(self, kept=lambda mx, my: (3 * abs(mx) < NX) & (3 * abs(my) < NY)):
        mx, my = np.meshgrid(np.fft.fftfreq(NX, 1 / NX).round(), np.fft.fftfreq(NY, 1 / NY).round())
        self.kx, self.ky = 2 * np.pi * mx / LX, 2 * np.pi * my / LY
        self.k2 = self.kx**2 + self.ky**2
        self.inverse = np.divide(1, self.k2, out=np.zeros_like(self.k2), where=self.k2 > 0)
        self.kept = kept(mx, my)
        self.place = np.ix_(my[:, 0].astype(int), mx[0].astype(int))

    def modes(self, values):
        return np.fft.fft2(np.reshape(values, (NY, NX)), norm="forward")

    def curl(self, x, y):
        return 1j * (self.kx * self.modes(y) - self.ky * self.modes(x))

    def fine(self, modes):
        padded = np.zeros((2 * NY, 2 * NX), complex)
        padded[self.place] = modes
        return np.fft.ifft2(padded, norm="forward").real

    def advection(self, stream, f):
        """-(u . grad) f, where u = (d/dy, -d/dx) stream."""
        u, v = self.fine(1j * self.ky * stream), self.fine(-1j * self.kx * stream)
        product = u * self.fine(1j * self.kx * f) + v * self.fine(1j * self.ky * f)
        return -np.fft.fft2(product, norm="forward")[self.place] * self.kept

    def state(self, arrays):
        zero = 0 * arrays["u"]
        current = self.curl(arrays.get("bx", zero), arrays.get("by", zero))
        vorticity = self.curl(arrays["u"], arrays["v"])
        return np.array([vorticity, current * self.inverse, self.modes(arrays["scalar"])])

    def advance(self, state, mean_field, time=0.2, steps=40):
        along_field = 1j * (mean_field[0] * self.kx + mean_field[1] * self.ky)

        def rate(state):
            vorticity, potential, scalar = state
            stream, current = vorticity * self.inverse, potential * self.k2
            lorentz = along_field * current - self.advection(potential, current)
            damping = 0.1 + 0.02 * self.k2 + 1e-4 * self.k2**2
            return np.array(
                [
                    self.advection(stream, vorticity) + lorentz - damping * vorticity,
                    self.advection(stream, potential) + along_field * stream - 0.03 * current,
                    self.advection(stream, scalar) - 0.01 * self.k2 * scalar,
                ]
            )

        dt = time / steps
        for _ in range(steps):
            a = rate(state)
            b = rate(state + dt / 2 * a)
            c = rate(state + dt / 2 * b)
            state = state + dt / 6 * (a + 2 * b + 2 * c + rate(state + dt * c))
        return state


VARIANTS = {
    "plain": ((), Plane()),
    "fftw": (("run.engine=fftw",), Plane()),
    "portable": (("run.instruction_set=portable", "fluid.rotation=2"), Plane()),
    "rotational": (("fluid.nonlinear_form=rotational",), Plane()),
    "magnetic": (MAGNETIC, Plane()),
    "3/2": (("grid.dealias=3/2",), Plane(lambda mx, my: (2 * abs(mx) < NX) & (2 * abs(my) < NY))),
    "shifted": (
        ("grid.dealias=phase-shift",),
        Plane(lambda mx, my: (mx / NX) ** 2 + (my / NY) ** 2 < 2 / 9),
    ),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_it_agrees_with_a_solver_of_the_vorticity_equation(whorl, out, variant):
    keys, plane = VARIANTS[variant]
    whorl(*RUN, *SCALAR, "fluid.drag=0.1", "fluid.hyperviscosity=1e-4", *keys)
    first, last = snapshot(out, 0), snapshot(out, 1)
    assert last["u"].shape == (1, NY, NX)
    assert not last["w"].any()
    assert not np.any(last.get("bz", 0))
    expected = plane.advance(plane.state(first), (0.3, -0.4) if keys is MAGNETIC else (0, 0))
    # Both take RK4 steps in which the fastest mode turns by under 0.1 radians.
    for found, wanted in zip(plane.state(last), expected, strict=True):
        assert np.linalg.norm(found - wanted) <= 1e-6 * np.linalg.norm(wanted)


def test_the_taylor_green_vortex_decays_exactly_under_its_own_pressure(whorl, out):
    whorl(*RUN, "initial.type=taylor-green", "grid.length=2pi", "output.fields=pressure")
    last, decay = snapshot(out, 1), np.exp(-2 * 0.02 * 0.2)
    x, y = np.meshgrid(last["x"], last["y"])
    assert last["u"][0] == pytest.approx(decay * np.sin(x) * np.cos(y), abs=1e-13)
    pressure = decay**2 * (np.cos(2 * x) + np.cos(2 * y)) / 4
    assert last["pressure"][0] == pytest.approx(pressure, abs=1e-13)


def test_the_series_and_the_statistics_are_those_of_the_plane(whorl, out):
    whorl(*RUN)
    arrays, found = snapshot(out, 1), read_arrays(out / "statistics/000001.h5")
    plane, row = Plane(), read_series(out)[-1]
    u, v = arrays["u"][0], arrays["v"][0]
    (ux, uy), (vx, vy) = (
        [np.fft.ifft2(1j * k * plane.modes(f), norm="forward").real for k in (plane.kx, plane.ky)]
        for f in (u, v)
    )
    vorticity = plane.curl(u, v)
    energy = abs(vorticity) ** 2 * plane.inverse / 2
    u_rms = np.sqrt(np.mean([u**2, v**2]))
    assert row["u_rms"] == pytest.approx(u_rms)
    # In an isotropic plane, du/dx has an eighth of the mean square of the vorticity.
    assert row["taylor_scale"] == pytest.approx(u_rms / np.sqrt(np.mean((vx - uy) ** 2) / 8))
    assert row["integral_scale"] == pytest.approx(
        2 * np.sum(energy * plane.inverse**0.5) / u_rms**2
    )

    for name, pool in (("longitudinal", np.array([ux, vy])), ("transverse", np.array([uy, vx]))):
        flatness = np.mean(pool**4) / np.mean(pool**2) ** 2
        assert found[f"gradients/{name}_flatness"] == pytest.approx(flatness)
        assert found[f"pdf/{name}_gradient_scale"] == pytest.approx(np.sqrt(np.mean(pool**2)))
        shares = found[f"pdf/{name}_gradient"] * found[f"pdf/{name}_gradient_width"]
        assert shares @ found[f"pdf/{name}_gradient_bin"] ** 2 == pytest.approx(1, abs=0.02)
    increments = np.roll(v, -1, axis=1) - v
    assert found["structure/transverse_x"][0, 0] == pytest.approx(np.mean(increments**2))

    dk = 2 * np.pi / LY
    shells = (np.sqrt(plane.k2) / dk + 0.5).astype(int).ravel()
    change = (vorticity.conj() * plane.advection(vorticity * plane.inverse, vorticity)).real
    for name, of_modes in (
        ("energy", energy),
        ("enstrophy", energy * plane.k2),
        ("transfer", change * plane.inverse),
        ("enstrophy_transfer", change),
    ):
        spectrum = found[f"spectrum/{name}"]
        expected = np.bincount(shells, of_modes.ravel())[: len(spectrum)] / dk
        assert spectrum == pytest.approx(expected, abs=1e-12), name
    flux = -np.cumsum(found["spectrum/enstrophy_transfer"]) * dk
    assert found["spectrum/enstrophy_flux"] == pytest.approx(flux, abs=1e-12)
    assert abs(flux[-1]) < 1e-12 * abs(flux).max()
    assert all(np.isfinite(values).all() for values in found.values())


def test_the_default_step_keeps_the_enstrophy_of_an_ideal_flow(whorl, out):
    """It gathers in the fastest modes, which hold too little energy to show in that budget."""
    keys = "initial.type=formula", "initial.u=sin(y)+cos(3*y)", "initial.v=cos(2*x)+sin(x)"
    box = "grid.n=36,36,1", "grid.length=2pi", "fluid.viscosity=0"
    whorl(*RUN, *keys, *box, "time.end=6", "time.dt=default", "time.scheme=ab3")
    series = read_series(out)
    for name in ("energy", "enstrophy"):
        assert series[name][-1] == pytest.approx(series[name][0], rel=0.005), name


def test_a_random_field_has_its_spectrum_on_the_rings(whorl, out):
    (whorl.folder / "table.txt").write_text("".join(f"{k} {0.1 / k**2}\n" for k in range(1, 7)))
    keys = "initial.type=spectrum", "initial.path=table.txt", "grid.length=2pi,2pi,0.1"
    whorl(*RUN, *keys, "time.end=0")
    spectrum = read_arrays(out / "statistics/000000.h5")["spectrum/energy"]
    assert spectrum[1:6] == pytest.approx(0.1 / np.arange(1, 6) ** 2)


def test_a_random_force_has_its_mean_square_within_the_plane(whorl, out):
    """From rest, u = f t at first. With 700 pairs of modes, <f.f> scatters by 4%."""
    keys = "initial.type=formula", "grid.n=64,64,1", "grid.length=2pi", "forcing.k_max=21"
    whorl(*RUN, *RANDOM_FORCE, *keys, "time.end=1e-4")
    mean_square = 2 * read_series(out)[-1]["energy"] / 1e-4**2
    assert mean_square == pytest.approx(0.3 / 0.5, rel=0.2)
    assert not snapshot(out, 1)["w"].any()


def test_neither_lz_nor_ranks_nor_threads_change_a_bit(whorl, out):
    keys = *SCALAR, *RANDOM_FORCE, "particles.count=20", "grid.n=54,40,1", "time.end=0.02"
    assert "ranks cannot" not in whorl(*RUN, *keys).stderr
    others = f"grid.length={LX},{LY},1e-3", "run.threads=2", "output.directory=other"
    assert "ranks cannot share" in whorl(*RUN, *keys, *others, ranks=2).stderr
    assert_same_results(whorl.folder / "other", out)


def test_tracers_keep_to_the_streamlines_of_a_steady_vortex(whorl, out):
    keys = "initial.type=taylor-green", "fluid.viscosity=0", "grid.length=2pi", "time.end=1"
    whorl(*RUN, *keys, "particles.count=50", "particles.order=8")
    start, end = (read_arrays(out / f"particles/00000{i}.h5")["position"].T for i in (0, 1))
    assert np.linalg.norm(end - start) > 1
    assert not end[2].any()
    assert np.prod(np.sin(end[:2]), 0) == pytest.approx(np.prod(np.sin(start[:2]), 0), abs=1e-6)


def test_it_starts_from_its_own_files_and_from_arrays_of_a_plane(whorl, out):
    whorl(*RUN, *MAGNETIC)
    last = snapshot(out, 1)
    u, v = last["u"][0], last["v"][0]
    np.save(whorl.folder / "first.npy", [u, v])
    np.save(whorl.folder / "last.npy", np.stack([u, v], axis=-1))
    with h5py.File(whorl.folder / "turned.h5", "w") as file:
        file.update(u=u.T, v=v.T, bx=u.T, by=v.T, x=last["x"], y=last["y"])
    for path in (
        "out/snapshots/000001.h5",
        "out/checkpoint.h5",
        "first.npy",
        "last.npy",
        "turned.h5",
    ):
        keys = "initial.type=file", f"initial.path={path}", "output.directory=new", "time.end=0"
        result = whorl(*RUN, *keys, *MAGNETIC[::2], "--overwrite")
        assert "warning" not in result.stderr, path
        assert snapshot(whorl.folder / "new", 0)["v"][0] == pytest.approx(v, abs=1e-13), path
    np.save(whorl.folder / "three.npy", [u, v, u])
    result = whorl(*RUN, *keys, "initial.path=three.npy", "--overwrite")
    assert "z component of the file's velocity is left out" in result.stderr
    assert "divergence:" not in result.stderr
    assert not snapshot(whorl.folder / "new", 0)["w"].any()


@pytest.mark.parametrize(
    "keys",
    [
        "grid.stretch=2",
        "grid.n@0.1=16",
        "fluid.rotation=0,1,0",
        "initial.type=abc",
        "initial.w=sin(x) initial.type=formula",
        "forcing.fz=sin(x) forcing.type=formula",
        "forcing.helicity=1 " + " ".join(RANDOM_FORCE),
        "scalar2.mean_gradient=1",
        "scalar.brunt_vaisala=1",
        "magnetic.bz=sin(x) magnetic.diffusivity=1",
        "les.model=spectral",
        "particles.gravity=0,0,-1 particles.count=1",
        "output.statistics=axisymmetric",
        "run.exchange_bits=16",
    ],
)
def test_what_needs_a_third_dimension_is_refused_by_name(whorl, out, keys):
    message = the_message(whorl("check", "case.ini", *keys.split(), status=2))
    assert keys.split("=")[0].split("@")[0] in message
    assert "two dimensions" in message
