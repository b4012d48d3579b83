"""A study's result, for people and for programs."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Column(NamedTuple):
    key: str
    title: str  # may have several lines
    format: str = ""  # as for `format`; a column without one holds text


@dataclass(frozen=True)
class Table:
    """Rows may hold more than the columns show; JSON gets all of it. None is a figure that does not exist."""

    name: str  # its key in JSON
    title: str
    columns: Sequence[Column]
    rows: Sequence[Mapping[str, Any]]
    summary: Mapping[str, float | None] = field(default_factory=dict)

    def to_data(self) -> dict[str, object]:
        return {**self.summary, "rows": self.rows}

    def __str__(self) -> str:
        height = max(column.title.count("\n") + 1 for column in self.columns)
        columns = []
        for column in self.columns:
            title = column.title.split("\n")
            cells = [""] * (height - len(title)) + title
            cells += [_cell(row.get(column.key), column.format) for row in self.rows]
            align, width = ">" if column.format else "<", max(map(len, cells))
            columns.append([f"{cell:{align}{width}}" for cell in cells])
        lines = ["  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]
        notes = [f"{key.replace('_', ' ')}: {_cell(value, '.3g')}" for key, value in self.summary.items()]
        return "\n".join([self.title, *lines, *notes])


def _cell(value: object, specification: str) -> str:
    return "-" if value is None else format(value, specification)


def median(values: Iterable[float]) -> float | None:
    known = list(values)
    return statistics.median(known) if known else None


def percentile(values: Iterable[float], share: float) -> float | None:
    """The smallest value that at least `share` of them do not exceed."""
    ordered = sorted(values)
    return ordered[math.ceil(share * len(ordered)) - 1] if ordered else None


def ratio(numerator: float | None, denominator: float | None) -> float | None:
    return numerator / denominator if numerator is not None and denominator else None
