"""Tables of numbers as people, spreadsheets and Fortran programs save them."""

import csv
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

import numpy as np

from .averages import Array
from .errors import WhorlError
from .text import Line, read_lines

SEPARATORS = (";", "\t", ",", "|", None)  # None: any run of blanks
NAME_GAPS = (r"\s+[-\u2013\u2014]\s+", r"(?:\s{2,}|\t)(?=\S)", r"\s+(?=[^\s\[(])")
MISSING = {"", "-", "--", "---", "–", "—", "nan", "-nan", "na", "n/a", "#n/a", "null", "none"}
NUMBER = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+))(?:[ed]([+-]?\d+)|([+-]\d{3}))?", re.I)


@dataclass(frozen=True)
class Table:
    """`values` has NaN for missing cells; `names` is empty where no header fits the columns."""

    values: Array
    names: list[str]


def read_table(path: Path) -> Table:
    """Title rows, comments and footers are skipped; anything doubtful among the rows is refused."""
    lines = read_lines(path)
    for delimiter in ";\t,":
        lines = _without_text_columns(lines, delimiter)
    separator = max(SEPARATORS, key=lambda separator: _fit(lines[:500], separator))
    rows = {number: row for number, line in lines if (row := _row(line, separator))}
    if len(rows) < 2:
        raise WhorlError(f"{path}: found no table of two or more rows and columns of numbers")
    heading = [line for number, line in lines if number < min(rows)]
    _check_skipped_lines(path, lines, rows, separator)
    _check_decimal_marks(path, [line for line in lines if line[0] in rows], separator)
    values = _rectangle(path, rows, separator)
    return Table(values, _names(heading, separator, values.shape[1]))


def _cells(line: str, separator: str | None) -> list[str]:
    if separator is None:
        cells = line.split()
    elif '"' in line:
        cells = next(csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    return [cell.strip().strip("\"'") for cell in cells]


def _data_cells(line: str, separator: str | None) -> list[str]:
    return _cells(re.sub(r"(?i)(^\s*[%!]|#(?!n/a)).*", "", line), separator)


def _value(cell: str) -> float | None:
    if match := NUMBER.fullmatch(cell):
        return float(f"{match[1].replace(',', '.')}e{match[2] or match[3] or 0}")
    return math.nan if cell.lower() in MISSING else None


def _row(line: str, separator: str | None) -> list[float] | None:
    cells = _data_cells(line, separator)
    row = [value for value in map(_value, cells) if value is not None]
    return row if len(row) == len(cells) > 1 and not all(map(math.isnan, row)) else None


def _without_text_columns(lines: list[Line], separator: str) -> list[Line]:
    """Empties the columns, such as remarks, in which no row holds a number."""
    split = {number: _data_cells(line, separator) for number, line in lines}
    rows = {n: cells for n, cells in split.items() if sum(map(_is_number, cells)) > 1}
    numeric = {i for cells in rows.values() for i, cell in enumerate(cells) if NUMBER.match(cell)}
    emptied = {
        number: separator.join(cell if i in numeric else "" for i, cell in enumerate(cells))
        for number, cells in rows.items()
        if any(i not in numeric and cell for i, cell in enumerate(cells))
    }
    return [(number, emptied.get(number, line)) for number, line in lines]


def _is_number(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell))


def _fit(lines: list[Line], separator: str | None) -> tuple[int, int]:
    """The right separator gives the most rows and, among equals, the least ragged ones."""
    widths = [len(row) for _, line in lines if (row := _row(line, separator))]
    return len(widths), -len(set(widths))


def _check_skipped_lines(
    path: Path, lines: list[Line], rows: dict[int, list[float]], separator: str | None
) -> None:
    first, last = min(rows), max(rows)
    heading = {line for number, line in lines if number < first}
    for number, line in lines:
        cells = [] if number in rows else _data_cells(line, separator)
        bad = [cell for cell in cells if _value(cell) is None]
        among_rows = first < number < last and line not in heading
        like_a_row = len(cells) == len(rows[first]) and all(map(NUMBER.match, cells))
        if bad and (among_rows or like_a_row):
            raise WhorlError(f'{path}:{number}: "{bad[0][:40]}" is not a number')


def _check_decimal_marks(path: Path, lines: list[Line], separator: str | None) -> None:
    """Beside decimal points, a comma may as well group thousands."""
    cells = [(number, cell) for number, line in lines for cell in _data_cells(line, separator)]
    with_comma = [(number, cell) for number, cell in cells if "," in cell]
    if with_comma and any("." in cell for _, cell in cells):
        number, cell = with_comma[0]
        raise WhorlError(f'{path}:{number}: "{cell}" has a comma, but other numbers have a point')


def _rectangle(path: Path, rows: dict[int, list[float]], separator: str | None) -> Array:
    width = max(map(len, rows.values()))
    values = np.full((len(rows), width), np.nan)
    for index, (number, row) in enumerate(rows.items()):
        if len(row) < width and separator is None:
            raise WhorlError(
                f"{path}:{number}: {len(row)} values where other rows have {width};"
                ' write "-" for a missing one'
            )
        values[index, : len(row)] = row
    return values


def _names(heading: list[str], separator: str | None, width: int) -> list[str]:
    """From the lowest heading line with a name for each column; a row of units joins the names."""
    lines = [line.lstrip("#%! ") for line in heading[::-1]]
    splitters: list[Callable[[str], list[str]]] = [re.compile(gap).split for gap in NAME_GAPS]
    if separator:
        splitters.insert(0, lambda line: _cells(line, separator))
    for start in range(len(lines)):
        for split in splitters:
            rows = map(split, lines[start : start + 2])
            if fitting := list(takewhile(lambda names: len(names) == width, rows)):
                return [" ".join(parts[::-1]).strip() for parts in zip(*fitting, strict=True)]
    return []
