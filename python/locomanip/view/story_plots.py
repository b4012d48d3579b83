"""The figures in the report of a task. Each draws into an empty matplotlib figure and sets its size."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from locomanip.view import palette, plots
from locomanip.view.stage import Stage
from locomanip.view.story import Array, Story

_TRUE, _ESTIMATED, _PLANNED = palette.GROUND, palette.ESTIMATED, palette.PLANNED


def timeline(figure: Figure, story: Story) -> None:
    """The limbs' rows, under one for the plans and one for the events."""
    plots.schedule(figure, story)
    axes, limbs = figure.axes[0], len(story.limb_names)
    figure.set_figheight(figure.get_figheight() + 0.6)
    for number, start, end in story.spans():
        axes.broken_barh([(start, end - start)], (-1.35, 0.7), color=_PLANNED, alpha=0.35, ec="white")
        axes.text((start + end) / 2, -1, str(number + 1), ha="center", va="center")
    for event in story.events:
        axes.plot(event.time, -2, "v", color=palette.of_event(event.kind), clip_on=False)
    axes.set_yticks(range(-2, limbs), ["events", "plan", *story.limb_names])
    axes.set_ylim(limbs - 0.5, -2.5)
    _mark_events([axes], story)


def object_motion(figure: Figure, story: Story, stage: Stage) -> None:
    recording, planned = story.recording, story.planned_object()
    names = recording.object_joint_names
    cells = _rows(figure, story, [f"{name} [{stage.object.joint(name).unit}]" for name in names])
    for i, (name, axes) in enumerate(zip(names, cells, strict=True)):
        axes.plot(story.time, planned[:, i], color=_PLANNED, lw=3, alpha=0.35, label="planned")
        if recording.true_object_positions is not None:
            axes.plot(story.time, recording.true_object_positions[:, i], color=_TRUE, label="true")
        axes.plot(story.time, recording.object_positions[:, i], color=_ESTIMATED, label="estimated")
        plots.shade_goal(axes, recording.scene["goal"], name)
        if track := story.truth or story.estimate:
            plots.mark_latches(axes, recording.scene, track, name)
    plots.legend(figure, *cells)


def forces(figure: Figure, story: Story) -> None:
    limbs = story.recording.scene["robot"]["limbs"]
    shown = [i for i, limb in enumerate(limbs) if not limb["foot"] or (story.contacts[:, i] > 0).any()]
    cells = _rows(figure, story, [*(f"{story.limb_names[i]} [N]" for i in shown), "the base [N]"])
    for limb, axes in zip(shown, cells, strict=False):
        _vector(axes, story, story.forces[:, limb])
        plots.shade_contacts([axes], story, limb)
    _vector(cells[-1], story, story.recording.base_force)
    plots.legend(figure, cells[0])


def base_path(figure: Figure, story: Story, stage: Stage) -> None:
    track = story.truth or story.estimate
    assert track is not None
    plans = story.recording.plans
    axes = plots.floor_map(figure, stage, track, [plan.base_pose[:, :2] for plan in plans])
    for number, plan in enumerate(plans, 1):
        axes.plot(*plan.base_pose[:, :2].T, color=_PLANNED, lw=3, alpha=0.35, label="planned")
        place = plan.base_pose[0, 0], plan.base_pose[0, 1]
        axes.annotate(str(number), place, (0, 7), textcoords="offset points", color=_PLANNED, ha="center")
    for poses, colour, label in ((story.truth, _TRUE, "true"), (story.estimate, _ESTIMATED, "estimated")):
        if poses is not None:
            axes.plot(*poses.base_pose[:, :2].T, color=colour, label=label)
    for event in story.events:
        x, y = (np.interp(event.time, track.time, column) for column in track.base_pose[:, :2].T)
        axes.plot(x, y, "o", color=palette.of_event(event.kind), ms=5, mec="white", mew=0.5)
    plots.legend(figure, axes)


def estimate_error(figure: Figure, story: Story, stage: Stage) -> None:
    recording, truth, estimate = story.recording, story.truth, story.estimate
    assert truth is not None and estimate is not None
    names = recording.object_joint_names
    titles = [f"{name} [{stage.object.joint(name).unit}]" for name in names]
    position, turn, *parts = _rows(figure, story, ["base position [cm]", "base turn [mrad]", *titles])
    time, believed, true = np.intersect1d(estimate.time, truth.time, return_indices=True)
    if not len(time):
        return
    poses = estimate.base_pose[believed], truth.base_pose[true]
    turns = Rotation.from_quat(poses[0][:, 3:]) * Rotation.from_quat(poses[1][:, 3:]).inv()
    _vector(position, story, 100 * (poses[0] - poses[1])[:, :3], time)
    _vector(turn, story, 1000 * turns.as_rotvec(), time)
    errors = estimate.object_positions[believed] - truth.object_positions[true]
    for axes, error in zip(parts, errors.T, strict=True):
        axes.plot(time, error, color=_ESTIMATED)
    if spans := story.spans():  # before the first look, the scene's whole offset is an error
        _fit([position, turn], time >= spans[0].start)
    plots.legend(figure, position)


def _fit(cells: Iterable[Axes], samples: NDArray[np.bool_]) -> None:
    for axes in cells if samples.any() else ():
        reach = max(np.abs(np.asarray(line.get_ydata())[samples]).max() for line in axes.lines)
        axes.set_ylim(-1.2 * reach - 0.1, 1.2 * reach + 0.1)


def speed_and_placement(figure: Figure, story: Story) -> None:
    titles = ["base velocity [m/s]", "the scene's origin [m]", "the scene's yaw [rad]"]
    velocity, origin, yaw = _rows(figure, story, titles)
    _vector(velocity, story, story.recording.base_velocity)
    _vector(origin, story, story.recording.placement[:, :2])
    yaw.plot(story.time, story.recording.placement[:, 2], color=palette.series(2))
    plots.legend(figure, velocity)


def _rows(figure: Figure, story: Story, titles: list[str]) -> list[Axes]:
    cells = [row[0] for row in plots.time_grid(figure, len(titles), 1, story.duration)]
    for axes, title in zip(cells, titles, strict=True):
        axes.set_title(title)
    _mark_events(cells, story)
    return cells


def _vector(axes: Axes, story: Story, values: Array, time: Array | None = None) -> None:
    for i, column in enumerate(values.T):
        axes.plot(
            story.time if time is None else time, column, color=palette.series(i), lw=0.8, label="xyz"[i]
        )


def _mark_events(cells: Iterable[Axes], story: Story) -> None:
    colours = [palette.of_event(event.kind) for event in story.events]
    for axes in cells if story.events else ():
        times = [event.time for event in story.events]
        axes.vlines(times, 0, 1, colours, ":", lw=1, transform=axes.get_xaxis_transform())
