"""What the tests of `whorl run` share: a small case, and ways to read, compare and disturb runs."""

import shutil
import time
import xml.etree.ElementTree as ET
from pathlib import Path

import h5py
import numpy as np

CASE = """
[grid]
n = 12 16 10
[fluid]
viscosity = 0.02
[initial]
type = pope
energy = 0.5
dissipation = 0.2
[time]
end = 0.1
dt = 0.01
[output]
directory = out
snapshot_every = 0.04
statistics_every = 0.05
"""
RUN = ("run", "case.ini")
ENDLESS = (
    "time.end=1e6",
    "output.snapshot_every=1e5",
    "output.statistics_every=0",
    "run.wall_time=2",
)

# A job that is out of time still takes one step.
ONE_STEP = {"SLURM_JOB_END_TIME": "1"}


def read_series(folder):
    return np.atleast_1d(np.genfromtxt(folder / "series.csv", delimiter=",", names=True))


def read_arrays(path):
    """Every array of an HDF5 file, and its time and step."""
    with h5py.File(path) as file:
        arrays = {name: file.attrs[name] for name in ("time", "step")}
        file.visititems(
            lambda name, item: (
                arrays.update({name: item[()]}) if isinstance(item, h5py.Dataset) else None
            )
        )
    return arrays


def results(folder):
    """The bits of all that a run wrote, but for the case, the warnings and an old checkpoint."""
    found = {}
    for path in sorted(folder.rglob("*")):
        name = str(path.relative_to(folder))
        if path.is_dir() or name in ("case.ini", "whorl-warnings.txt", "checkpoint.previous.h5"):
            continue
        if path.suffix != ".h5":
            found[name] = path.read_bytes()
            continue
        for key, values in read_arrays(path).items():
            if key != "case":
                found[f"{name}:{key}"] = np.asarray(values).tobytes()
    return found


def assert_same_results(folder, expected_folder):
    found, expected = results(folder), results(expected_folder)
    assert found.keys() == expected.keys()
    assert [name for name in found if found[name] != expected[name]] == []


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def assert_only_whole_files(folder):
    for path in folder.rglob("*.h5"):
        read_arrays(path)
    if (folder / "snapshots.xdmf").exists():
        for item in ET.parse(folder / "snapshots.xdmf").iterfind(".//DataItem[@Format='HDF']"):
            assert (folder / item.text.split(":")[0]).exists()


def the_message(result):
    """The program's only line on standard error; mpirun adds its own."""
    lines = [line for line in result.stderr.splitlines() if line.startswith("whorl:")]
    assert len(lines) == 1, result.stderr
    assert "HDF5-DIAG" not in result.stderr
    return lines[0]


def wait_until_stepping(process):
    for line in process.stdout:
        if "time left" in line:
            return
    raise AssertionError(process.stderr.read())


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def descendants(pid):
    for listing in Path(f"/proc/{pid}/task").glob("*/children"):
        for child in map(int, listing.read_text().split()):
            yield child
            yield from descendants(child)


def pid_of_rank(launcher, rank):
    marks = {f"{name}={rank}".encode() for name in ("OMPI_COMM_WORLD_RANK", "PMI_RANK")}
    return next(
        pid
        for pid in descendants(launcher.pid)
        if marks & set(Path(f"/proc/{pid}/environ").read_bytes().split(b"\0"))
    )


def copy_run(source, target):
    shutil.rmtree(target, ignore_errors=True)
    shutil.copytree(source, target)
