"""From a path or a dictionary to the options that the library reads a case from."""

import ctypes
import numbers
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from .errors import CaseError
from .library import Options

Keys = Mapping[str, Any]
CaseSource = str | os.PathLike[str] | Keys


def options_of(case: CaseSource, overrides: Keys | None) -> Options:
    """A string of several lines is the text of a case, and any other its path."""
    options, keys = Options(), list(_settings(overrides or {}))
    if isinstance(case, Mapping):
        keys = [*_settings(case), *keys]
        options.text = _encode("".join(f"[{name}]\n" for name in case if _is_empty(case[name])))
    elif isinstance(case, str) and "\n" in case:
        options.text = _encode(case)
    elif isinstance(case, (str, os.PathLike)):
        options.path = _encode(os.fspath(case))
    else:
        raise CaseError(f"the case is {case!r}; it must be a path, or a dictionary of keys")
    return _with_keys(options, keys)


def overrides_of(keys: Keys) -> Options:
    return _with_keys(Options(), list(_settings(keys)))


def _with_keys(options: Options, keys: list[tuple[str, Any]]) -> Options:
    # A later key replaces an earlier one. None leaves out a key or a section, even one of the file.
    last = [(key, value) for i, (key, value) in enumerate(keys) if key not in dict(keys[i + 1 :])]
    lines = [f"-{key}" if value is None else f"{key}={_text(value)}" for key, value in last]
    options.overrides = (ctypes.c_char_p * len(lines))(*map(_encode, lines))
    options.override_count = len(lines)
    return options


def _is_empty(section: object) -> bool:
    return isinstance(section, Mapping) and not section


def _settings(keys: Keys) -> Iterator[tuple[str, Any]]:
    """Takes {"grid": {"n": 64}} as well as {"grid.n": 64}, and {"at 20": {...}} as in a file."""
    if not isinstance(keys, Mapping):
        raise CaseError(f'expected a dictionary such as {{"grid.n": 64}}, not {keys!r}')
    for name, value in keys.items():
        if isinstance(value, Mapping) and str(name).startswith("at "):
            yield from ((f"{key}@{name[3:]}", inner) for key, inner in _settings(value))
        elif isinstance(value, Mapping):
            yield from ((f"{name}.{key}", inner) for key, inner in value.items())
        else:
            yield name, value


def _text(value: Any) -> str:
    """As a case file has it. repr() gives a float all its digits."""
    if isinstance(value, os.PathLike):
        return '"' + str(os.fspath(value)).replace('"', '""') + '"'
    if getattr(value, "ndim", None) == 0:
        value = value.item()
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral):
        return repr(float(value))
    if isinstance(value, Iterable) and not isinstance(value, (str, bytes)):
        return " ".join(map(_text, value))
    return str(value)


def _encode(text: str) -> bytes:
    if "\0" in text:
        raise CaseError(f"{text!r} has a null character")
    return text.encode(errors="surrogateescape")
