"""Rows of numbers as CSV, LaTeX or Markdown. Users' text stays text in each."""

import csv
import io
import math
import re
from collections.abc import Callable

from .averages import FEW_SAMPLES_MARK, FEWEST_INDEPENDENT_SAMPLES, SAMPLES_SUFFIX
from .run_table import Estimate, Row

FOOTNOTE = f"The error rests on fewer than {FEWEST_INDEPENDENT_SAMPLES} independent samples."
LATEX_SYMBOLS = {
    "viscosity": r"\nu",
    "start": "t_0",
    "end": "t_1",
    "energy": "K",
    "dissipation": r"\varepsilon",
    "u_rms": "u'",
    "integral_scale": "L",
    "taylor_scale": r"\lambda",
    "kolmogorov_scale": r"\eta",
    "re_lambda": r"Re_\lambda",
    "kmax_eta": r"k_{\max}\eta",
    "c_epsilon": r"C_\varepsilon",
    "turnover_time": "L/u'",
    "kolmogorov_time": r"\tau_\eta",
    "froude": "Fr",
    "re_buoyancy": "Re_b",
    "mixing_efficiency": r"\varepsilon_p/(\varepsilon+\varepsilon_p)",
    "rossby": "Ro",
    "shear_parameter": "S^*",
    "stokes_time": r"\tau_p",
    "stokes_number": "St",
    "acceleration_a0": "a_0",
}
LATEX_ESCAPES = {
    **{mark: f"\\{mark}" for mark in "&%$#_{}"},
    **{mark: f"{{{mark}}}" for mark in "[]*`"},  # after \\, some would begin an argument
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


def as_csv(rows: list[Row]) -> str:
    """Full precision. Each estimate has NAME_error beside it, and its samples at the row's end."""
    names = _columns(rows)
    estimates = [name for name in names if any(isinstance(row.get(name), Estimate) for row in rows)]
    header = [part for name in names for part in [name] + [f"{name}_error"] * (name in estimates)]
    text = io.StringIO()
    samples = [name + SAMPLES_SUFFIX for name in estimates]
    writer = csv.DictWriter(text, header + samples, lineterminator="\n")
    writer.writeheader()
    for row in rows:
        cells: dict[str, str | float | None] = {}
        for name, cell in row.items():
            if isinstance(cell, Estimate):
                parts = {"": cell.value, "_error": cell.error, SAMPLES_SUFFIX: cell.samples}
                cells |= {name + suffix: part for suffix, part in parts.items()}
            else:
                cells[name] = _no_formula(cell) if isinstance(cell, str) else cell
        writer.writerow({name: cell for name, cell in cells.items() if cell == cell})  # not NaN
    return text.getvalue()


def as_latex(rows: list[Row]) -> str:
    """A tabular that needs no package."""
    names = _columns(rows)
    heads = [f"${LATEX_SYMBOLS[n]}$" if n in LATEX_SYMBOLS else _latex_text(n) for n in names]
    body = [[_cell(row.get(n), _latex_text, _latex_number) for n in names] for row in rows]
    head, *lines = (" & ".join(cells) + r" \\" for cells in (heads, *body))
    note = rf"\multicolumn{{{len(names)}}}{{l}}{{$^\dagger$ {FOOTNOTE}}} \\"
    opening = [rf"\begin{{tabular}}{{l{'r' * (len(names) - 1)}}}", r"\hline", head, r"\hline"]
    closing = [r"\hline", *[note] * any_doubtful(rows), r"\end{tabular}", ""]
    return "\n".join(opening + lines + closing)


def as_markdown(rows: list[Row]) -> str:
    names = _columns(rows)
    body = [[_cell(row.get(name), _markdown_text, plain_number) for name in names] for row in rows]
    rule = ["---"] + ["---:"] * (len(names) - 1)
    lines = [f"| {' | '.join(cells)} |" for cells in (names, rule, *body)]
    return "\n".join([*lines, *["", f"{FEW_SAMPLES_MARK} {FOOTNOTE}"] * any_doubtful(rows), ""])


FORMATS = {"csv": as_csv, "tex": as_latex, "md": as_markdown}


def any_doubtful(rows: list[Row]) -> bool:
    cells = (cell for row in rows for cell in row.values() if isinstance(cell, Estimate))
    return any(_rounded(cell)[3] for cell in cells if math.isfinite(cell.value))


def plain_number(number: Estimate) -> str:
    value, error, power, marked = _rounded(number)
    text = f"{value} ± {error}" if error else value
    text = (f"({text})e{power}" if error else f"{text}e{power}") if power else text
    return text + f" {FEW_SAMPLES_MARK}" * marked


def _latex_number(number: Estimate) -> str:
    value, error, power, marked = _rounded(number)
    text = rf"{value} \pm {error}" if error else value
    text = (f"({text})" if error else text) + rf" \times 10^{{{power}}}" if power else text
    return f"${text}" + r"{}^\dagger" * marked + "$"


def _rounded(number: Estimate) -> tuple[str, str, int, bool]:
    """The value and its error to two digits of the error, their power of ten, and whether the error
    is doubtful."""
    exact = number.exact
    known = not exact and math.isfinite(number.error)
    power = math.floor(math.log10(max(abs(number.value), number.error if known else 0) or 1))
    power = 0 if -4 <= power < 4 else power
    value, error = number.value / 10.0**power, number.error / 10.0**power
    if not known:
        return f"{value:.4g}", "" if exact else "?", power, not exact
    digits = max(0, 1 - math.floor(math.log10(error)))
    return f"{value:.{digits}f}", f"{error:.{digits}f}", power, number.doubtful


def _columns(rows: list[Row]) -> list[str]:
    """Those of any row, with the times and then the estimates last."""
    kinds = {name: isinstance(cell, Estimate) for row in rows for name, cell in row.items()}
    return sorted(kinds, key=lambda name: (kinds[name], name in ("start", "end")))


def _cell(
    cell: str | float | Estimate | None,
    text: Callable[[str], str],
    number: Callable[[Estimate], str],
) -> str:
    if isinstance(cell, str):
        return text(_one_line(cell))
    if isinstance(cell, int):
        return str(cell)
    found = cell if isinstance(cell, Estimate) else Estimate(math.nan if cell is None else cell)
    return number(found) if math.isfinite(found.value) else ""


def _one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f\x85\u2028\u2029]", " ", text)


def _no_formula(text: str) -> str:
    """A spreadsheet would compute a cell that begins with one of these signs."""
    line = _one_line(text)
    return f"'{line}" if line.lstrip().startswith(tuple("=+-@")) else line


def _latex_text(text: str) -> str:
    return re.sub("-(?=-)", "-{}", "".join(LATEX_ESCAPES.get(mark, mark) for mark in text))


def _markdown_text(text: str) -> str:
    entities = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"([\\`*_\[\]|~$!])", r"\\\1", entities)
