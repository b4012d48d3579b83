"""Write a robot file from a URDF, xacro or MJCF, with an arm mounted if you give one."""

from __future__ import annotations

import argparse
import os

from locomanip.cli.outcome import Outcome
from locomanip.errors import InputError


def assignment(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.removesuffix(":"):
        raise argparse.ArgumentTypeError(f"'{text}' is not NAME=VALUE")
    return name.removesuffix(":"), value  # ROS writes NAME:=VALUE


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("action", choices=["init"])
    parser.add_argument("urdf", metavar="FILE", help="a path, or package://NAME/PATH")
    parser.add_argument("-o", "--output", required=True, metavar="FILE.yaml")
    parser.add_argument("--arm", metavar="FILE", help="an arm to mount")
    parser.add_argument("--arm-parent", metavar="LINK", help="the link that carries it (the root)")
    parser.add_argument(
        "--arm-position", nargs=3, metavar=("X", "Y", "Z"), help="in that link's frame (on top of the trunk)"
    )
    parser.add_argument("--arm-rpy", nargs=3, metavar=("ROLL", "PITCH", "YAW"), help="in radians (0 0 0)")
    parser.add_argument("--no-trial", action="store_true", help="do not try the robot in the simulator")
    add_description_options(parser)


def add_description_options(parser: argparse.ArgumentParser) -> None:
    for option, metavar, text in (
        ("--package", "NAME=FOLDER", "where package://NAME is; may be repeated"),
        ("--xacro-arg", "NAME=VALUE", "a xacro argument; may be repeated"),
    ):
        parser.add_argument(option, action="append", default=[], type=assignment, metavar=metavar, help=text)


def run(args: argparse.Namespace) -> Outcome:
    from locomanip.cli.robot_trial import try_robot
    from locomanip.scene.robots.init.robot_file import ArmMount, init_robot

    if not args.arm and (args.arm_parent or args.arm_position or args.arm_rpy):
        raise InputError("--arm-parent, --arm-position and --arm-rpy need --arm")
    arm = ArmMount(args.arm, args.arm_parent, args.arm_position, args.arm_rpy) if args.arm else None
    result = init_robot(
        args.urdf, args.output, arm=arm, packages=dict(args.package), xacro_args=dict(args.xacro_arg)
    )
    joints, locked = result.robot["joints"], result.robot["locked_joints"]
    limbs = {limb["name"]: limb["link"] for limb in result.robot["limbs"]}
    lines = [
        f"Wrote {args.output}: {result.mass:.1f} kg, standing {result.height:.2f} m high, "
        f"{len(joints)} joints planned and {len(locked)} locked.",
        *(f"  {name}: {link}" for name, link in limbs.items()),
        *(f"Note: {note}." for note in result.notes),
    ]
    data = {"output": args.output, "mass": result.mass, "height": result.height, "limbs": limbs}
    data |= {"joints": joints, "locked_joints": locked, "notes": result.notes}
    if not args.no_trial and os.path.isfile(args.output):
        trots, account = try_robot(os.path.abspath(args.output))
        data |= {"trots": trots, "trial": account}
        lines.append(account)
    return Outcome(data, "\n".join(lines))
