"""Measure the planner, and print the benchmark table."""

from __future__ import annotations

import argparse
import os
from collections.abc import Callable
from typing import TYPE_CHECKING

from locomanip.cli import options
from locomanip.cli.outcome import Outcome
from locomanip.errors import InputError
from locomanip.files import write_atomically
from locomanip.strict_json import to_json

if TYPE_CHECKING:
    from locomanip.bench.runner import Settings
    from locomanip.bench.table import Table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenarios", nargs="*", metavar="SCENARIO", help="default: the paper's ten, and to plan, box-pose"
    )
    parser.add_argument(
        "--seeds", type=options.seed_list, metavar="LIST", help="such as 3 or 0-4,9 (0-19; in simulation 0-4)"
    )
    parser.add_argument("--tracking", action="store_true", help="carry the plans out in MuJoCo")
    parser.add_argument(
        "--tracking-layers", action="store_true", help="and so without each part of the tracker"
    )
    parser.add_argument(
        "--tracking-endurance", action="store_true", help="watch memory over a ten-minute run"
    )
    parser.add_argument("--missions", action="store_true", help="`run --sim`, with and without mishaps")
    parser.add_argument(
        "--mission-parts", action="store_true", help="and so without each part of the closed loop"
    )
    parser.add_argument(
        "--mission-endurance", action="store_true", help="watch memory over ten minutes of replanning"
    )
    options.add_scene_options(parser)
    options.add_search_options(parser)
    parser.add_argument(
        "--ablations", action="store_true", help="instead: what each part of the planner gives"
    )
    parser.add_argument("--behaviours", action="store_true", help="instead: how often the paper's emerge")
    parser.add_argument("--scaling", action="store_true", help="instead: cost against size and threads")
    parser.add_argument("--replans", action="store_true", help="instead: replans after a small surprise")
    parser.add_argument("--against", metavar="PYTHON", help="instead: beside the locomanip of another Python")
    parser.add_argument("--keep", metavar="FOLDER", help="save each plan there, as SCENARIO-SEED.plan")
    parser.add_argument("-o", "--output", metavar="FILE.json", help="also write every figure as JSON")


def _studies(args: argparse.Namespace) -> list[Callable[[Settings], Table]]:
    from locomanip import _core
    from locomanip.bench import ablations, behaviours, planning, replanning, scaling, solvers

    studies: list[Callable[[Settings], Table]] = []
    if args.ablations:
        studies += [ablations.search_study, ablations.refinement_study, ablations.anytime_study]
    if args.behaviours:
        studies.append(behaviours.behaviour_study)
    if args.scaling:
        studies.append(scaling.scaling_study)
    if args.replans:
        studies.append(replanning.replanning_study)
    if _tracks(args):
        from locomanip.bench import missions, tracking  # needs an extra

        studies += [tracking.tracking_study] * args.tracking
        studies += [tracking.layers_study] * args.tracking_layers
        studies += [tracking.endurance_study] * args.tracking_endurance
        studies += [missions.mission_study] * args.missions
        studies += [missions.parts_study] * args.mission_parts
        studies += [missions.endurance_study] * args.mission_endurance
    if not studies and not args.against:
        studies.append(planning.planning_study)
        studies += [solvers.solver_study] * _core.has_ocs2()
    return studies


def _tracks(args: argparse.Namespace) -> bool:
    missions = args.missions, args.mission_parts, args.mission_endurance
    return any((args.tracking, args.tracking_layers, args.tracking_endurance, *missions))


def run(args: argparse.Namespace) -> Outcome:
    from locomanip.bench.comparison import comparison_studies
    from locomanip.bench.machine import describe_machine

    settings = _settings(args)
    tables = comparison_studies(settings, args.against) if args.against else []
    tables += [study(settings) for study in _studies(args)]
    machine = describe_machine()
    data = {"machine": machine, **{table.name: table.to_data() for table in tables}}
    if args.output:
        write_atomically(args.output, to_json(data, indent=1) + "\n")
    heading = f"locomanip {machine['locomanip']} on {machine['processor']}, {machine['cores']} cores"
    return Outcome(data, "\n\n".join([heading, *map(str, tables)]))


def _settings(args: argparse.Namespace) -> Settings:
    """Finds bad input now, not after an hour of planning."""
    from locomanip.bench.planning import BOX_POSE, paper_figures
    from locomanip.bench.runner import Settings

    only_plans = not (_tracks(args) or args.scaling or args.set)
    scenarios = args.scenarios or [*paper_figures(), *["box-pose"] * only_plans]
    scenarios = [BOX_POSE if name == "box-pose" else name for name in scenarios]
    if args.output:
        options.check_output(args.output, *scenarios, args.robot)
    for scenario in scenarios:
        options.scenario_from(scenario, args.robot, args.set)
    if args.keep:
        try:
            os.makedirs(args.keep, exist_ok=True)
        except OSError as error:
            raise InputError(f"{args.keep}: cannot make the folder: {error.strerror}") from None
    planner_options = {"threads": args.threads, "time_limit": args.time_limit, "solver": args.solver}
    seeds = args.seeds or list(range(5 if _tracks(args) else 20))
    return Settings(scenarios, seeds, args.robot, args.set, planner_options, args.keep)
