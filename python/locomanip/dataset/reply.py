"""A worker's answer: a line of JSON, then the job's files, which the command stores without parsing."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from locomanip.strict_json import to_json

SOLVED, NO_PLAN = "solved", "no_plan"  # outcomes of a search
DONE, GAVE_UP, FALSE_CLAIM, FELL = "done", "gave_up", "false_claim", "fell"  # of a run
INVALID, CRASHED = "invalid", "crashed"  # of either
# These two are no outcomes: the worker can do none of the dataset's jobs, or needs this one's scene.
REFUSED, UNRESOLVED = "refused", "unresolved"


@dataclass(frozen=True)
class Reply:
    row: Mapping[str, Any]  # the `outcome`, and other columns of the index
    files: Mapping[str, bytes | memoryview] = field(default_factory=dict)  # by suffix

    @property
    def outcome(self) -> str:
        return str(self.row["outcome"])

    def to_bytes(self) -> bytes:
        head = to_json({"row": self.row, "sizes": {key: len(content) for key, content in self.files.items()}})
        return b"".join([head.encode(), b"\n", *self.files.values()])

    @staticmethod
    def from_bytes(content: bytes) -> Reply:
        start = content.index(b"\n") + 1
        head, files = json.loads(content[:start]), {}
        for suffix, size in head["sizes"].items():
            files[suffix] = memoryview(content)[start : start + size]
            start += size
        return Reply(head["row"], files)


def failure(outcome: str, reason: str) -> Reply:
    return Reply({"outcome": outcome, "reason": reason})
