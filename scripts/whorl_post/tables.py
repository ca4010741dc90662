"""Tables of numbers as people, spreadsheets and Fortran programs save them."""

import csv
import math
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice, takewhile
from pathlib import Path

import numpy as np

from .averages import Array
from .errors import WhorlError
from .text import Line, read_lines

SEPARATORS = (";", "\t", ",", "|", None)  # None: any run of blanks
NAME_GAPS = (r"\s+[-\u2013\u2014]\s+", r"(?:\s{2,}|\t)(?=\S)", r"\s+(?=[^\s\[(])")
SPREADSHEET_ERRORS = ("#n/a", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!")
MISSING = {"", "-", "--", "---", "–", "—", "nan", "-nan", "na", "n/a", "null", "none"}
MISSING |= set(SPREADSHEET_ERRORS)
COMMENT = re.compile(rf"(^\s*[%!]|(?!{'|'.join(map(re.escape, SPREADSHEET_ERRORS))})#).*", re.I)
NUMBER = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+))(?:[ed]([+-]?\d+)|([+-]\d{3}))?", re.I)
GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,200 may be 1.2 or 1200
SPLIT_GROUP = re.compile(r"(?<![\d.])[1-9]\d{0,2}[ ,]\d{3}(?!\d)")
DAMAGED_NUMBER = re.compile(r"[^\w=]*\d[\d\W]*(?:[eEdD][+-]?\d+)?\W*|[\dOolI]*[.,][\dOolI]+")
TITLE = re.compile(r" (against|versus|vs\.?) ")  # as "E against k", which has a word a column
SAMPLED_LINES = 500
ABSCISSA_NAMES = ("time", "t", "k", "kappa", "κ", "wavenumber", "wave", "r", "x", "y", "z")


@dataclass(frozen=True)
class Table:
    """`values` has NaN for missing cells; `names` is empty where no header fits the columns."""

    values: Array
    names: list[str]
    doubts: list[str]  # what may have been misread
    lines: list[int]  # the number of each row's line


def read_table(path: Path) -> Table:
    """Title rows, comments and footers are skipped; anything doubtful among the rows is refused."""
    unread = read_lines(path)
    lines = list(islice(unread, SAMPLED_LINES))
    if len(lines) == SAMPLED_LINES:
        _split_rows(path, lines)  # so that a long table that starts badly is refused at once
    lines, rows, separator = _split_rows(path, [*lines, *unread])
    if len(rows) < 2:
        raise WhorlError(f"{path}: found no table of two or more rows and columns of numbers")
    first = min(rows)
    values = _rectangle(rows)
    names = _names([line for number, line in lines if number < first], separator, values)
    row_lines = [line for line in lines if line[0] in rows]
    doubts = [
        *_skipped_rows(lines, rows, separator),
        *_doubtful_thousands(path, row_lines, separator),
        *_split_numbers(row_lines, rows, separator),
        *_rows_beyond_header(lines, rows, separator),
    ]
    return Table(values, names, [f"{path}:{doubt}" for doubt in doubts], list(rows))


def _split_rows(
    path: Path, lines: list[Line]
) -> tuple[list[Line], dict[int, list[float]], str | None]:
    """The lines without text columns, the rows by line number, and the separator."""
    for delimiter in ";\t,":
        lines = _without_text_columns(lines, delimiter)
    separator = max(SEPARATORS, key=lambda separator: _fit(lines[:SAMPLED_LINES], separator))
    rows = {number: row for number, line in lines if (row := _row(line, separator))}
    if rows and _is_pandas_header(rows[min(rows)]):
        del rows[min(rows)]
    if len(rows) > 1:
        _check_skipped_lines(path, lines, rows, separator)
        _check_decimal_marks(path, [line for line in lines if line[0] in rows], separator)
        if separator is None:
            _check_widths(path, rows)
    return lines, rows, separator


def _is_pandas_header(row: list[float]) -> bool:
    """Columns without names are headed ",0,1,2"."""
    return math.isnan(row[0]) and row[1:] == list(range(len(row) - 1))


