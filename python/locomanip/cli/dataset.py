"""Plan a scenario, or run it in simulation, over many seeds and parameters. Run it again to resume."""

from __future__ import annotations

import argparse
import os
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING

from locomanip.cli import options
from locomanip.cli.export import LAYOUTS
from locomanip.cli.mission import MISHAPS
from locomanip.cli.outcome import Outcome
from locomanip.errors import InputError, suggest
from locomanip.extras import require

if TYPE_CHECKING:
    from locomanip.dataset.kinds import Kind
    from locomanip.dataset.pool import Pool
    from locomanip.dataset.store import Store

_MAX_WORKERS = 256
_TIME_LIMIT = 120.0  # s, for a plan


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("scenario", metavar="SCENARIO", help="a built-in name, such as door-push, or a file")
    add("-o", "--output", required=True, metavar="FOLDER", help="for the plans or runs, and index.csv")
    add("--seeds", type=options.seed_list, default="0-19", metavar="LIST", help="such as 0-99 or 1,4 (0-19)")
    add(
        "--vary",
        action="append",
        default=[],
        metavar="KEY=LOW:HIGH|KEY=A,B",
        help="any --set field: a range to draw from, or values to plan with every seed; may be repeated",
    )
    options.add_scene_options(parser)
    add(
        "--time-limit",
        type=options.positive,
        metavar="S",
        help="for each job (120); with --sim, for a first search (5)",
    )
    add("--solver", choices=("builtin", "ocs2"), default="builtin")
    add("--npz", action="store_true", help="also export each motion as .npz")
    add(
        "--layout",
        action="append",
        default=[],
        choices=LAYOUTS,
        help="also export each motion as this trainer's .npz; may be repeated",
    )
    add("--retry", action="store_true", help="also do again the jobs that have no plan or run")
    add("--sim", action="store_true", help="record closed-loop runs, as `run --sim` does, instead of plans")
    add(
        "--mishap",
        type=_mishaps,
        metavar="A,B",
        help=f"with --sim: run each of these with every seed: {', '.join(MISHAPS)}",
    )
    add("--exact", action="store_true", help="with --sim: the world is its model")
    where = parser.add_mutually_exclusive_group().add_argument
    where("--workers", type=options.whole_number(1, _MAX_WORKERS), metavar="N", help="default: one a core")
    where("--scheduler", metavar="ADDRESS", help="of a Dask cluster to plan on, such as tcp://127.0.0.1:8786")


def _mishaps(text: str) -> list[str]:
    names = [name.strip() for name in text.split(",")]
    for name in names:
        if name not in MISHAPS:
            raise argparse.ArgumentTypeError(f"unknown mishap '{name:.40}': {suggest(name, MISHAPS)}")
    return list(dict.fromkeys(names))


def run(args: argparse.Namespace) -> Outcome:
    if not args.sim and (args.mishap or args.exact):
        raise InputError("--mishap and --exact need --sim")
    if args.sim and args.solver != "builtin":
        raise InputError("--solver: runs plan with the built-in solver only")
    if args.scheduler is not None:
        require("dask", "distributed")
    elif args.sim:
        require("sim", "mujoco")
    from locomanip.dataset.generation import DatasetRun
    from locomanip.dataset.job import check_solver, make_setup
    from locomanip.dataset.pool import PoolLost
    from locomanip.dataset.progress import ProgressDisplay
    from locomanip.dataset.store import Store
    from locomanip.dataset.sweep import Simulation, Sweep, parse_variations
    from locomanip.scene import parse_override

    overrides = dict(map(parse_override, args.set))
    simulation = Simulation(args.mishap or ["none"], args.exact) if args.sim else None
    variations = parse_variations(args.vary)
    sweep = Sweep(args.scenario, args.robot, overrides, variations, args.seeds, simulation=simulation)
    if args.scheduler is None:
        check_solver(sweep.load(sweep.typical_parameters()), args.solver)
    exports = [None] * args.npz + sorted(set(args.layout))
    setup = make_setup(sweep, args.time_limit or (None if args.sim else _TIME_LIMIT), args.solver, exports)
    with ExitStack() as stack:
        pool = stack.enter_context(closing(_pool(args, setup)))
        store = stack.enter_context(closing(Store(Path(args.output), sweep, args.solver, exports)))
        stack.callback(store.write_index)
        display = stack.enter_context(ProgressDisplay(sweep.size, sweep.kind.kept[0]))
        jobs = DatasetRun(sweep, store, pool, display)
        try:
            jobs.complete(args.retry)
        except PoolLost as error:
            return _outcome(store, sweep.kind, f"{error}; run the command again to resume")
        return _outcome(store, sweep.kind, "")


def _pool(args: argparse.Namespace, setup: str) -> Pool:
    if args.scheduler is not None:
        from locomanip.dataset.cluster import ClusterPool

        return ClusterPool(args.scheduler, setup)
    from locomanip.dataset.pool import LocalPool

    return LocalPool(args.workers or len(os.sched_getaffinity(0)), setup)


def _outcome(store: Store, kind: Kind, error: str) -> Outcome:
    totals, success = store.totals(), kind.kept[0]
    kept = sum(totals[outcome] for outcome in kind.kept)
    rate = 3600 * kept / totals["cpu_time"] if totals["cpu_time"] else 0.0
    data = {**totals, f"{kind.folder}_per_core_hour": rate, "index": str(store.index)}
    text = f"{totals[success]} of {totals['jobs']} jobs {success}, {rate:.0f} {kind.folder} a core-hour"
    nothing = "no job found a plan" if kind.folder == "plans" else "no run was recorded"
    return Outcome(data, f"{text}: see {store.index}", error or ("" if kept else nothing))
