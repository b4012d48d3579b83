"""Plan a built-in scenario or a YAML file."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from locomanip.cli import options
from locomanip.cli.outcome import Outcome

if TYPE_CHECKING:
    from locomanip.planner import Progress
    from locomanip.plans.file import Plan

_STATISTICS = ("seed", "planning_time", "extensions", "extension_ms", "cost", "timings")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO", help="a built-in name, such as door-push, or a file")
    parser.add_argument("-o", "--output", required=True, metavar="PLAN", help="the plan file to write")
    options.add_scene_options(parser)
    parser.add_argument("--seed", type=options.seed, default=0, metavar="N", help="of the search (0)")
    options.add_search_options(parser)
    parser.add_argument(
        "--anytime",
        type=options.non_negative,
        default=0.0,
        metavar="S",
        help="keep improving the first plan for S seconds; Ctrl-C keeps the best so far",
    )


def run(args: argparse.Namespace) -> Outcome:
    options.check_output(args.output, args.scenario, args.robot)
    scenario = options.scenario_from(args.scenario, args.robot, args.set)

    from locomanip.planner import NoPlanFound, plan

    try:
        with _live_progress() as progress:
            found = plan(
                scenario,
                seed=args.seed,
                threads=args.threads,
                time_limit=args.time_limit,
                anytime=args.anytime,
                solver=args.solver,
                progress=progress,
            )
    except NoPlanFound as failure:
        data = {"solved": False, **_statistics(failure.info), "duration": None, "schedule": []}
        return Outcome(data, error=str(failure))
    found.save(args.output)
    schedule = [asdict(phase) for phase in found.schedule]
    data = {"solved": True, **_statistics(found.info), "duration": found.duration, "schedule": schedule}
    return Outcome(data, _in_words(found, args.output))


def _statistics(info: Mapping[str, Any]) -> dict[str, object]:
    return {key: info.get(key) for key in _STATISTICS}


def _in_words(found: Plan, path: str) -> str:
    info = found.info
    phases = [f"  {phase}" for phase in found.schedule] or ["  no limb touches the object"]
    return "\n".join(
        [
            f"Found a {found.duration:.1f} s motion in {info['planning_time']:.2f} s "
            f"({info['extensions']} extensions of {info['extension_ms']:.0f} ms, cost {info['cost']:.4g}).",
            "Contact schedule:",
            *phases,
            f"Wrote {path}",
        ]
    )


@contextmanager
def _live_progress() -> Iterator[Callable[[Progress], None] | None]:
    """One line on stderr that updates in place, if that is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.text import Text

    def show(progress: Progress) -> None:
        best = "" if progress.best_cost is None else f", best cost {progress.best_cost:.4g}"
        line = (
            f"{progress.elapsed:5.1f} s  {progress.stage}: {progress.extensions} extensions, "
            f"{progress.nodes} nodes, {progress.distance:.2f} from the goal{best}"
        )
        status.update(Text(line))

    with Console(stderr=True).status("starting", refresh_per_second=8) as status:
        yield show
