"""One HTML page of plots, with no script and nothing to fetch."""

from __future__ import annotations

import io
import warnings
from collections.abc import Callable, Iterable, Iterator
from html import escape
from typing import TYPE_CHECKING

import matplotlib.style
from matplotlib.figure import Figure

from locomanip.scene import package_dirs
from locomanip.view import palette, plots, story_plots
from locomanip.view.history import cost_history
from locomanip.view.stage import Stage
from locomanip.view.story import Story
from locomanip.view.subject import Subject

if TYPE_CHECKING:
    from locomanip.plans.verification import Check, Verification

_PLOT_STYLE = {
    "text.parse_math": False,  # a name may hold dollar signs
    "svg.fonttype": "none",
    "svg.hashsalt": "locomanip",  # the same plan gives the same page
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#ececec",
    "legend.frameon": False,
    "lines.linewidth": 1.2,
}
_HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #1c1f23; background: #fff; max-width: 60rem;
  margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h2 { font-size: 1.15rem; margin: 2rem 0 .2rem }
p, ul { margin: .2rem 0 }
section { break-inside: avoid }
svg { width: 100%; height: auto }
table { border-collapse: collapse; width: 100%; font-size: 13px }
th, td { text-align: left; padding: .15rem .5rem; border-bottom: 1px solid #ececec }
.number, th { white-space: nowrap; font-variant-numeric: tabular-nums }
.failed { color: #b00020; font-weight: bold }
meter { width: 7rem; margin-right: .4rem }
</style>
"""


def report_page(subject: Subject) -> str:
    with matplotlib.style.context(["default", _PLOT_STYLE]), warnings.catch_warnings():
        # The browser draws the text, with its own fonts.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        stage = Stage(subject.scene, package_dirs())
        body = "\n".join(_task(subject.story, stage) if subject.story else _motion(subject, stage))
    title, summary = escape(subject.title), "".join(f"<p>{escape(line)}</p>\n" for line in subject.summary())
    return f"{_HEAD}<title>{title}</title>\n<h1>{title}</h1>\n{summary}{body}\n</html>\n"


def _task(story: Story, stage: Stage) -> Iterator[str]:
    yield _section("Events", "" if story.events else "None was recorded.", _events(story))
    if story.estimate is None:
        yield "<p>The run ended before the robot's state was known.</p>"
        return
    yield _section(
        "Plans and contacts",
        "On the object as the plan in force has it, and on the ground as felt. Dotted lines are events.",
        _svg(story_plots.timeline, story) + _list(_plans(story)),
    )
    yield _section("Object motion", "", _svg(story_plots.object_motion, story, stage))
    yield _section(
        "Estimated forces",
        "On the robot, in the scene's axes. Shaded while the limb is to be on the object.",
        _svg(story_plots.forces, story),
    )
    yield _section(
        "Base path from above",
        "Each plan has its number at its start, and dots are events. The object is solid at its start.",
        _svg(story_plots.base_path, story, stage),
    )
    if story.truth is not None:
        yield _section(
            "Estimate against truth",
            "Estimated less true, in the scene's frame: an error in the scene's place counts too. "
            "The base's scales fit the time from the first plan on.",
            _svg(story_plots.estimate_error, story, stage),
        )
    yield _section(
        "Speed, and the scene's place",
        "Both as estimated. The scene's place is in the frame in which the robot started.",
        _svg(story_plots.speed_and_placement, story),
    )


def _events(story: Story) -> str:
    rows = (
        f'<tr><td class="number">{time:.2f} s</td><th style="color:{palette.as_hex(palette.of_event(kind))}">'
        f'{escape(kind)}</th><td style="width:100%">{escape(text)}</td></tr>\n'
        for time, kind, text in story.events
    )
    return f"<table>\n{''.join(rows)}</table>"


def _plans(story: Story) -> Iterator[str]:
    for number, plan in enumerate(story.recording.plans, 1):
        contacts = "; ".join(map(str, plan.schedule)) or "no limb touches the object"
        yield f"Plan {number}, of {plan.duration:.1f} s: {contacts}"


def _motion(subject: Subject, stage: Stage) -> Iterator[str]:
    plan, run = subject.plan, subject.run
    assert plan is not None
    verification = plan.verify()
    style = "" if verification.passed else "failed"
    yield f'<p class="{style}">The plan lasts {plan.duration:.1f} s and {escape(str(verification))}.</p>'
    yield _section(
        "Contact and gait schedule",
        "A limb is in the air wherever its row is blank.",
        _svg(plots.schedule, plan) + _list(map(str, plan.schedule)),
    )
    yield _section(
        "Object motion",
        "Shaded while a limb is on the object, in the colour of its contact.",
        _svg(plots.object_motion, plan, stage, run),
    )
    yield _section(
        "Manipulation forces",
        "From the object on the robot, in world axes." if plan.schedule else "No limb touches the object.",
        _svg(plots.manipulation_forces, plan, run) if plan.schedule else "",
    )
    yield _section(
        "Base path from above",
        "Arrows give the heading every second. The object is solid at its start, and faint later on.",
        _svg(plots.base_path, plan, stage, run),
    )
    yield _section(
        "Joints against their limits", "The limits are the URDF's.", _svg(plots.joints, plan, stage, run)
    )
    yield _section(
        "Margins of the check", "Each test's worst value, the tightest first.", _margins(verification)
    )
    timed = len(cost_history(plan)) > 0
    yield _section(
        "Cost against search time",
        "A dot for each plan that was the best so far."
        if timed
        else "This plan file records no search times.",
        _svg(plots.search_cost, plan) if timed else "",
    )
    if run is not None:
        yield _section("Tracking error", "Simulated less planned.", _svg(plots.tracking_error, run, stage))


def _section(title: str, caption: str, content: str) -> str:
    return f"<section>\n<h2>{title}</h2>\n<p>{caption}</p>\n{content}\n</section>"


def _list(items: Iterable[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(item)}</li>' for item in items)}</ul>"


def _svg(draw: Callable[..., None], *data: object) -> str:
    """Matplotlib escapes the text that it writes."""
    figure, text = Figure(layout="constrained"), io.StringIO()
    draw(figure, *data)
    figure.savefig(text, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
    return text.getvalue()[text.getvalue().index("<svg") :]


def _margins(verification: Verification) -> str:
    titles = "".join(f"<th>{title}</th>" for title in ("Test", "Worst", "Limit", "Used", "When", "Where"))
    checks = sorted(verification.checks, key=lambda check: (check.passed, -_share_used(check)))
    return f"<table>\n<tr>{titles}</tr>\n{''.join(map(_margin_row, checks))}</table>"


def _margin_row(check: Check) -> str:
    share = _share_used(check)
    meter = f'<meter value="{min(share, 1):.3f}" high="0.9" optimum="0"></meter>'
    numbers = [
        escape(f"{check.value:.3g} {check.unit}"),
        f"{check.limit:.3g}",
        meter + (f"{share:.0%}" if check.passed else "fails"),
        f"{check.time:.2f} s",
    ]
    cells = "".join(f'<td class="number">{number}</td>' for number in numbers)
    style = "" if check.passed else "failed"
    return f'<tr class="{style}"><td>{escape(check.name)}</td>{cells}<td>{escape(check.where)}</td></tr>\n'


def _share_used(check: Check) -> float:
    if not check.passed:
        return 1.0
    return max(check.value, 0.0) / check.limit if check.limit > 0 else 0.0
