"""An independent solver for a sheared box. Its grid leans with the flow for ever, so no mode
changes its place. It takes the convective form, and RK4."""

import numpy as np

AXES = (-3, -2, -1)


class LeaningBox:
    """The state is u, v, w, the buoyancy, bx, by and bz. Arrays are [z, y, x]."""

    def __init__(self, n, keys):
        self.n, self.keys, self.time = n, keys, 0.0
        self.length, self.shear = keys["grid.length"], keys["fluid.shear"]
        mx = np.arange(n[0] // 2 + 1)
        my, mz = (np.rint(np.fft.fftfreq(count) * count) for count in n[1:])
        m = np.array(np.broadcast_arrays(mx, my[:, None], mz[:, None, None]))
        self.kept = np.all(3 * np.abs(m) < np.reshape(n, (3, 1, 1, 1)), axis=0)
        self.first_k = m * 2 * np.pi / np.reshape(self.length, (3, 1, 1, 1))

    def start(self, fields):
        """`fields` gives the state at points x, y, z."""
        x, y, z = (np.arange(n) * side / n for n, side in zip(self.n, self.length, strict=True))
        self.state = self.modes(
            np.array(np.broadcast_arrays(*fields(x, y[:, None], z[:, None, None])))
        )

    def modes(self, values):
        return self.kept * np.fft.rfftn(values, axes=AXES, norm="forward")

    def points(self, modes):
        return np.fft.irfftn(modes, self.n[::-1], axes=AXES, norm="forward")

    def k(self, time):
        kx, ky, kz = self.first_k
        return np.array([kx, ky, kz - self.shear * time * kx])

    def change(self, time, state):
        """d(state)/dt, and the pressure with the magnetic one."""
        keys, k = self.keys, self.k(time)
        k_squared = (k**2).sum(0)
        values, slopes = self.points(state), self.points(1j * k[:, None] * state)
        mean = np.reshape(keys["magnetic.mean_field"], (3, 1, 1, 1))
        u, b = values[:3], values[4:] + mean
        terms = -(u[:, None] * slopes).sum(0)
        along_b = (b[:, None] * slopes).sum(0)
        terms[:3] += along_b[4:] - 2 * np.cross(keys["fluid.rotation"], u, axisb=0, axisc=0)
        terms[4:] += along_b[:3]
        terms[0] -= self.shear * u[2]
        terms[2] += values[3]
        terms[3] -= keys["scalar.brunt_vaisala"] ** 2 * u[2]
        terms[4] += self.shear * b[2]
        change = self.modes(terms)
        source = (k * change[:3]).sum(0) - self.shear * k[0] * state[2]
        pressure = -1j * source / np.where(k_squared > 0, k_squared, np.inf)
        change[:3] -= 1j * k * pressure
        nu, eta = keys["fluid.viscosity"], keys["magnetic.diffusivity"]
        diffusivities = [nu, nu, nu, nu / keys["scalar.schmidt"], eta, eta, eta]
        return change - np.reshape(diffusivities, (7, 1, 1, 1)) * k_squared * state, pressure

    def advance(self, steps, dt):
        for _ in range(steps):
            time, state = self.time, self.state
            first = self.change(time, state)[0]
            second = self.change(time + dt / 2, state + dt / 2 * first)[0]
            third = self.change(time + dt / 2, state + dt / 2 * second)[0]
            fourth = self.change(time + dt, state + dt * third)[0]
            self.state = state + dt / 6 * (first + 2 * second + 2 * third + fourth)
            self.time += dt

    def pressure(self):
        b = self.points(self.state[4:]) + np.reshape(self.keys["magnetic.mean_field"], (3, 1, 1, 1))
        pressure = self.change(self.time, self.state)[1] - self.modes((b**2).sum(0) / 2)
        pressure[0, 0, 0] = 0
        return pressure

    def upright(self, modes, z):
        """A field on the Cartesian grid, at the heights z."""
        kx, _, kz = self.k(self.time)[:, :, 0, :]
        turns = np.exp(
            1j * (kz * z.reshape(-1, 1, 1) + kx * self.shear * self.time * self.length[2] / 2)
        )
        planes = np.einsum("zmx,myx->zyx", turns, modes)
        return np.fft.irfftn(planes, self.n[1::-1], axes=AXES[1:], norm="forward")
