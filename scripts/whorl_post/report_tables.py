"""The report's tables, as HTML: the numbers of one run or several, and how their cases differ."""

from collections.abc import Iterable
from contextlib import suppress
from html import escape

import numpy as np
import xarray as xr

from .averages import FEW_SAMPLES_MARK, FEWEST_INDEPENDENT_SAMPLES, time_average
from .case import parse_case_as_text
from .derived import VISCOUS_SCALES, derived_series
from .errors import NotWrittenError, WhorlError
from .health import Window, default_window
from .histories import WEIGHTED_MOMENTS, history
from .parameters import SCALARS
from .run import Run
from .run_table import Estimate
from .selection import Selection
from .species_table import species_rows
from .subject import Subject

NO_VALUE = "\N{EN DASH}"
QUANTITIES = {
    "energy": "Energy K",
    "dissipation": "Dissipation ε",
    "subgrid_dissipation": "Subgrid dissipation",
    "hyper_dissipation": "Hyperviscous dissipation",
    "drag_dissipation": "Dissipation by drag",
    "les_constant": "Smagorinsky constant",
    "power": "Power P",
    "u_rms": "u′",
    "re_lambda": "Re<sub>λ</sub>",
    "integral_scale": "Integral scale",
    "taylor_scale": "Taylor scale λ",
    "kolmogorov_scale": "Kolmogorov scale η",
    "kmax_eta": "k<sub>max</sub> η",
    "c_epsilon": "C<sub>ε</sub> = ε L / u′³",
    "turnover_time": "Turnover time L / u′",
    "kolmogorov_time": "Kolmogorov time",
    "froude": "Froude number",
    "re_buoyancy": "Buoyancy Reynolds number",
    "mixing_efficiency": "Mixing efficiency",
    "rossby": "Rossby number",
    "shear_parameter": "Shear parameter",
    "weighted_skewness": "Skewness of ∂u<sub>i</sub>/∂x<sub>i</sub>",
    "weighted_flatness": "Flatness of ∂u<sub>i</sub>/∂x<sub>i</sub>",
    "weighted_transverse_flatness": "Flatness of ∂u<sub>i</sub>/∂x<sub>j</sub>",
    **{
        f"{scalar}_{mean}": f"{scalar.capitalize()} {mean}"
        for scalar in SCALARS
        for mean in ("variance", "dissipation")
    },
    "magnetic_energy": "Magnetic energy",
    "magnetic_dissipation": "Magnetic dissipation",
    "cross_helicity": "Cross helicity",
    "magnetic_helicity": "Magnetic helicity",
}
OF_SPECIES = {
    "stokes_number": "Stokes number",
    "settling_speed": "Settling speed",
    "terminal_speed": "The same in still fluid",
    "velocity_rms": "Rms velocity",
    "acceleration_rms": "Rms acceleration",
    "acceleration_a0": "a₀ = ⟨a²⟩ ν<sup>1/2</sup> / ε<sup>3/2</sup>",
    "acceleration_skewness": "Skewness of acceleration",
    "acceleration_flatness": "Flatness of acceleration",
}
FOOTNOTES = {
    FEW_SAMPLES_MARK: f"{FEW_SAMPLES_MARK} The error rests on fewer than"
    f" {FEWEST_INDEPENDENT_SAMPLES} independent samples, and is probably too small;"
    " “?” means too few outputs for an estimate. Average over a longer time.",
    "<small>": "A time in small print is that of the nearest stored statistics, which"
    " output.statistics_every sets.",
}

Histories = dict[str, xr.DataArray]
Column = tuple[str, dict[str, str]]  # its heading, and a cell for each quantity that it has


def numbers_of_one(subject: Subject) -> str:
    try:
        moments = {"first": 0, "peak dissipation": subject.peak_row(), "last": -1}
    except NotWrittenError:
        return ""
    if subject.run.stages[-1].driven:
        del moments["peak dissipation"]
    histories = _histories(subject.run)
    columns = [_at_row(histories, title, row) for title, row in moments.items()]
    averages = [_averaged(histories, subject.window)] if subject.window else []
    return _numbers("In numbers", columns + averages)


def numbers_of_several(subjects: list[Subject]) -> str:
    ends, peaks = [], []
    for subject in subjects:
        with suppress(NotWrittenError):
            name, histories = f"<b>{escape(subject.name)}</b>", _histories(subject.run)
            window = subject.window
            heading, cells = (
                _averaged(histories, window) if window else _at_row(histories, "last", -1)
            )
            ends.append((f"{name}<br>{heading}", cells))
            if not subject.run.stages[-1].driven:
                peaks.append(_at_row(histories, name, subject.peak_row()))
    return _numbers("In numbers", ends) + _numbers("At peak dissipation", peaks)


