"""Track a plan with MPC and whole-body control in MuJoCo, and save the run."""

from __future__ import annotations

import argparse
import math
from pathlib import Path
from typing import TYPE_CHECKING

from locomanip.cli import options
from locomanip.cli.outcome import Outcome
from locomanip.errors import InputError

if TYPE_CHECKING:
    from locomanip.run import Run


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plan", metavar="PLAN")
    parser.add_argument("-o", "--output", metavar="RUN", help="default: beside the plan, ending in .run")
    parser.add_argument("--seed", type=options.seed, default=0, metavar="N", help="of the sensor noise (0)")
    parser.add_argument("--solver", choices=("builtin", "ocs2"), default="builtin", help="of the MPC")
    parser.add_argument(
        "--udp",
        type=options.whole_number(1, 65535),
        metavar="PORT",
        help="be the robot of a locomanip-controller that listens at this port of 127.0.0.1",
    )
    world = parser.add_argument_group("how the world differs from the plan's")
    for name in ("robot-mass", "object-mass", "object-resistance"):
        world.add_argument(f"--{name}", type=options.positive, default=1.0, metavar="FACTOR")
    world.add_argument(
        "--push", type=float, default=0.0, metavar="N", help="on the base, to its left, for 0.2 s"
    )
    world.add_argument("--push-time", type=options.non_negative, metavar="S", help="default: halfway")
    world.add_argument(
        "--placement",
        type=float,
        nargs=3,
        default=(0.0, 0.0, 0.0),
        metavar=("X", "Y", "YAW"),
        help="move the scene, in m and rad; the robot first walks to the plan's start",
    )


def run(args: argparse.Namespace) -> Outcome:
    from locomanip.plans.file import Plan

    plan = Plan.load(args.plan)
    output = args.output or str(Path(args.plan).with_suffix(".run"))
    options.check_run_output(output, args.output is not None, args.plan)
    if args.udp and args.solver != "builtin":
        raise InputError("with --udp, give --solver to locomanip-controller instead")

    from locomanip.sim import Conditions, simulate
    from locomanip.sim.udp import simulate_over_udp

    conditions = Conditions(
        seed=args.seed,
        robot_mass=args.robot_mass,
        object_mass=args.object_mass,
        object_resistance=args.object_resistance,
        push=args.push,
        push_time=args.push_time,
        placement=tuple(args.placement),
    )
    if args.udp:
        result = simulate_over_udp(plan, args.udp, conditions)
    else:
        result = simulate(plan, conditions, solver=args.solver)
    result.save(output)
    figures = ("success", "fell", "base_rmse", "mpc_ms_p99", "wbc_ms_p99", "fault")
    data = {name: getattr(result, name) for name in figures} | {"run": output}
    return Outcome(data, _summary(result, output), error="" if result.success else _failure(result))


def _summary(result: Run, output: str) -> str:
    lines = [
        f"{'Reached the goal' if result.success else 'Failed'}; base RMSE {100 * result.base_rmse:.1f} cm."
    ]
    if result.fault:
        lines.append(
            f"Stopped at {result.plan_time[-1]:.2f} s of {result.plan.duration:.2f} s: {result.fault}."
        )
    if math.isfinite(result.mpc_ms_p99):
        lines.append(f"99th percentiles: MPC {result.mpc_ms_p99:.2f} ms, WBC {result.wbc_ms_p99:.3f} ms.")
    return "\n".join([*lines, f"Saved the run as {output}"])


def _failure(result: Run) -> str:
    if result.fell:
        return f"the robot fell after {result.time[-1]:.2f} s"
    if result.fault:
        return f"the controller left the plan: {result.fault}"
    return "the simulation ended short of the goal"
