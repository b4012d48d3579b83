"""The `locomanip` command.

A command is a module here with a docstring, `add_arguments(parser)` and `run(args) -> Outcome`.
All of them are imported at every start, so they import anything heavy inside `run`.
"""

from __future__ import annotations

import argparse
import io
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from importlib import import_module
from typing import Any, NoReturn

from locomanip.cli.outcome import Outcome
from locomanip.errors import InputError, suggest
from locomanip.strict_json import to_json

COMMANDS = (
    "run",
    "plan",
    "verify",
    "export",
    "robot",
    "object",
    "view",
    "report",
    "dataset",
    "simulate",
    "bench",
)

_MODULES = {"run": "mission"}  # where that is not the command's name
DONE, FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when an option is added.
        super().__init__(**{"allow_abbrev": False, **options})

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


def add_json_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")


def _parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(prog="locomanip", description="Plan and track loco-manipulation for legged robots.")
    parser.add_argument("--version", action="store_true", help="print the version")
    add_json_option(parser)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name in COMMANDS:
        module = import_module(f"{__name__}.{_MODULES.get(name, name)}")
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.add_arguments(command)
        add_json_option(command)
        command.set_defaults(run=module.run)
    if arguments and not arguments[0].startswith("-") and arguments[0] not in COMMANDS:
        raise InputError(f"unknown command '{arguments[0]}': {suggest(arguments[0], COMMANDS)}")
    args = parser.parse_args(arguments)
    if args.version:
        args.run = _version
    if "run" not in args:
        parser.error(f"name a command: {', '.join(COMMANDS)}")
    return args


def _version(_: argparse.Namespace) -> Outcome:
    from importlib.metadata import version

    return Outcome({"version": version("locomanip")}, f"locomanip {version('locomanip')}")


@contextmanager
def _stdout_to_stderr() -> Iterator[None]:
    """Works on the descriptor, so that it also catches what C++ libraries print."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        os.dup2(saved, 1)
        os.close(saved)


def _run(arguments: Sequence[str], as_json: bool) -> tuple[Outcome, int]:
    try:
        args = _parse(arguments)
        args.json = as_json
        with _stdout_to_stderr() if as_json else nullcontext():
            outcome = args.run(args)
    except InputError as error:
        return Outcome({}, error=str(error)), BAD_INPUT
    except KeyboardInterrupt:
        return Outcome({}, error="interrupted"), INTERRUPTED
    return outcome, FAILED if outcome.error else DONE


def _print_result(outcome: Outcome, as_json: bool) -> bool:
    result = {**outcome.data, "error": outcome.error} if outcome.error else outcome.data
    try:
        if text := to_json(result) if as_json else outcome.text:
            print(text, flush=True)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python would try again as it exits
        if not isinstance(error, BrokenPipeError):  # which means that a reader such as `head` has seen enough
            print(f"locomanip: cannot write to stdout: {error.strerror}", file=sys.stderr)
            return False
    return True


def main(argv: Sequence[str] | None = None) -> int:
    """Returns 0 when done, 1 for no plan or a failed check, 2 for bad input and 130 after Ctrl-C."""
    arguments = sys.argv[1:] if argv is None else list(argv)
    as_json = "--json" in arguments  # known even if the arguments cannot be parsed
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # names may be in any script
    outcome, status = _run(arguments, as_json)
    if not _print_result(outcome, as_json):
        status = BAD_INPUT
    if outcome.error:
        print(f"locomanip: {outcome.error}", file=sys.stderr)
    if outcome.afterwards:
        outcome.afterwards()
    return status