def numbers_of_species(subjects: list[Subject]) -> str:
    columns = []
    for subject in subjects:
        if "particles" not in subject.run.latest:
            continue
        with suppress(WhorlError):  # there may be no particles in the window
            own = subject.window != default_window(subject.run)
            for row in species_rows(
                [subject.run], [subject.name], Selection(window=subject.window if own else None)
            ):
                name = f"<b>{escape(subject.name)}</b><br>" * (len(subjects) > 1)
                kind = f"τ = {row['stokes_time']:.4g}" if row["stokes_time"] else "tracers"
                when = _when(
                    *(time for time in (row["start"], row["end"]) if isinstance(time, float))
                )
                cells = {
                    key: _estimate(cell) for key, cell in row.items() if isinstance(cell, Estimate)
                }
                columns.append((f"{name}{kind}<br>{when}", cells))
    return _numbers("The particles in numbers", columns, OF_SPECIES)


def case_differences(subjects: list[Subject]) -> str:
    cases = [parse_case_as_text(subject.run.case_text) for subject in subjects]
    keys = dict.fromkeys(key for case in cases for key in case if key != "output.directory")
    sections = [key.partition(".")[0] for key in keys]
    rows = [
        [escape(key), *(escape(case.get(key, NO_VALUE)) for case in cases)]
        for key in sorted(keys, key=lambda key: sections.index(key.partition(".")[0]))
        if len({case.get(key) for case in cases}) > 1
    ]
    headings = [f"<b>{escape(subject.name)}</b>" for subject in subjects]
    body = _table(headings, rows) if rows else "<p>They differ in their folders alone.</p>"
    return f"<h2>Where the cases differ</h2>\n{body}"


def _histories(run: Run) -> Histories:
    """Those of the quantities that the run has, and that mean something in it."""
    found, derived = {}, derived_series(run)
    for name in QUANTITIES:
        if (name == "power" and not run.forced) or (
            name in VISCOUS_SCALES and any(stage.closure for stage in run.stages)
        ):
            continue
        if name in run.series or name in derived or name in WEIGHTED_MOMENTS:
            with suppress(NotWrittenError):
                data = history(run, name).load()
                if name == "energy" or data.notnull().any():
                    found[name] = data
    return found


def _at_row(histories: Histories, title: str, row: int) -> Column:
    time, cells = float(histories["energy"]["time"][row]), {}
    for name, data in histories.items():
        times = data["time"].values
        nearest = np.abs(times - time).argmin()
        cells[name] = _number(data.values[nearest]) + _aside(_when(times[nearest]), _when(time))
    return f"{title}<br>{_when(time)}", cells


def _averaged(histories: Histories, window: Window) -> Column:
    time, cells = histories["energy"]["time"].values, {}
    span = time_average(time, time, *window)
    when = _when(span.start, span.end)
    for name, data in histories.items():
        try:
            average = time_average(data["time"].values, data.values, *window)
        except WhorlError:  # no statistics were stored in the window
            continue
        cells[name] = _estimate(Estimate(average.mean, average.error, average.independent_samples))
        cells[name] += _aside(_when(average.start, average.end), when)
    return f"mean ± standard error<br>{when}", cells


def _estimate(found: Estimate) -> str:
    if found.exact or not np.isfinite(found.value):
        return _number(found.value)
    error = "?" if np.isnan(found.error) else f"{found.error:.2g}"
    mark = f" {FEW_SAMPLES_MARK}" if found.doubtful else ""
    return f"{_number(found.value)} <span>± {error}{mark}</span>"


def _number(value: float) -> str:
    return NO_VALUE if np.isnan(value) else f"{value:.4g}"


def _when(*times: float) -> str:
    return "t = " + " to ".join(dict.fromkeys(f"{time:.4g}" for time in times))


def _aside(when: str, that_of_column: str) -> str:
    return "" if when == that_of_column else f"<small>{when}</small>"


def _numbers(title: str, columns: list[Column], labels: dict[str, str] = QUANTITIES) -> str:
    if not columns:
        return ""
    rows = [
        [label, *(cells.get(name, NO_VALUE) for _, cells in columns)]
        for name, label in labels.items()
        if any(name in cells for _, cells in columns)
    ]
    table = _table([heading for heading, _ in columns], rows)
    cells = "".join(cell for row in rows for cell in row)
    notes = [f'<p class="note">{note}</p>' for mark, note in FOOTNOTES.items() if mark in cells]
    return "\n".join([f"<h2>{title}</h2>", table, *notes, ""])


def _table(headings: Iterable[str], rows: list[list[str]]) -> str:
    """All of it is HTML already. Each row begins with its own heading."""
    head = f"<tr><th></th><th>{'</th><th>'.join(headings)}</th></tr>"
    body = [f"<tr><th>{row[0]}</th><td>{'</td><td>'.join(row[1:])}</td></tr>" for row in rows]
    return "\n".join(['<div class="scrolls"><table>', head, *body, "</table></div>"])
