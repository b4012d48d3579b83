"""Carry a task out on a robot, planning as it goes."""

from __future__ import annotations

import argparse
import contextlib
import signal
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from locomanip.cli import options
from locomanip.cli.outcome import Outcome
from locomanip.errors import InputError

if TYPE_CHECKING:
    from locomanip.mission import DdsLink, Event, Recording, Robot
    from locomanip.scene import Scenario

MISHAPS = ("none", "any", "slip", "miss", "shove", "knock", "locked")
_AFTERWARDS = 1.5  # s, for which a simulated robot must go on standing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO", help="a built-in name, such as door-pull, or a file")
    parser.add_argument("-o", "--output", metavar="RUN", help="default: the scenario's name, ending in .run")
    options.add_scene_options(parser)
    parser.add_argument(
        "--seed",
        type=options.seed,
        default=0,
        metavar="N",
        help="of the searches and the simulated world (0)",
    )
    link = parser.add_argument_group("the robot").add_mutually_exclusive_group(required=True)
    link.add_argument("--sim", action="store_true", help="a simulated one, in a world that is not its model")
    link.add_argument(
        "--port",
        type=options.whole_number(0, 65535),
        metavar="N",
        help="the one that sends datagrams to this port, such as 6411",
    )
    link.add_argument("--unitree", metavar="INTERFACE", help="Unitree's, on this network interface")
    link.add_argument("--ros2", action="store_true", help="the one on ROS 2's topics")
    parser.add_argument("--bind", metavar="ADDRESS", help="with --port: where to listen (127.0.0.1)")
    parser.add_argument(
        "--go", action="store_true", help="start once the checks pass; --sim and --port start at once anyway"
    )
    parser.add_argument("--mishap", choices=MISHAPS, help="with --sim: what goes wrong")
    parser.add_argument("--exact", action="store_true", help="with --sim: the world is its model")
    dds = parser.add_argument_group("with --unitree or --ros2")
    dds.add_argument("--dry-run", action="store_true", help="check and show the robot, but send it nothing")
    dds.add_argument(
        "--topic",
        type=_topic,
        action="append",
        metavar="KEY=NAME",
        help="rename a topic, such as imu=/imu/data",
    )
    dds.add_argument(
        "--domain",
        type=options.whole_number(0, 232),
        metavar="N",
        help="of DDS (0; for --ros2, ROS_DOMAIN_ID)",
    )
    dds.add_argument(
        "--patience",
        type=options.non_negative,
        metavar="S",
        help="wait this long for each state of a simulator that waits for each command",
    )


def _topic(text: str) -> tuple[str, str]:
    key, sign, name = text.partition("=")
    if not sign:
        raise argparse.ArgumentTypeError(f"needs KEY=NAME, not '{text}'")
    return key, name


def run(args: argparse.Namespace) -> Outcome:
    if not args.sim and (args.mishap or args.exact):
        raise InputError("--mishap and --exact need --sim")
    if args.bind and args.port is None:
        raise InputError("--bind needs --port")
    for_dds = args.dry_run or (args.topic, args.domain, args.patience) != (None, None, None)
    if for_dds and not args.ros2 and args.unitree is None:
        raise InputError("--dry-run, --topic, --domain and --patience need --unitree or --ros2")
    output = args.output or f"{Path(args.scenario).stem}.run"
    scenario = options.scenario_from(args.scenario, args.robot, args.set)
    options.check_run_output(output, args.output is not None, args.scenario, args.robot)

    from locomanip.mission import DdsLink, carry_out

    with _signals_as_interrupts(), _connect(args, scenario) as robot:
        if isinstance(robot, DdsLink) and not robot.wait_for_start():
            return _never_started(robot, args.dry_run)
        recording = carry_out(robot, seed=args.seed, on_event=_show)
        try:
            recording.save(output)
        finally:  # a full disk must not drop the robot
            is_stopped = isinstance(robot, DdsLink) and not robot.is_working
            if recording.outcome in ("done", "gave up") or is_stopped:
                with contextlib.suppress(KeyboardInterrupt):
                    robot.stand_by()
        if recording.outcome == "interrupted":
            _say(f"Saved the run as {output}")
            raise KeyboardInterrupt
        return _outcome(recording, robot, output)


