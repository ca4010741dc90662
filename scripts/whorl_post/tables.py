"""Tables of numbers as people, spreadsheets and Fortran programs save them."""

import codecs
import csv
import math
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .averages import Array
from .errors import WhorlError

LARGEST_FILE = 64 * 2**20
SEPARATORS = (";", "\t", ",", "|", None)  # None: any run of blanks
MISSING = {"", "-", "--", "---", "–", "—", "nan", "-nan", "na", "n/a", "#n/a", "null", "none"}
NUMBER = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+))(?:[ed]([+-]?\d+)|([+-]\d{3}))?", re.I)
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

Line = tuple[int, str]


@dataclass(frozen=True)
class Table:
    """`values` has NaN for missing cells; `names` is empty where no header fits the columns."""

    values: Array
    names: list[str]


def read_table(path: Path) -> Table:
    """Title rows, comments and footers are skipped; anything doubtful among the rows is refused."""
    text = unicodedata.normalize("NFKC", _read_text(path)).replace("−", "-")
    text = (
        "".join(c for c in text if unicodedata.category(c) != "Cf") if not text.isascii() else text
    )
    numbered = enumerate(re.split(r"\r*\n|\r", text), 1)
    lines = [(number, line) for number, line in numbered if line.strip(' \t,;|"\x1a')]
    separator = max(SEPARATORS, key=lambda separator: _fit(lines[:500], separator))
    rows = {number: row for number, line in lines if (row := _row(line, separator))}
    if len(rows) < 2:
        raise WhorlError(f"{path}: found no table of two or more rows and columns of numbers")
    heading = [line for number, line in lines if number < min(rows)]
    _check_skipped_lines(path, lines, rows, separator)
    _check_decimal_marks(path, [line for line in lines if line[0] in rows], separator)
    values = _rectangle(path, rows, separator)
    return Table(values, _names(heading, separator, values.shape[1]))


def _read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise WhorlError(f"{path}: {error.strerror}") from error
    if len(content) > LARGEST_FILE:
        raise WhorlError(f"{path}: larger than {LARGEST_FILE >> 20} MiB, too large for a table")
    for mark, encoding in BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return content.decode(encoding, errors="replace")
    if content.count(0) > len(content) / 3:
        little_endian = content[1::2].count(0) > content[::2].count(0)
        return content.decode("utf-16-le" if little_endian else "utf-16-be", errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")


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
    """From the lowest heading line that splits into one name for each column."""
    for line in reversed(heading):
        line = line.lstrip("#%! ")
        splits = [
            re.split(gap, line.strip()) for gap in (r"\s+-\s+", r"\s{2,}|\t", r"\s+(?![\[(])")
        ]
        for names in [_cells(line, separator), *splits] if separator else splits:
            if len(names) == width:
                return names
    return []
