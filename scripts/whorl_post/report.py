"""One self-contained HTML page about a run, or about several."""

import base64
import io
from collections.abc import Callable
from functools import partial
from html import escape
from importlib.resources import files

from matplotlib.figure import Figure

from . import __version__
from .errors import NotWrittenError
from .health import Window
from .outline import outline
from .plots import comparison_figures, report_figures
from .plots.comparison_figures import Picture
from .plots.request import Request
from .plots.style import COLOURS, paper_style
from .report_tables import case_differences, numbers_of_one, numbers_of_several, numbers_of_species
from .run import Run
from .subject import Subject, examine

FIGURE_DPI = 200
PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}: Whorl report</title>
<style>{style}</style>
</head>
<body>
<h1>{title}</h1>
{opening}
<div class="figures">
{figures}
</div>
{closing}
<footer>This page was made by whorl-post {version}.</footer>
</body>
</html>
"""


def make_report(
    run: Run, window: Window | None = None, name: str | None = None
) -> tuple[str, list[str]]:
    """The page and its warnings. Output that the run has not written is noted and left out."""
    [subject] = examine([run], [name or run.name], window)
    page = _page(
        subject.name,
        opening=_outline(run) + _verdict(subject),
        figures=[
            _section(title, caption, partial(draw, subject))
            for title, caption, draw in report_figures.FIGURES
        ],
        closing=f"{numbers_of_one(subject)}{numbers_of_species([subject])}"
        f"<h2>The case</h2>\n<pre>{escape(run.case_text)}</pre>",
    )
    return page, _warnings(subject)


def make_comparison(
    runs: list[Run], window: Window | None = None, labels: tuple[str, ...] = ()
) -> tuple[str, list[str]]:
    """Likewise for several runs, with a curve and a column for each."""
    subjects = examine(runs, Request(labels=labels).names(runs), window)
    cases = [
        f"<details><summary>{escape(subject.name)}, in {escape(str(subject.run.folder))}</summary>"
        f"<pre>{escape(subject.run.case_text)}</pre></details>"
        for subject in subjects
    ]
    tables = [
        numbers_of_several(subjects),
        numbers_of_species(subjects),
        case_differences(subjects),
    ]
    page = _page(
        f"{len(runs)} runs compared",
        opening="\n".join(_introduction(index, subject) for index, subject in enumerate(subjects)),
        figures=[
            _section(title, caption, partial(draw, subjects))
            for title, caption, draw in comparison_figures.FIGURES
        ],
        closing="\n".join([*tables, "<h2>The cases</h2>", *cases]),
    )
    return page, [f"{each.name}: {warning}" for each in subjects for warning in _warnings(each)]


def _page(title: str, opening: str, figures: list[str], closing: str) -> str:
    return PAGE.format(
        title=escape(title),
        style=files("whorl_post").joinpath("report.css").read_text(encoding="utf-8"),
        opening=opening,
        figures="\n".join(figures),
        closing=closing,
        version=__version__,
    )


def _introduction(index: int, subject: Subject) -> str:
    key = f'<span style="color: {COLOURS[index % len(COLOURS)]}">■</span>'
    return f"<h3>{key} {escape(subject.name)}</h3>\n{_outline(subject.run)}{_verdict(subject)}"


def _outline(run: Run) -> str:
    return f'<p class="outline">{escape(outline(run))}</p>\n'


def _warnings(subject: Subject) -> list[str]:
    said = subject.run.solver_warnings or []
    return subject.warnings + [f"From the solver: {warning}" for warning in said]


def _verdict(subject: Subject) -> str:
    lines = [f'<p class="warning">{escape(warning)}</p>' for warning in _warnings(subject)]
    if subject.run.solver_warnings is not None:
        return "\n".join(lines) or '<p class="sound">No warnings.</p>'
    passed = "" if lines else "The run passes this report’s checks. "
    unknown = "The solver’s own warnings were not recorded; look for them in the job’s log."
    return "\n".join([*lines, f'<p class="unknown">{passed}{unknown}</p>'])


def _section(title: str, caption: str, draw: Callable[[], Figure | Picture | None]) -> str:
    try:
        drawn = draw()
    except NotWrittenError as error:
        return f'<section><h2>{title}</h2><p class="absent">{escape(str(error))}</p></section>'
    if drawn is None:
        return ""
    figure, notes = drawn if isinstance(drawn, Picture) else (drawn, [])
    picture = io.BytesIO()
    with paper_style():
        figure.savefig(picture, format="png", dpi=FIGURE_DPI)
    source = "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()
    wide = ' class="wide"' if figure.get_figwidth() > 5 else ""
    image = f'<img alt="{title}" src="{source}">'
    text = "".join(f"<p>{escape(line)}</p>" for line in (caption, *notes))
    return f"<section{wide}><h2>{title}</h2>{image}{text}</section>"
