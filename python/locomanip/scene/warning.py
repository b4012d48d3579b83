"""Warnings about users' files."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from functools import cache

_MOST_NAMED = 4


@cache
def warn(message: str) -> None:
    """Once in a process, however often the file is read."""
    logging.getLogger("locomanip").warning(message)


def some_of(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(f"'{name}'" for name in names[:_MOST_NAMED]) + more
