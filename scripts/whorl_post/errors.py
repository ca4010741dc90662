"""The exceptions that the package raises for bad files and bad requests."""

from collections.abc import Iterable


class WhorlError(Exception):
    """A problem that the user can mend. Its text is one line that names the cause."""


class NotWrittenError(WhorlError):
    """The run is sound, but has not written what was asked for."""


class Doubt(UserWarning):
    """A result was made, but is not quite what was asked for."""


def not_among(what: str, name: object, choices: Iterable[object]) -> NotWrittenError:
    return NotWrittenError(f'{what} "{name}"; there are: {", ".join(map(str, choices))}')
