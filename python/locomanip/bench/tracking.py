"""How well fresh plans are carried out in MuJoCo, and what the MPC and force tracking add."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from locomanip.bench.machine import resident_mb
from locomanip.bench.planning import row_name
from locomanip.bench.runner import Settings, plan_seeds
from locomanip.bench.table import Column, Table, median, ratio
from locomanip.control import PERIOD, Controller, Fault
from locomanip.plans.file import Plan
from locomanip.sim import Conditions, SimulatedRobot, simulate

Record = dict[str, Any]

_PUSH = 50.0  # N
_ENDURANCE, _WARM_UP = 600.0, 60.0  # s
# A controller's name and options, and the pushes that it meets. Without a push nothing is disturbed.
_STUDIES: tuple[tuple[str, dict[str, bool], tuple[float, ...]], ...] = (
    ("both layers", {}, (0.0, _PUSH, 4 * _PUSH)),
    ("WBC without MPC", {"use_mpc": False}, (0.0, _PUSH, 4 * _PUSH)),
    ("no force tracking", {"track_forces": False}, (0.0, _PUSH)),
    ("the paper's even grid", {"even_grid": True}, (0.0,)),
)
_FIGURES = (
    Column("base_rmse_cm", "base\nRMSE cm", ".1f"),
    Column("object_error", "object\nerror", ".3f"),
    Column("mpc_ms_p99", "MPC p99\nms", ".2f"),
    Column("wbc_ms_p99", "WBC p99\nms", ".3f"),
)
_COUNTS = (Column("succeeded", "success", "d"), Column("plans", "of", "d"), Column("fell", "fell", "d"))


def tracking_study(settings: Settings) -> Table:
    """A seed without a plan counts as a failure."""
    rows = []
    for scenario in settings.scenarios:
        plans = dict(_plans(scenario, settings))
        nominal = [_track(plan, Conditions(seed=seed), settings) for seed, plan in plans.items()]
        disturbed = [_track(plan, disturbance(plan, seed), settings) for seed, plan in plans.items()]
        under_stress = {f"disturbed_{key}": value for key, value in _summarise(disturbed, settings).items()}
        rows.append({"scenario": row_name(scenario), **_summarise(nominal, settings), **under_stress})
    total = sum(row["plans"] for row in rows)
    summary = {
        "success_rate": ratio(sum(row["succeeded"] for row in rows), total),
        "disturbed_success_rate": ratio(sum(row["disturbed_succeeded"] for row in rows), total),
    }
    columns = (
        Column("scenario", "scenario"),
        *_COUNTS,
        *_FIGURES,
        Column("disturbed_succeeded", "disturbed\nsuccess", "d"),
        Column("disturbed_base_rmse_cm", "disturbed\nRMSE cm", ".1f"),
    )
    return Table("tracking", "Tracking (the worst of each figure)", columns, rows, summary)


def layers_study(settings: Settings) -> Table:
    """Section S7's two studies of the tracker, and the MPC's grid."""
    rows = []
    for scenario in settings.scenarios:
        plans = dict(_plans(scenario, settings))
        for name, options, pushes in _STUDIES:
            for push in pushes:
                records = [
                    _track(
                        plan,
                        disturbance(plan, seed, push) if push else Conditions(seed=seed),
                        settings,
                        **options,
                    )
                    for seed, plan in plans.items()
                ]
                world = f"disturbed, {push:g} N" if push else "as planned"
                rows.append(
                    {
                        "scenario": row_name(scenario),
                        "controller": name,
                        "world": world,
                        **_summarise(records, settings),
                    }
                )
    labels = (Column(name, name) for name in ("scenario", "controller", "world"))
    columns = (*labels, *_COUNTS, *_FIGURES, Column("median_share_tracked", "share\ntracked", ".0%"))
    return Table("tracking_layers", "Parts of the tracker (the worst of each figure)", columns, rows)


def endurance_study(settings: Settings) -> Table:
    """Ten minutes of walking to and fro, each way a new motion, with the memory early and at the end."""
    rows: list[Record] = []
    for _, plan in _plans(settings.scenarios[0], replace(settings, seeds=settings.seeds[:1])):
        robot = SimulatedRobot(plan)
        controller = Controller(
            plan, threaded=False, solver=settings.planner_options.get("solver", "builtin")
        )
        x, y, yaw = plan.resolved["start"]
        motions, warm = 0, None
        while robot.time < _ENDURANCE and controller.status.fault == Fault.NONE:
            if controller.is_ready:
                motions += 1
                back = 0.5 * (motions % 2)
                controller.walk_to((x - back * np.cos(yaw), y - back * np.sin(yaw), yaw), robot.state)
            robot.step(controller.update(robot.state))
            if abs(robot.time - _WARM_UP) < PERIOD / 2:
                warm = resident_mb()
        memory = {"warm_memory_mb": warm, "final_memory_mb": resident_mb()}
        rows.append({"seconds": robot.time, "motions": motions, **memory, **controller.timings})
    columns = (
        Column("seconds", "run s", ".0f"),
        Column("motions", "motions", "d"),
        Column("warm_memory_mb", "MB at\n60 s", ".1f"),
        Column("final_memory_mb", "MB at\nthe end", ".1f"),
        *_FIGURES[2:],
    )
    return Table("tracking_endurance", "A ten-minute run", columns, rows)


def disturbance(plan: Plan, seed: int, push: float = _PUSH) -> Conditions:
    """Even seeds make the object 25% harder to move, odd ones 25% easier. The push is drawn."""
    random = np.random.default_rng(seed)
    scale = 0.75 if seed % 2 else 1.25
    return Conditions(
        seed=seed,
        robot_mass=1.1,
        object_mass=scale,
        object_resistance=scale,
        push=push * random.choice((-1.0, 1.0)),
        push_time=random.uniform(0.2, 0.8) * plan.duration,
    )


def _plans(scenario: str, settings: Settings) -> Iterator[tuple[int, Plan]]:
    with TemporaryDirectory() as folder:
        settings = replace(settings, keep=settings.keep or folder)
        for record in plan_seeds(scenario, settings):
            if record["solved"] and (path := settings.plan_path(scenario, record["seed"])):
                yield record["seed"], Plan.load(path)


def _track(plan: Plan, conditions: Conditions, settings: Settings, **options: bool) -> Record:
    run = simulate(plan, conditions, solver=settings.planner_options.get("solver", "builtin"), **options)
    outcome = "success" if run.success else "fell" if run.fell else run.fault or "short of the goal"
    print(f"{plan.scenario}, seed {conditions.seed}: {outcome}", file=sys.stderr)
    touching = np.interp(run.plan_time, plan.time[:-1], (plan.contacts > 0).any(axis=1)) > 0
    return {
        "seed": conditions.seed,
        **{name: getattr(run, name) for name in ("success", "fell", "fault", "mpc_ms_p99", "wbc_ms_p99")},
        "base_rmse_cm": 100 * run.base_rmse,
        "object_error": np.abs(run.object_error[touching]).max(initial=0.0),  # while it is touched; m or rad
        "share_tracked": min(1.0, run.plan_time[-1] / plan.duration),
    }


def _summarise(records: Sequence[Mapping[str, Any]], settings: Settings) -> Record:
    return {
        "plans": len(settings.seeds),
        "succeeded": sum(record["success"] for record in records),
        "fell": sum(record["fell"] for record in records),
        **{figure.key: max((record[figure.key] for record in records), default=None) for figure in _FIGURES},
        "median_share_tracked": median(record["share_tracked"] for record in records),
        "runs": list(records),
    }
