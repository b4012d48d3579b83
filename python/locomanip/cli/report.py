"""Write plots of a plan or a run as one offline HTML page."""

from __future__ import annotations

import argparse

from locomanip.cli import options
from locomanip.cli.outcome import Outcome
from locomanip.extras import require
from locomanip.files import write_atomically


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plan", metavar="PLAN|RUN")
    parser.add_argument("-o", "--output", required=True, metavar="FILE.html", help="the page to write")


def run(args: argparse.Namespace) -> Outcome:
    require("report", "matplotlib", "pinocchio", "scipy")
    options.check_output(args.output, args.plan)
    from locomanip.view.subject import open_motion

    subject = open_motion(args.plan)

    from locomanip.view.report import report_page

    write_atomically(args.output, report_page(subject).encode(errors="replace"))
    return Outcome({"output": args.output}, f"Wrote {args.output}")
