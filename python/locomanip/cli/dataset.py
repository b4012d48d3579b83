"""Plan a scenario over many seeds and parameters. Run it again to resume."""

from __future__ import annotations

import argparse
import os
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING

from locomanip.cli import options
from locomanip.cli.export import LAYOUTS
from locomanip.cli.outcome import Outcome
from locomanip.extras import require

if TYPE_CHECKING:
    from locomanip.dataset.pool import Pool
    from locomanip.dataset.store import Store

_MAX_WORKERS = 256


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("scenario", metavar="SCENARIO", help="a built-in name, such as door-push, or a file")
    add("-o", "--output", required=True, metavar="FOLDER", help="for the plans and index.csv")
    add("--seeds", type=options.seed_list, default="0-19", metavar="LIST", help="such as 0-99 or 1,4 (0-19)")
    add(
        "--vary",
        action="append",
        default=[],
        metavar="KEY=LOW:HIGH|KEY=A,B",
        help="any --set field: a range to draw from, or values to plan with every seed; may be repeated",
    )
    options.add_scene_options(parser)
    add("--time-limit", type=options.positive, default=120.0, metavar="S", help="for each job (120)")
    add("--solver", choices=("builtin", "ocs2"), default="builtin")
    add("--npz", action="store_true", help="also export each plan as .npz")
    add(
        "--layout",
        action="append",
        default=[],
        choices=LAYOUTS,
        help="also export each plan as this trainer's .npz; may be repeated",
    )
    add("--retry", action="store_true", help="also plan again the jobs that found no plan")
    where = parser.add_mutually_exclusive_group().add_argument
    where("--workers", type=options.whole_number(1, _MAX_WORKERS), metavar="N", help="default: one a core")
    where("--scheduler", metavar="ADDRESS", help="of a Dask cluster to plan on, such as tcp://127.0.0.1:8786")


def run(args: argparse.Namespace) -> Outcome:
    if args.scheduler is not None:
        require("dask", "distributed")
    from locomanip.dataset.generation import DatasetRun
    from locomanip.dataset.job import check_solver, make_setup
    from locomanip.dataset.pool import PoolLost
    from locomanip.dataset.progress import ProgressDisplay
    from locomanip.dataset.store import Store
    from locomanip.dataset.sweep import Sweep, parse_variations
    from locomanip.scene import parse_override

    overrides = dict(map(parse_override, args.set))
    sweep = Sweep(args.scenario, args.robot, overrides, parse_variations(args.vary), args.seeds)
    if args.scheduler is None:
        check_solver(sweep.load(sweep.typical_parameters()), args.solver)
    exports = [None] * args.npz + sorted(set(args.layout))
    setup = make_setup(sweep, args.time_limit, args.solver, exports)
    with ExitStack() as stack:
        pool = stack.enter_context(closing(_pool(args, setup)))
        store = stack.enter_context(closing(Store(Path(args.output), sweep, args.solver, exports)))
        stack.callback(store.write_index)
        display = stack.enter_context(ProgressDisplay(sweep.size))
        jobs = DatasetRun(sweep, store, pool, display)
        try:
            jobs.complete(args.retry)
        except PoolLost as error:
            return _outcome(store, f"{error}; run the command again to resume")
        return _outcome(store, "")


def _pool(args: argparse.Namespace, setup: str) -> Pool:
    if args.scheduler is not None:
        from locomanip.dataset.cluster import ClusterPool

        return ClusterPool(args.scheduler, setup)
    from locomanip.dataset.pool import LocalPool

    return LocalPool(args.workers or len(os.sched_getaffinity(0)), setup)


def _outcome(store: Store, error: str) -> Outcome:
    totals = store.totals()
    rate = 3600 * totals["solved"] / totals["cpu_time"] if totals["cpu_time"] else 0.0
    data = {**totals, "plans_per_core_hour": rate, "index": str(store.index)}
    text = (
        f"{totals['solved']} of {totals['jobs']} jobs solved, {rate:.0f} plans a core-hour: see {store.index}"
    )
    return Outcome(data, text, error or ("" if totals["solved"] else "no job found a plan"))