def _connect(args: argparse.Namespace, scenario: Scenario) -> Robot:
    from locomanip.mission import DdsLink, SimulatorLink, UdpLink

    if args.sim:
        return SimulatorLink(scenario, seed=args.seed, mishap=args.mishap or "none", exact=args.exact)
    link: UdpLink | DdsLink
    if args.port is not None:
        link = UdpLink(scenario, args.port, args.bind or "127.0.0.1")
        _say(f"Listening at {args.bind or '127.0.0.1'}:{link.port}")
    else:
        if any("sole" in limb for limb in scenario.resolved["robot"]["limbs"]):
            _say("Warning: hang the robot in a gantry. It balances only while it works.")
        link = DdsLink(
            scenario,
            unitree=args.unitree,
            go=args.go,
            dry_run=args.dry_run,
            topics=dict(args.topic or ()),
            domain=args.domain,
            patience=args.patience or 0.0,
        )
    if link.refusal:
        _say(f"Note: {link.refusal}")
    return link


def _never_started(robot: DdsLink, is_dry_run: bool) -> Outcome:
    robot.stand_by()
    if is_dry_run and robot.has_passed and not robot.failure:
        return Outcome({"success": True, "outcome": "dry run"}, "The checks passed, and nothing was sent.")
    reason = robot.failure or "the operator stopped it before the task began"
    return Outcome({"success": False, "outcome": "not started", "reason": reason}, error=reason)


@contextlib.contextmanager
def _signals_as_interrupts() -> Iterator[None]:
    """So that the robot lets go and stands first, and the run is saved."""
    numbers = signal.SIGINT, signal.SIGTERM, signal.SIGHUP
    before = {number: signal.signal(number, signal.default_int_handler) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _say(line: str) -> None:
    with contextlib.suppress(OSError):  # a closed log must not drop the robot
        print(line, file=sys.stderr, flush=True)


def _show(event: Event) -> None:
    _say(f"{event.time:6.1f} s  {event.kind}: {event.text}")


def _outcome(recording: Recording, robot: Robot, output: str) -> Outcome:
    from locomanip.mission import DdsLink, SimulatorLink, UdpLink
    from locomanip.scene.goal import MOST_MISS

    duration = recording.events[-1].time
    error = "" if recording.outcome == "done" else f"{recording.outcome}: {recording.reason}"
    data: dict[str, object] = {"outcome": recording.outcome, "reason": recording.reason, "duration": duration}
    data |= {
        "plans": len(recording.plans),
        "events": [event._asdict() for event in recording.events],
        "run": output,
    }
    lines = [f"{recording.outcome.capitalize()} after {duration:.1f} s and {len(recording.plans)} plans."]
    if isinstance(robot, DdsLink):
        robot.close()
        error = error or robot.failure
    if isinstance(robot, UdpLink | DdsLink):
        clock, processor = robot.punctuality, robot.controller.timings()
        data |= {
            "latency_ms_p99": 1e3 * clock.latency(0.99),
            "missed_periods": clock.missed_periods(),
            "mpc_ms_p99": 1e3 * processor.mpc_p99,
            "wbc_ms_p99": 1e3 * processor.wbc_p99,
        }
        lines.append(
            f"Processor time, 99th percentiles: MPC {1e3 * processor.mpc_p99:.2f} ms, "
            f"WBC {1e3 * processor.wbc_p99:.2f} ms; {clock.summary()}."
        )
    if isinstance(robot, SimulatorLink):
        robot.wait(_AFTERWARDS)
        world = robot.world
        data |= {"fell": world.fell, "goal_miss": world.goal_miss(), "hardest_bump": world.hardest_bump}
        lines.append(
            f"In truth: {world.goal_miss():.1f} tolerances off, bumps up to {world.hardest_bump:.0f} N."
        )
        if not error and (world.fell or world.goal_miss() > MOST_MISS):
            error = (
                "the robot fell" if world.fell else "the robot believed itself done, but is not at the goal"
            )
    return Outcome({"success": not error, **data}, "\n".join([*lines, f"Saved the run as {output}"]), error)
