"""The viewer's HTML: the contact schedule under the time slider, and the lines that explain it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING

import numpy as np

from locomanip.view import palette
from locomanip.view.history import contact_stretches

if TYPE_CHECKING:
    from locomanip.plans.file import Plan

_ROW = 18  # pixels
_TEXT = "font-size:12px;padding:0 12px 6px;overflow-wrap:anywhere"
_COLUMNS = "display:grid;grid-template-columns:29% 71%;font-size:12px;padding:0 12px"
_NAME = f"height:{_ROW}px;overflow:hidden;text-overflow:ellipsis;white-space:nowrap"


def schedule(plan: Plan) -> str:
    """A row of bars for each limb."""
    outlines: dict[int, str] = defaultdict(str)
    for limb, contact, start, end in contact_stretches(plan):
        outlines[contact] += f"M{start:.3f} {limb + 0.15}H{end:.3f}v.7H{start:.3f}z"
    bars = "".join(
        f'<path d="{outline}" fill="{palette.as_hex(palette.of_contact(contact))}"/>'
        for contact, outline in outlines.items()
    )
    names = "".join(f'<div style="{_NAME}">{escape(name)}</div>' for name in plan.limb_names)
    rows = len(plan.limb_names)
    return (
        f'<div id="schedule" style="{_COLUMNS}"><div>{names}</div><svg width="100%" height="{rows * _ROW}" '
        f'viewBox="0 0 {plan.duration} {rows}" preserveAspectRatio="none">{bars}</svg></div>'
    )


def playhead(plan: Plan, time: float) -> str:
    """A line over the schedule that follows it. It is an element of its own, so that updates stay small."""
    share = np.clip(time / plan.duration, 0, 1)
    line = f"position:absolute;left:{share:.2%};width:2px;height:{len(plan.limb_names) * _ROW}px"
    return (
        f'<div style="{_COLUMNS}"><div></div><div style="position:relative">'
        f'<div style="{line};background:#d00"></div></div></div>'
    )


def legend(entries: Iterable[tuple[int, str]]) -> str:
    """A colour for each contact number and its name."""
    items = (
        f'<span style="color:{palette.as_hex(palette.of_contact(contact))}">■</span>&nbsp;{escape(name)}'
        for contact, name in entries
    )
    return f'<div style="{_TEXT}">{" &ensp;".join(items)}</div>'


def lines(texts: Sequence[str]) -> str:
    return f'<div style="{_TEXT}">{"<br>".join(map(escape, texts))}</div>'
