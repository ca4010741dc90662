"""Puts a reference's columns on the panels that they belong to, and measures the deviations."""

from dataclasses import replace

import numpy as np

from ..errors import WhorlError
from ..reference import Curve, Reference, deviation
from .panels import Panel

TELLING_HEADERS = ("energy", "enstrophy", "dissipation")


def overlay(panels: list[Panel], reference: Reference) -> list[str]:
    """Returns one line for each run's curve, which says what it was compared with."""
    lines = []
    for panel, numbers in _assign(panels, reference):
        columns = {number: reference.columns[number] for number in numbers}
        for number, column in columns.items():
            detail = f", {column.label or f'column {number}'}" if len(columns) > 1 else ""
            panel.references.append(replace(column, label=reference.path.stem + detail))
        for curve, number in zip(panel.curves, _partners(panel, columns), strict=True):
            header = f" ({columns[number].label})" if columns[number].label else ""
            found = deviation(curve, columns[number], panel.log_x and panel.log_y)
            lines.append(
                f"{curve.label}: {panel.quantity} against column {number}{header}"
                f" of {reference.path.name}: {found or 'the curves do not overlap'}"
            )
    return lines


def _partners(panel: Panel, columns: dict[int, Curve]) -> list[int]:
    """For each curve a column: in order if they are as many, else the nearest."""
    if len(columns) == len(panel.curves):
        return list(columns)
    return [
        min(columns, key=lambda number: _distance(curve, columns[number], panel))
        for curve in panel.curves
    ]


def _assign(panels: list[Panel], reference: Reference) -> list[tuple[Panel, list[int]]]:
    """By header; failing that, all columns go to the panel whose curves lie nearest."""
    named = [(panel, reference.column_named(panel.quantity)) for panel in panels]
    if any(number for _, number in named):
        return [(panel, [number]) for panel, number in named if number]
    if not reference.chosen and any(map(reference.column_named, TELLING_HEADERS)):
        raise WhorlError(
            f"{reference.path}: no column is headed {panels[0].quantity};"
            " choose one with --reference-column"
        )
    distances = [
        min(
            _distance(curve, column, panel)
            for curve in panel.curves
            for column in reference.columns.values()
        )
        for panel in panels
    ]
    if np.isinf(min(distances)):
        x = np.concatenate([column.x for column in reference.columns.values()])
        raise WhorlError(
            f"{reference.path}: its range, {x.min():g} to {x.max():g}, shares no point with the"
            " run's; --reference-scale converts units"
        )
    return [(panels[int(np.argmin(distances))], list(reference.columns))]


def _distance(curve: Curve, column: Curve, panel: Panel) -> float:
    """Both ways round, because no curve lies more than 100% below another."""
    logarithmic = panel.log_x and panel.log_y
    both = deviation(curve, column, logarithmic), deviation(column, curve, logarithmic)
    return sum(found.rms for found in both if found) if both[0] else np.inf
