"""The resolved case, case.ini, as a dictionary of sections."""

import math
import re
from typing import Any

from .errors import WhorlError

Case = dict[str, dict[str, Any]]

TEXT_KEYS = {"directory", "path", "dealias", "wall_time"}
DECIMAL = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
FACTOR = re.compile(rf"({DECIMAL})?\*?(pi)?")
QUOTED_OR_BARE = re.compile(r"""(["'])((?:\1\1|(?!\1).)*)\1\s*(?:[#;].*)?|(.*?)\s*(?:\s[#;].*)?""")


def parse_case(text: str, name: str) -> Case:
    """Numbers become int or float, lists of numbers tuples, and all else stays text."""
    case = _sections(text, name)
    for section in case.values():
        typed = [key for key in section if key.rpartition(".")[2] not in TEXT_KEYS]
        section.update({key: _typed(section[key]) for key in typed})
    if not isinstance(case.get("fluid", {}).get("viscosity"), (int, float)):
        raise WhorlError(f"{name}: not a Whorl case: it has no fluid.viscosity")
    return _with_three_axes(case)


def stages(case: Case) -> list[tuple[float, Case]]:
    """The time of each section [at T], in order, and the whole case from then on."""
    changes = {_number(name[3:]): keys for name, keys in case.items() if name.startswith("at ")}
    found = []
    for time in sorted(changes):
        case = {name: dict(keys) for name, keys in case.items()}
        for name, value in changes[time].items():
            section, _, key = name.partition(".")
            case.setdefault(section, {})[key] = value
            if value == "default":
                del case[section][key]
        found.append((time, _with_three_axes(case)))
    return found


def dimensions(case: Case) -> int:
    """2 if the grid has one point along z. The third component of every vector is then 0."""
    return 2 if case.get("grid", {}).get("n", (0, 0, 0))[2] == 1 else 3


def _with_three_axes(case: Case) -> Case:
    for key, value in case.get("grid", {}).items():
        if key in ("n", "length") and not isinstance(value, tuple):
            case["grid"][key] = (value,) * 3
    return case


def parse_case_as_text(text: str) -> dict[str, str]:
    """Each value as it is written, under a name such as "grid.n"."""
    sections = _sections(text, "the case")
    return {f"{name}.{key}": keys[key] for name, keys in sections.items() for key in keys}


def _sections(text: str, name: str) -> Case:
    case: Case = {}
    section: dict[str, Any] | None = None
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line or line[0] in "#;":
            continue
        if heading := re.match(rf"\[\s*(\w+|at\s+{DECIMAL})\s*\]", line.lower()):
            section = case.setdefault(" ".join(heading[1].split()), {})
        elif section is not None and (entry := re.fullmatch(r"([\w.]+)\s*=\s*(.*)", line)):
            section[entry[1].lower()] = _unquote(entry[2])
        else:
            raise WhorlError(f"{name}:{number}: not a line of a Whorl case")
    return case


def _unquote(value: str) -> str:
    match = QUOTED_OR_BARE.fullmatch(value)
    assert match  # the second alternative takes any line
    return match[2].replace(2 * match[1], match[1]) if match[1] else match[3]


def _typed(value: str) -> Any:
    try:
        numbers = tuple(_number(word) for word in value.lower().replace(",", " ").split())
    except (ValueError, ZeroDivisionError):
        return value
    return numbers[0] if len(numbers) == 1 else numbers or value


def _number(word: str) -> float:
    if re.fullmatch(r"[+-]?\d+", word):
        return int(word)
    above, slash, below = word.partition("/")
    return _factor(above) / (_factor(below) if slash else 1)


def _factor(word: str) -> float:
    match = FACTOR.fullmatch(word.replace("d", "e"))
    if not match or not any(match.groups()):
        raise ValueError(word)
    return float(match[1] or 1) * (math.pi if match[2] else 1)
