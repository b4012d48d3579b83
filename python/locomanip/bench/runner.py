"""Plans one scenario over many seeds in a process of its own, so that the peak memory is that scenario's."""

from __future__ import annotations

import json
import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from locomanip.errors import InputError
from locomanip.interpreter import module_command


@dataclass(frozen=True)
class Settings:
    scenarios: Sequence[str]
    seeds: Sequence[int]
    robot: str | None = None
    overrides: Sequence[str] = ()  # KEY=VALUE
    planner_options: Mapping[str, Any] = field(default_factory=dict)  # keyword arguments of `plan`
    keep: str | None = None  # the folder that the plans are saved in

    def plan_path(self, scenario: str, seed: int) -> Path | None:
        return None if self.keep is None else Path(self.keep, f"{Path(scenario).stem}-{seed}.plan")


def plan_seeds(scenario: str, settings: Settings) -> list[dict[str, Any]]:
    """For each seed: `seed`, `solved`, `peak_memory_mb`, the search's statistics, and any `error`."""
    records: list[dict[str, Any]] = []
    while seeds := settings.seeds[len(records) :]:
        job = {**asdict(settings), "scenarios": [scenario], "seeds": list(seeds)}
        status = _run_worker(job, records)
        if len(records) < len(settings.seeds):  # a crash fails its own seed only
            error = f"the planner's process ended with status {status}"
            records.append({"seed": settings.seeds[len(records)], "solved": False, "error": error})
    return records


def _run_worker(job: Mapping[str, Any], records: list[dict[str, Any]]) -> int:
    command = module_command("locomanip.bench.worker")
    # In a group of its own, Ctrl-C reaches only this process, which then ends the worker.
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, preexec_fn=os.setpgrp
    ) as worker:
        assert worker.stdin and worker.stdout
        try:
            with worker.stdin:
                worker.stdin.write(json.dumps(job).encode())
            for record in map(json.loads, worker.stdout):
                if "bad_input" in record:
                    raise InputError(record["bad_input"])
                records.append(record)
                outcome = f"{record['planning_time']:.2f} s" if record["solved"] else "no plan"
                print(f"{Path(job['scenarios'][0]).stem}, seed {record['seed']}: {outcome}", file=sys.stderr)
        except BaseException:
            worker.kill()
            raise
    return worker.returncode
