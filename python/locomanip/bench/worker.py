"""The runner's child process: reads `Settings` as JSON from stdin, and writes a JSON line for each seed."""

from __future__ import annotations

import json
import os
import resource
import sys
from collections.abc import Iterator

from locomanip.bench.runner import Settings
from locomanip.errors import InputError
from locomanip.planner import NoPlanFound, plan
from locomanip.scene import load_scenario, parse_override
from locomanip.strict_json import to_json


def _records(settings: Settings) -> Iterator[dict[str, object]]:
    (name,) = settings.scenarios
    scenario = load_scenario(
        name, robot=settings.robot, overrides=dict(map(parse_override, settings.overrides))
    )
    for seed in settings.seeds:
        try:
            found = plan(scenario, seed=seed, **settings.planner_options)
        except NoPlanFound as failure:
            record = {**failure.info, "solved": False, "error": str(failure)}
        else:
            schedule = [[phase.limb, phase.contact] for phase in found.schedule]
            record = {**found.info, "solved": True, "duration": found.duration, "schedule": schedule}
            if path := settings.plan_path(name, seed):
                found.save(path)
        record.pop("tree", None)
        peak_kib = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        yield {**record, "seed": seed, "peak_memory_mb": peak_kib * 1024 / 1e6}


def main() -> None:
    with os.fdopen(os.dup(1), "w", buffering=1) as results:
        os.dup2(2, 1)  # what libraries print must not mix with the records
        try:
            for record in _records(Settings(**json.load(sys.stdin))):
                print(to_json(record), file=results)
        except InputError as error:
            print(to_json({"bad_input": str(error)}), file=results)


if __name__ == "__main__":
    main()