def _cells(line: str, separator: str | None) -> list[str]:
    if separator is None:
        cells = line.split()
    elif '"' in line:
        cells = next(csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    return [cell.strip().strip("\"'") for cell in cells]


def _data_cells(line: str, separator: str | None) -> list[str]:
    return _cells(COMMENT.sub("", line), separator)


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


def _fit(lines: list[Line], separator: str | None) -> tuple[int, int, int]:
    """The right separator gives the most rows; among equals the least ragged, then the shortest."""
    widths = [len(row) for _, line in lines if (row := _row(line, separator))]
    return len(widths), -len(set(widths)), -max(widths, default=0)


def _check_skipped_lines(
    path: Path, lines: list[Line], rows: dict[int, list[float]], separator: str | None
) -> None:
    first, last = min(rows), max(rows)
    heading = {line for number, line in lines if number < first}
    for number, line in lines:
        cells = [] if number in rows else _data_cells(line, separator)
        bad = [cell for cell in cells if _value(cell) is None]
        among_rows = first < number < last and line not in heading
        like_a_row = len(cells) == len(rows[first]) and all(
            NUMBER.match(cell) or DAMAGED_NUMBER.fullmatch(cell) or cell.lower() in MISSING
            for cell in cells
        )
        like_a_row &= number > last or len(bad) == 1 or all(map(NUMBER.match, cells))
        if bad and (among_rows or like_a_row):
            raise WhorlError(f'{path}:{number}: "{bad[0][:40]}" is not a number')


def _skipped_rows(
    lines: list[Line], rows: dict[int, list[float]], separator: str | None
) -> list[str]:
    """The lines just above and below the rows, if they may be mistyped rows as well as titles."""
    first, last = min(rows), max(rows)
    above = [line for line in lines if line[0] < first][-1:]
    below = [line for line in lines if line[0] > last][:1]

    def is_like_a_row(line: str) -> bool:
        cells = _data_cells(line, separator)
        bad = [cell for cell in cells if _value(cell) is None]
        if len(cells) == len(rows[first]) + 1 and bad == cells[:1]:
            return all(map(_is_number, cells[1:]))
        if len(cells) == len(rows[first]) and len(bad) == 1 and any(map(_is_number, cells)):
            return bool(re.fullmatch(r"[^(\[]*\d\S*|[OolI]+|[+-]?(?i:inf(inity)?)", bad[0]))
        others = (_row(line, other) for other in SEPARATORS if other != separator)
        return bool(bad) and any(row and len(row) == len(rows[first]) for row in others)

    return [
        f'{number}: "{line[:60]}" is skipped, but looks like a row; correct it, or start it with #'
        for number, line in above + below
        if is_like_a_row(line)
    ]


def _check_decimal_marks(path: Path, lines: list[Line], separator: str | None) -> None:
    """Beside decimal points, a comma may as well group thousands. The rarer mark is blamed."""
    cells = [(number, cell) for number, line in lines for cell in _data_cells(line, separator)]
    marked = {
        name: [(number, cell) for number, cell in cells if mark in cell]
        for name, mark in (("comma", ","), ("point", "."))
    }
    if all(marked.values()):
        odd, usual = sorted(
            marked, key=lambda name: sum(not GROUPED.fullmatch(cell) for _, cell in marked[name])
        )
        number, cell = marked[odd][0]
        raise WhorlError(f'{path}:{number}: "{cell}" has a {odd}, but other numbers have a {usual}')


def _doubtful_thousands(path: Path, lines: list[Line], separator: str | None) -> list[str]:
    """Where no number, such as 0,25, shows that the mark is decimal. A comma among whole numbers
    is refused. Three decimals throughout are a usual format, and are read as decimals."""
    grouped: dict[int, Line] = {}
    largest_whole: dict[int, float] = {}
    for number, line in lines:
        for column, cell in enumerate(_data_cells(line, separator)):
            if GROUPED.fullmatch(cell):
                grouped.setdefault(column, (number, cell))
            elif _is_number(cell) and ("," in cell or "." in cell):
                return []
            elif _is_number(cell):
                largest_whole[column] = max(largest_whole.get(column, 0), abs(_value(cell) or 0))
    doubts = []
    for column, (number, cell) in grouped.items():
        value = float(cell.replace(",", "."))
        doubt = (
            f'{number}: "{cell}" may be {value:g} or {1000 * value:g};'
            " write it without a thousands separator, or with a fourth decimal"
        )
        if "," in cell and column in largest_whole:
            raise WhorlError(f"{path}:{doubt}")
        if "," in cell or largest_whole.get(column, 0) >= 100:
            doubts.append(f"{doubt}; it is read as {value:g}")
    return doubts


def _split_numbers(
    lines: list[Line], rows: dict[int, list[float]], separator: str | None
) -> list[str]:
    """Between commas, "1,200" is two cells, and its row comes out longer than others."""
    narrowest = min(map(len, rows.values()))
    return [
        f"{number}: this row has {len(rows[number])} cells where another has {narrowest};"
        " does a thousands separator split a number?"
        for number, line in lines
        if separator == "," and len(rows[number]) > narrowest and SPLIT_GROUP.search(line)
    ][:1]


def _rows_beyond_header(
    lines: list[Line], rows: dict[int, list[float]], separator: str | None
) -> list[str]:
    """Under "k,E", the row "1,0,5" has a decimal comma."""
    first = min(rows)
    header = next((_cells(line, ",") for number, line in lines[::-1] if number < first), [])
    if separator != "," or len(header) < 2 or first_word(header[0]) not in ABSCISSA_NAMES:
        return []
    if len(rows[first]) <= len(header) or math.isnan(rows[first][len(header)]):
        return []
    return [
        f"{first}: this row has {len(rows[first])} cells where the header has {len(header)};"
        " does a decimal comma split a number?"
    ]


def _check_widths(path: Path, rows: dict[int, list[float]]) -> None:
    """Between blanks, nothing shows which cell is missing. The rarer width is blamed."""
    usual = Counter(map(len, rows.values())).most_common(1)[0][0]
    for number, row in rows.items():
        if len(row) != usual:
            raise WhorlError(
                f"{path}:{number}: {len(row)} values where other rows have {usual};"
                ' write "-" for a missing one, and no blank within a number'
            )


def _rectangle(rows: dict[int, list[float]]) -> Array:
    values = np.full((len(rows), max(map(len, rows.values()))), np.nan)
    for index, row in enumerate(rows.values()):
        values[index, : len(row)] = row
    return values


def counts_rows(column: Array) -> bool:
    """Whether the column runs 0, 1, 2, ... or 1, 2, 3, ..., as a row index does."""
    return bool(column[0] in (0, 1) and np.all(np.diff(column) == 1))


def _names(heading: list[str], separator: str | None, values: Array) -> list[str]:
    """R's write.table() and pandas' to_string() give the index not even an empty heading."""
    width = values.shape[1]
    if names := _names_of_width(heading, separator, width):
        return names
    has_index = width > 2 and counts_rows(values[:, 0]) and np.all(np.diff(values[:, 1]) > 0)
    names = _names_of_width(heading[-1:], separator, width - 1) if has_index else []
    return ["", *names] if names and first_word(names[0]) in ABSCISSA_NAMES else []


def first_word(heading: str) -> str:
    """Both "k (1/cm)" and "K_x" are headed k."""
    return next(iter(re.findall(r"[^\W\d_]+", heading.lower())), "")


def _names_of_width(heading: list[str], separator: str | None, width: int) -> list[str]:
    """From the lowest heading line with a name for each column; a row of units joins the names."""
    lines = [line.lstrip("#%! ") for line in heading[::-1] if not TITLE.search(line)]
    splitters: list[Callable[[str], list[str]]] = [re.compile(gap).split for gap in NAME_GAPS]
    if separator:
        splitters.insert(0, lambda line: _cells(line, separator))
    for start in range(len(lines)):
        for split in splitters:
            rows = map(split, lines[start : start + 2])
            if fitting := list(takewhile(lambda names: len(names) == width, rows)):
                return [" ".join(parts[::-1]).strip() for parts in zip(*fitting, strict=True)]
    return []
