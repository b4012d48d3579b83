"""Write a scenario from an object's URDF, xacro or MJCF."""

from __future__ import annotations

import argparse

from locomanip.cli import options
from locomanip.cli.outcome import Outcome
from locomanip.cli.robot import add_description_options, assignment


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("action", choices=["init"])
    parser.add_argument("file", metavar="FILE", help="a path, or package://NAME/PATH")
    parser.add_argument("-o", "--output", required=True, metavar="FILE.yaml")
    parser.add_argument(
        "--goal",
        action="append",
        default=[],
        type=assignment,
        metavar="JOINT=POSITION",
        help="in rad or m, or as '90 deg'; may be repeated (to open its only joint)",
    )
    parser.add_argument("--scale", type=options.positive, metavar="FACTOR", help="multiplies its lengths")
    add_description_options(parser)


def run(args: argparse.Namespace) -> Outcome:
    from locomanip.scene.objects.init.scenario_file import init_object

    result = init_object(
        args.file,
        args.output,
        dict(args.goal),
        scale=args.scale,
        packages=dict(args.package),
        xacro_args=dict(args.xacro_arg),
    )
    goal, contacts = result.content["goal"]["object"], list(result.content["object"]["contacts"])
    targets = ", ".join(f"{joint} to {position:g}" for joint, position in goal.items())
    lines = [
        "Wrote {}: {:.2f} m deep, {:.2f} m wide and {:.2f} m high.".format(args.output, *result.size),
        f"The goal is {targets}. These are guesses, and marked so in the file:",
        *(f"  {field}: {text}" for field, text in result.guesses.items()),
    ]
    data = {"output": args.output, "size": result.size, "goal": goal, "contacts": contacts}
    return Outcome(data | {"guesses": result.guesses}, "\n".join(lines))
