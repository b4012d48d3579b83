"""The viewer's HTML: the contact schedule under the time slider, and the lines that explain it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING

import numpy as np

from locomanip.view import palette
from locomanip.view.history import Schedule, contact_stretches

if TYPE_CHECKING:
    from locomanip.recording import Event
    from locomanip.view.story import Story

_ROW = 18  # pixels
_TEXT = "font-size:12px;padding:0 12px 6px;overflow-wrap:anywhere"
_COLUMNS = "display:grid;grid-template-columns:29% 71%;font-size:12px;padding:0 12px"
_NAME = f"height:{_ROW}px;overflow:hidden;text-overflow:ellipsis;white-space:nowrap"


def schedule(plan: Schedule) -> str:
    """A row of bars for each limb."""
    outlines: dict[int, str] = defaultdict(str)
    for limb, contact, start, end in contact_stretches(plan):
        outlines[contact] += f"M{start:.3f} {limb + 0.15}H{end:.3f}v.7H{start:.3f}z"
    bars = "".join(
        f'<path d="{outline}" fill="{palette.as_hex(palette.of_contact(contact))}"/>'
        for contact, outline in outlines.items()
    )
    return _rows("schedule", plan.limb_names, plan.duration, bars)


def plans_and_events(story: Story) -> str:
    """A row with a bar for each plan, and a tick for each event."""
    colour = palette.as_hex(palette.PLANNED)
    marks = [
        f'<path d="M{start:.3f} .3H{end:.3f}v.4H{start:.3f}z" fill="{colour}" opacity=".35"/>'
        for _, start, end in story.spans()
    ]
    marks += [
        f'<path d="M{time:.3f} .05v.9" stroke="{palette.as_hex(palette.of_event(kind))}" stroke-width="3" '
        f'vector-effect="non-scaling-stroke"><title>{escape(kind)}: {escape(text)}</title></path>'
        for time, kind, text in story.events
    ]
    return _rows("plans", ["plans, events"], story.duration, "".join(marks))


def _rows(name: str, labels: Sequence[str], duration: float, content: str) -> str:
    names = "".join(f'<div style="{_NAME}">{escape(label)}</div>' for label in labels)
    return (
        f'<div id="{name}" style="{_COLUMNS}"><div>{names}</div><svg width="100%" overflow="visible" '
        f'height="{len(labels) * _ROW}" viewBox="0 0 {duration or 1} {len(labels)}" '
        f'preserveAspectRatio="none">{content}</svg></div>'
    )


def playhead(rows: int, duration: float, time: float) -> str:
    """A line over the rows that follow it. It is an element of its own, so that updates stay small."""
    share = np.clip(time / (duration or 1), 0, 1)
    line = f"position:absolute;left:{share:.2%};width:2px;height:{rows * _ROW}px"
    return (
        f'<div style="{_COLUMNS}"><div></div><div style="position:relative">'
        f'<div style="{line};background:#d00"></div></div></div>'
    )


def log(events: Sequence[Event], past: int) -> str:
    """The events, of which the first `past` have happened."""
    items = (
        f'<div style="opacity:{1 if index < past else 0.35}">{time:.1f} s '
        f'<b style="color:{palette.as_hex(palette.of_event(kind))}">{escape(kind)}</b> {escape(text)}</div>'
        for index, (time, kind, text) in enumerate(events)
    )
    return f'<div id="events" style="{_TEXT}">{"".join(items)}</div>'


def legend(entries: Iterable[tuple[int, str]]) -> str:
    """A colour for each contact number and its name."""
    items = (
        f'<span style="color:{palette.as_hex(palette.of_contact(contact))}">■</span>&nbsp;{escape(name)}'
        for contact, name in entries
    )
    return f'<div style="{_TEXT}">{" &ensp;".join(items)}</div>'


def lines(texts: Sequence[str]) -> str:
    return f'<div style="{_TEXT}">{"<br>".join(map(escape, texts))}</div>'
