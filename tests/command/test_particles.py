"""Particles in whole runs: their files, their starts, and their checkpoints."""

import re
import xml.etree.ElementTree as ET

import h5py
import numpy as np
import pytest
from runs import ONE_STEP, RUN, assert_same_results, read_arrays, results, the_message

CLOUD = (
    "particles.count=7",
    "particles.stokes_time=0 0.05",
    "particles.gravity=0 0 -1",
    "output.particles_every=0.007",
    "output.particle_fields=velocity acceleration gradient",
)
START = np.array([[0.5, 1.25, -3], [400, 5.5, 6], [1, 2, 3]])


def particle_files(folder):
    return [read_arrays(path) for path in sorted((folder / "particles").glob("*.h5"))]


def test_a_stop_and_other_ranks_change_no_bit_and_particles_none_of_the_flow(whorl, out, unbroken):
    whole = out.with_name("whole")
    whorl(*RUN, *CLOUD, "output.directory=whole")
    whorl(*RUN, *CLOUD, env=ONE_STEP, status=75)
    whorl(*RUN, *CLOUD, ranks=3)
    assert_same_results(out, whole)
    with_them, without = results(whole), results(unbroken)
    differing = [name for name in without if with_them[name] != without[name]]
    assert differing == []

    files = particle_files(out)
    assert [file["time"] for file in files] == [round(0.007 * i, 3) for i in range(15)] + [0.1]
    assert (files[0]["position"][:7] == files[0]["position"][7:]).all()
    items = ET.parse(out / "particles.xdmf").findall(".//Geometry/DataItem")
    assert [item.text for item in items] == [f"particles/{i:06}.h5:/position" for i in range(16)]
    shown = {item.get("Name") for item in ET.parse(out / "particles.xdmf").iter("Attribute")}
    assert shown == {"position", "velocity", "acceleration", "gradient", "species"}

    with h5py.File(out / "checkpoint.h5", "r+") as file:
        file["particles/slip"][9, 1] += 1e-9
    said = whorl(*RUN, *CLOUD).stderr
    assert "the checksum of its particles is wrong; using checkpoint.previous.h5" in said
    assert_same_results(out, whole)


@pytest.mark.parametrize("program", ["whorl", "whorl-single"])
def test_files_between_steps_hold_the_exact_abc_flow(whorl, out, program):
    """It decays as exp(-nu t), and until w has carried it far the scalar is -G w t."""
    keys = ("initial.type=abc", "grid.n=16", "fluid.viscosity=0.1", "scalar.mean_gradient=2")
    fields = "output.particle_fields=fluid_velocity gradient scalar wrapped_position"
    times = ("time.end=0.01", "time.dt=0.004", "output.particles_every=0.003")
    np.savetxt(out.with_name("start.txt"), START)
    whorl(
        *RUN,
        *keys,
        fields,
        *times,
        "particles.path=start.txt",
        "particles.order=8",
        program=program,
    )
    files = particle_files(out)
    assert (files[0]["position"] == START).all()
    for file in files:
        x, decay = file["position"], np.exp(-0.1 * file["time"])
        before, after = np.roll(x, 1, axis=1), np.roll(x, -1, axis=1)
        u = decay * (np.sin(before) + np.cos(after))
        gradient = np.zeros((3, 3, 3))
        for i in range(3):
            gradient[:, i, i - 1] = decay * np.cos(before[:, i])
            gradient[:, i, i - 2] = -decay * np.sin(after[:, i])
        assert file["fluid_velocity"] == pytest.approx(u, abs=2e-6)
        assert file["gradient"] == pytest.approx(gradient, abs=2e-5)
        assert file["scalar"] == pytest.approx(-2 * (x - START)[:, 2], abs=1e-4)
        assert file["wrapped_position"] == pytest.approx(x % (2 * np.pi))


def test_a_resumed_run_releases_particles_and_then_needs_their_file_no_more(whorl, out):
    with h5py.File(out.with_name("start.h5"), "w") as file:
        file["position"] = START.astype(np.float32)
    keys = ("particles.path=start.h5", "particles.stokes_time=0 1")
    whorl(*RUN, "time.end=0.04")
    whorl(*RUN, *keys, "time.end=0.08", ranks=2)
    out.with_name("start.h5").unlink()
    whorl(*RUN, *keys)
    files = particle_files(out)
    assert [file["time"] for file in files] == [0.04, 0.08, 0.1]
    assert (files[0]["position"] == np.tile(START, (2, 1))).all()
    assert "particles.path was" in the_message(whorl(*RUN, "time.end=1", status=2))


def test_bad_starts_are_refused_before_anything_is_written(whorl, out):
    with h5py.File(out.with_name("start.h5"), "w") as file:
        file["position"] = np.where(START == 3, np.nan, START)
    message = the_message(whorl(*RUN, "particles.path=start.h5", ranks=2, status=2))
    assert "particle 2 (counted from 0) starts at z = nan" in message
    assert the_message(whorl("check", "case.ini", "particles.path=start.h5", status=2)) == message
    assert "fewer particles" in the_message(whorl(*RUN, "particles.count=1e13", status=4))
    assert "needs particles.count" in the_message(
        whorl("check", "case.ini", "particles.order=4", status=2)
    )
    assert not out.exists()


def test_check_counts_their_memory_and_disk(whorl, out):
    said = whorl("check", "case.ini", "particles.count=1e6", "grid.n=256", "--ranks", "2").stdout
    assert 200 < float(re.search(r"of that, (\S+) MB for 1 species", said)[1]) <= 250
    assert "particles: 2 of 48 MB" in said


def test_pairs_start_at_their_separation_in_directions_that_are_uniform(whorl, out):
    """Each component of a random direction is uniform from -1 to 1. Kolmogorov and Smirnov's
    distance from that exceeds 1.95 / sqrt(n) once in a thousand samples."""
    keys = ("particles.count=2001", "particles.stokes_time=0 1", "time.end=0")
    whorl(*RUN, *keys, "particles.pair_separation=0.05", ranks=3)
    whorl(*RUN, *keys, "output.directory=alone")
    paired, alone = (particle_files(run)[0]["position"] for run in (out, out.with_name("alone")))
    assert (paired[:2001] == paired[2001:]).all()
    assert (paired[:2001:2] == alone[:2001:2]).all()
    directions = (paired[1:2001:2] - paired[:2000:2]) / 0.05
    np.testing.assert_allclose(np.linalg.norm(directions, axis=1), 1, rtol=1e-12)
    shares = (np.sort(directions, axis=0) + 1) / 2
    assert abs(shares - (np.arange(1000)[:, None] + 0.5) / 1000).max() < 1.95 / np.sqrt(1000)
    for separation in (1e-20, 7):
        refused = whorl(
            "check", "case.ini", *keys, f"particles.pair_separation={separation}", status=2
        )
        assert "to the longest side of the box" in the_message(refused)
