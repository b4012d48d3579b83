"""Write a plan as .npz, .csv or .mcap, or its scene as MJCF (.xml)."""

from __future__ import annotations

import argparse

from locomanip.cli import options
from locomanip.cli.outcome import Outcome

LAYOUTS = ("mjlab", "amp")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plan", metavar="PLAN")
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help="its extension sets the format")
    parser.add_argument(
        "--rate",
        type=options.positive,
        metavar="HZ",
        help="resample; default: the knots, or the layout's rate",
    )
    parser.add_argument("--layout", choices=LAYOUTS, help="give an .npz the layout that this trainer reads")


def run(args: argparse.Namespace) -> Outcome:
    from locomanip.plans.file import Plan

    options.check_output(args.output, args.plan)
    Plan.load(args.plan).export(args.output, args.rate, args.layout)
    return Outcome({"output": args.output}, f"Wrote {args.output}")
