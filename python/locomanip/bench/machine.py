"""What a benchmark ran on."""

from __future__ import annotations

import os
import platform
import re
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path


def describe_machine() -> dict[str, object]:
    processor = platform.machine()
    with suppress(OSError):
        if model := re.search(r"^model name\s*: (.+)$", Path("/proc/cpuinfo").read_text(), re.MULTILINE):
            processor = model[1]
    return {"processor": processor, "cores": len(os.sched_getaffinity(0)), "locomanip": version("locomanip")}


def resident_mb() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6
