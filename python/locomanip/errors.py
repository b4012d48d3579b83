"""The one exception for bad input, and the wording that its messages share."""

from __future__ import annotations

import difflib
from collections.abc import Iterable

_MOST_LISTED = 30


class InputError(ValueError):
    """A file, name or option is wrong. The message names the file, the field and the cause."""


def suggest(name: str, valid: Iterable[str]) -> str:
    """The end of a message about an unknown name: its likely spelling, and the valid ones."""
    names = list(valid)
    if not names:
        return "there are none"
    listed = ", ".join(names[:_MOST_LISTED]) + (", ..." if len(names) > _MOST_LISTED else "")
    by_spelling = {known.casefold(): known for known in names}
    close = difflib.get_close_matches(name.casefold(), by_spelling, n=1)
    guess = f"did you mean '{by_spelling[close[0]]}'? " if close else ""
    return f"{guess}(choose from: {listed})"
