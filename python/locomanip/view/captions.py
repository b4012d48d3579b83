"""The band under a rendered frame of a task: its latest events, over a timeline."""

from __future__ import annotations

from functools import cache
from itertools import groupby
from pathlib import Path

import matplotlib
from PIL import Image, ImageDraw, ImageFont

from locomanip.view import palette
from locomanip.view.story import Story

_ROWS = 3
_FRESH = 3.0  # s for which an event stays in full colour, even if a newer one follows
_INK, _FADED, _BAR = (28, 31, 35), (150, 154, 160), (225, 227, 230)


def with_events(picture: Image.Image, story: Story, time: float) -> Image.Image:
    """A taller picture, so that no word hides the robot."""
    size = max(11, round(picture.width / 48))
    row, margin = round(1.35 * size), round(0.7 * size)
    page = Image.new("RGB", (picture.width, picture.height + _ROWS * row + 3 * margin), "white")
    page.paste(picture)
    draw, font, bold = ImageDraw.Draw(page), _font(size, ""), _font(size, "-Bold")
    _draw_timeline(draw, story, time, (margin, page.width - margin), picture.height + margin, size / 3.5)

    widest = max((bold.getlength(_plain(event.kind)) for event in story.events), default=0.0)
    indent = 2 * margin + min(widest, page.width / 4)
    repeats = groupby(story.events_until(time), key=lambda event: (event.kind, event.text))
    events, lines = [list(same)[-1] for _, same in repeats][-_ROWS:], []
    for event in events:
        wrapped = _wrap(_plain(event.text), font, page.width - indent - margin)
        lines.append((event, wrapped))
    while sum(len(wrapped) for _, wrapped in lines) > _ROWS:
        lines.pop(0)
    y = picture.height + 2.2 * margin
    for event, wrapped in lines:
        is_fresh = event is events[-1] or time - event.time < _FRESH
        colour = palette.as_bytes(palette.of_event(event.kind)) if is_fresh else _FADED
        draw.text((margin, y), _shorten(_plain(event.kind), bold, page.width / 4), colour, bold)
        for line in wrapped:
            draw.text((indent, y), line, _INK if is_fresh else _FADED, font)
            y += row
    return page


def _draw_timeline(
    draw: ImageDraw.ImageDraw, story: Story, time: float, ends: tuple[int, int], y: float, radius: float
) -> None:
    def at(moment: float) -> float:
        return ends[0] + (ends[1] - ends[0]) * moment / (story.duration or 1)

    draw.line((ends[0], y, ends[1], y), _BAR, round(radius))
    draw.line((ends[0], y, at(time), y), _FADED, round(radius))
    for event in story.events_until(time):
        draw.circle((at(event.time), y), radius, palette.as_bytes(palette.of_event(event.kind)))


@cache
def _font(size: int, weight: str) -> ImageFont.FreeTypeFont:
    """Pillow's own font has no bold, and few letters beyond ASCII."""
    return ImageFont.truetype(Path(matplotlib.get_data_path(), "fonts/ttf", f"DejaVuSans{weight}.ttf"), size)


def _plain(text: str) -> str:
    """One line of a bounded length."""
    return " ".join(text[:500].split())


def _wrap(text: str, font: ImageFont.FreeTypeFont, width: float) -> list[str]:
    lines = [""]
    for word in text.split():
        if lines[-1] and len(lines) < _ROWS and font.getlength(f"{lines[-1]} {word}") > width:
            lines.append(word)
        else:
            lines[-1] = f"{lines[-1]} {word}".lstrip()
    return [_shorten(line, font, width) for line in lines]


def _shorten(text: str, font: ImageFont.FreeTypeFont, width: float) -> str:
    while len(text) > 1 and font.getlength(text) > width:
        text = text[:-2] + "…"
    return text
