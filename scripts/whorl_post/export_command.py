"""whorl-post export: which options suit which kind, and what writes it."""

import warnings
from argparse import Namespace
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from .arguments import EXPORT_NAMES
from .averages import FEWEST_INDEPENDENT_SAMPLES, SAMPLES_SUFFIX
from .errors import Doubt, WhorlError
from .export import frequency_table, group_table, pdf_table, spectra_table, structure_table
from .export_particles import pair_dispersion_tables, particle_tables, rdf_tables
from .health import mixed_stages
from .output import STANDARD_OUTPUT, text_file, whole_file
from .plots.request import Request
from .run import Run, open_run
from .selection import Selection
from .training_set import write_training_set

KINDS = set(EXPORT_NAMES)
# Each option, with the kinds that it suits.
OPTIONS = {
    "along": ({"spectrum"}, "for spectra"),
    "average": (KINDS - {"particles", "training", "pair-dispersion"}, "for statistics"),
    "between": (KINDS - {"rdf", "pair-dispersion"}, "for the stored outputs"),
    "time": (KINDS - {"frequency-spectrum", "pair-dispersion"}, "for what belongs to one time"),
    "quantity": (KINDS - {"rdf", "pair-dispersion"}, "for a choice of columns"),
    "label": ({"training"}, "for a training set"),
    "bins": ({"rdf"}, "for rdf"),
    "segments": ({"frequency-spectrum"}, "for frequency spectra"),
}


def export(options: Namespace) -> Path | None:
    netcdf = options.output and options.output.suffix.lower() == ".nc"
    kind = options.kind or ("training" if netcdf else "spectrum")
    for option, (kinds, words) in OPTIONS.items():
        if getattr(options, option) is not None and kind not in kinds:
            raise WhorlError(f"--{option} is {words}, not for --kind {kind}")
    runs = [open_run(folder) for folder in options.runs]
    selection = Selection(options.time or (), options.average, options.between)
    path: Path = options.output or Path(EXPORT_NAMES[kind])
    if kind == "training":
        names = Request(labels=tuple(options.label or ())).names(runs)
        with whole_file(path, (".nc",)) as unfinished:
            write_training_set(runs, names, selection, options.quantity or (), unfinished)
        return path
    if len(runs) > 1:
        raise WhorlError("only a training set joins several runs; add --kind training")
    for said in mixed_stages(runs[0], options.average):
        warnings.warn(said, Doubt, stacklevel=1)
    with text_file(path, (".csv",)) as file:
        for number, table in enumerate(_parts_of_table(runs[0], kind, selection, options)):
            table.to_csv(file, index=False, header=number == 0)
            _doubt_few_samples(table)
    return None if path == STANDARD_OUTPUT else path


def _parts_of_table(
    run: Run, kind: str, selection: Selection, options: Namespace
) -> Iterable[pd.DataFrame]:
    quantities, segments = options.quantity or (), options.segments or 1
    makers: dict[str, Callable[[], Iterable[pd.DataFrame]]] = {
        "spectrum": lambda: [spectra_table(run, selection, options.along, quantities)],
        "pdf": lambda: [pdf_table(run, selection, quantities)],
        "structure": lambda: [structure_table(run, selection, quantities)],
        "frequency-spectrum": lambda: [frequency_table(run, selection, quantities, segments)],
        "particles": lambda: particle_tables(run, selection, quantities),
        "rdf": lambda: rdf_tables(run, selection, options.bins),
        "pair-dispersion": lambda: pair_dispersion_tables(run),
    }
    return makers[kind]() if kind in makers else [group_table(run, kind, selection, quantities)]


def _doubt_few_samples(table: pd.DataFrame) -> None:
    samples = table.filter(like=SAMPLES_SUFFIX).to_numpy()
    if few := np.count_nonzero(~(samples >= FEWEST_INDEPENDENT_SAMPLES)):
        warnings.warn(
            f"{few} of {samples.size} errors rest on fewer than {FEWEST_INDEPENDENT_SAMPLES}"
            f" independent samples; see the columns NAME{SAMPLES_SUFFIX}",
            Doubt,
            stacklevel=1,
        )
