"""Show a plan, a run or a scenario in the browser."""

from __future__ import annotations

import argparse
import os
import sys
import threading

from locomanip.cli import options
from locomanip.cli.outcome import Outcome
from locomanip.errors import InputError
from locomanip.extras import require


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("subject", metavar="PLAN|RUN|SCENARIO", help="a file, or a built-in scenario")
    options.add_scene_options(parser)
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (127.0.0.1)")
    parser.add_argument(
        "--port",
        type=options.whole_number(0, 64000),
        default=8080,
        metavar="N",
        help="the first port to try (8080); 0 takes any free one",
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the address")


def run(args: argparse.Namespace) -> Outcome:
    require("view", "viser", "pinocchio", "scipy", "PIL")
    if not args.host.strip():
        raise InputError("--host: it is empty; the default is 127.0.0.1")
    from locomanip.scene import parse_override
    from locomanip.view.subject import open_subject

    subject = open_subject(args.subject, args.robot, dict(map(parse_override, args.set)))

    from locomanip.view.viewer import Viewer

    viewer = Viewer(subject, args.host, args.port)
    if not args.no_browser:
        _open_browser(viewer.url)
    text = f"Showing {args.subject} at {viewer.url} (Ctrl-C to stop)"
    return Outcome({"url": viewer.url}, text, afterwards=viewer.serve)


def _open_browser(url: str) -> None:
    """Only for a person at a desktop: elsewhere, a text browser would take over the terminal."""
    import webbrowser

    desktop = sys.platform != "linux" or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    if desktop and sys.stdout.isatty():
        threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
