"""The report's figures. Each draws into an empty matplotlib figure and sets its size."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Patch, Polygon
from scipy.spatial import ConvexHull

from locomanip.scene.records import GoalRecord, SceneRecord
from locomanip.view import palette
from locomanip.view.bodies import Array, Shape
from locomanip.view.history import Schedule, contact_stretches, cost_history, tree_edges
from locomanip.view.latches import latch_states
from locomanip.view.stage import Stage, Track

if TYPE_CHECKING:
    from locomanip.plans.file import Plan
    from locomanip.run import Run

_WIDTH, _ROW = 10.0, 1.7  # inches
_PLANNED, _SIMULATED, _LIMIT = palette.PLANNED, palette.series(0), "#b00020"
_OVERHEAD = 1.5  # m: an obstacle that lies wholly above this, such as a lintel, is left out of the map
_MAP_MARGIN = 1.0  # m


def schedule(figure: Figure, plan: Schedule) -> None:
    limbs = len(plan.limb_names)
    ((axes,),) = time_grid(figure, 1, 1, plan.duration, row=0.6 + 0.28 * limbs)
    for limb, contact, start, end in contact_stretches(plan):
        axes.broken_barh([(start, end - start)], (limb - 0.35, 0.7), color=palette.of_contact(contact), lw=0)
    axes.set_yticks(range(limbs), plan.limb_names)
    axes.set_ylim(limbs - 0.5, -0.5)
    axes.grid(visible=False)
    used = [contact for contact in np.unique(plan.contacts) if contact != 0]
    names = ["ground" if contact < 0 else plan.contact_names[contact - 1] for contact in used]
    patches = [Patch(color=palette.of_contact(contact)) for contact in used]
    figure.legend(patches, names, loc="outside upper right", ncols=6)


def object_motion(figure: Figure, plan: Plan, stage: Stage, run: Run | None) -> None:
    goal = plan.resolved["goal"]
    grid = time_grid(figure, len(plan.object_joint_names), 2, plan.duration)
    for i, (name, (position, velocity)) in enumerate(zip(plan.object_joint_names, grid, strict=True)):
        unit = stage.object.joint(name).unit
        position.plot(plan.time, plan.object_positions[:, i], color=_PLANNED, label="planned")
        if run is not None:
            position.plot(run.plan_time, run.object_positions[:, i], color=_SIMULATED, label="simulated")
        shade_goal(position, goal, name)
        mark_latches(position, plan.resolved, plan, name)
        velocity.plot(plan.time, plan.object_velocities[:, i], color=_PLANNED)
        position.set_title(f"{name}: position [{unit}]")
        velocity.set_title(f"{name}: velocity [{unit}/s]")
        shade_contacts([position, velocity], plan)
    legend(figure, *(row[0] for row in grid))


def manipulation_forces(figure: Figure, plan: Plan, run: Run | None) -> None:
    limbs = np.flatnonzero((plan.contacts > 0).any(axis=0)).tolist()
    grid = time_grid(figure, len(limbs), 2, plan.duration)
    for limb, (force, torque) in zip(limbs, grid, strict=True):
        wrenches = np.where(plan.contacts[:, limb, None] > 0, plan.wrenches[:, limb], 0.0)
        for i, axis in enumerate("xyz"):
            colour = palette.series(i)
            force.stairs(wrenches[:, i], plan.time, baseline=None, color=colour, label=axis, lw=1.2)
            torque.stairs(wrenches[:, 3 + i], plan.time, baseline=None, color=colour, lw=1.2)
            if run is not None:
                k = np.searchsorted(plan.time[1:-1], run.plan_time, side="right")
                felt = np.where(plan.contacts[k, limb] > 0, run.contact_forces[:, limb, i], np.nan)
                force.plot(run.plan_time, felt, color=colour, lw=0.6, alpha=0.6, label=f"{axis}, simulated")
        force.set_title(f"{plan.limb_names[limb]}: force [N]")
        torque.set_title(f"{plan.limb_names[limb]}: torque [N m]")
        shade_contacts([force, torque], plan, limb)
    legend(figure, grid[0][0])


def floor_map(figure: Figure, stage: Stage, track: Track, paths: Sequence[Array] = ()) -> Axes:
    """The obstacles, the goal, and the object over time, with room for the base's path and for `paths`."""
    figure.set_size_inches(_WIDTH, 5.5)
    axes = figure.subplots()
    for outline in _outlines(stage.world.collision_shapes(), stage.world.place({})):
        axes.add_patch(Polygon(outline, color=palette.WORLD, lw=0))
    shapes, seen = stage.object.collision_shapes(), [track.base_pose[:, :2], *paths]
    for time in np.linspace(track.time[-1], 0, 9):
        for outline in _outlines(shapes, stage.at(track, time).object):
            axes.add_patch(Polygon(outline, color=palette.OBJECT, lw=0, alpha=1 if time == 0 else 0.3))
            seen.append(outline)
    if (goal := stage.scene["goal"])["base"] is not None:
        x, y = goal["base"]
        axes.add_patch(Circle((x, y), goal["base_tolerance"], color=palette.GOAL, alpha=0.3, label="goal"))
        seen.append(np.array([goal["base"]]))
    points = np.vstack(seen)
    low, high = points.min(axis=0) - _MAP_MARGIN, points.max(axis=0) + _MAP_MARGIN
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal", xlabel="x [m]", ylabel="y [m]")
    return axes


def base_path(figure: Figure, plan: Plan, stage: Stage, run: Run | None) -> None:
    axes = floor_map(figure, stage, plan)
    if len(edges := tree_edges(plan)):
        tree = LineCollection(list(edges), colors=[palette.TREE], linewidths=0.7, label="search tree")
        axes.add_collection(tree)
    axes.plot(*plan.base_pose[:, :2].T, color=_PLANNED, lw=2, label="planned")
    if run is not None:
        axes.plot(*run.base_pose[:, :2].T, color=_SIMULATED, label="simulated")
    seconds = np.arange(0, plan.duration)
    x, y, yaw = (np.interp(seconds, plan.time, plan.motion.base[:, i]) for i in (0, 1, 3))
    axes.quiver(x, y, np.cos(yaw), np.sin(yaw), scale=6, scale_units="xy", width=0.003, zorder=3)
    legend(figure, axes)


def joints(figure: Figure, plan: Plan, stage: Stage, run: Run | None) -> None:
    names, columns = plan.resolved["robot"]["joints"], 3
    grid = time_grid(figure, math.ceil(len(names) / columns), columns, plan.duration, row=1.25)
    cells = [axes for row in grid for axes in row]
    for i, (name, axes) in enumerate(zip(names, cells, strict=False)):
        joint = stage.robot.joint(name)
        axes.plot(plan.time, plan.joint_positions[:, i], color=_PLANNED, label="planned")
        if run is not None:
            axes.plot(run.plan_time, run.joint_positions[:, i], color=_SIMULATED, lw=0.8, label="simulated")
        for limit in filter(math.isfinite, (joint.lower, joint.upper)):
            axes.axhline(limit, color=_LIMIT, ls="--", lw=0.8, label="limit")
        speed = np.abs(plan.joint_velocities[:, i]).max() / joint.max_speed
        axes.set_title(f"{name} [{joint.unit}]" + (f", {speed:.0%} of top speed" if speed else ""))
    for axes in cells[len(names) :]:
        axes.remove()
    legend(figure, cells[0])


def search_cost(figure: Figure, plan: Plan) -> None:
    times, costs = cost_history(plan).T
    figure.set_size_inches(_WIDTH, 2.4)
    axes = figure.subplots()
    searched = plan.info.get("planning_time")
    end = max(times[-1], searched if isinstance(searched, float) else 0.0)
    axes.step([*times, end], [*costs, costs[-1]], where="post", color=_PLANNED)
    axes.plot(times, costs, "o", color=_PLANNED)
    axes.set(
        xlabel="search time [s]", ylabel="cost", xlim=(0, 1.05 * end or 1), ylim=(0, 1.1 * costs.max() or 1)
    )


def tracking_error(figure: Figure, run: Run, stage: Stage) -> None:
    plan = run.plan
    grid = time_grid(figure, 2 + len(run.object_joint_names), 1, float(run.time[-1]))
    base, robot_joints, *object_joints = (row[0] for row in grid)
    for i, axis in enumerate("xyz"):
        base.plot(run.time, 100 * run.base_error[:, i], color=palette.series(i), label=axis)
    base.set_title("base position [cm]")
    planned = np.column_stack([np.interp(run.plan_time, plan.time, q) for q in plan.motion.joints.T])
    robot_joints.plot(run.time, np.abs(run.joint_positions - planned).max(axis=1), color=_PLANNED)
    robot_joints.set_title("the joint furthest from the plan [rad or m]")
    for name, errors, axes in zip(run.object_joint_names, run.object_error.T, object_joints, strict=True):
        axes.plot(run.time, errors, color=_PLANNED)
        axes.set_title(f"{name} [{stage.object.joint(name).unit}]")
    if len(afterwards := run.time[run.plan_time >= plan.duration]):
        for (axes,) in grid:
            axes.axvspan(
                afterwards[0], afterwards[-1], color=palette.WORLD, alpha=0.3, lw=0, label="plan over"
            )
    legend(figure, base)


def time_grid(figure: Figure, rows: int, columns: int, end: float, row: float = _ROW) -> list[list[Axes]]:
    figure.set_size_inches(_WIDTH, 0.6 + rows * row)
    grid = figure.subplots(rows, columns, sharex=True, squeeze=False)
    for axes in grid[-1]:
        axes.set(xlabel="time [s]", xlim=(0, end or 1))
    return [list(cells) for cells in grid]


def legend(figure: Figure, *plots: Axes) -> None:
    entries = (zip(*axes.get_legend_handles_labels(), strict=True) for axes in plots)
    distinct = {label: handle for pairs in entries for handle, label in pairs}
    figure.legend(distinct.values(), distinct.keys(), loc="outside upper right", ncols=6)


def shade_goal(axes: Axes, goal: GoalRecord, joint: str) -> None:
    if joint in goal["object"]:
        band = goal["object"][joint] + goal["object_tolerance"] * np.array([-1, 1])
        axes.axhspan(*band, color=palette.GOAL, alpha=0.3, lw=0, label="goal")


def mark_latches(axes: Axes, scene: SceneRecord, track: Track, joint: str) -> None:
    """A bar along the top while the joint is held, and a line where it frees another."""
    for latch, held, _ in latch_states(scene, track):
        if latch["joint"] == joint:
            top = axes.get_xaxis_transform()
            axes.fill_between(
                track.time, 0.94, 1, held.tolist(), color=_LIMIT, lw=0, transform=top, label="latched"
            )
        if latch["key"] == joint:
            axes.axhline(latch["release"], color=_LIMIT, ls="--", lw=0.8, label="frees the latch")


def shade_contacts(plots: Sequence[Axes], plan: Schedule, only_limb: int | None = None) -> None:
    for limb, contact, start, end in contact_stretches(plan):
        if contact > 0 and only_limb in (None, limb):
            for axes in plots:
                axes.axvspan(start, end, color=palette.of_contact(contact), alpha=0.1, lw=0)


def _outlines(shapes: Sequence[Shape], parts: Array) -> Iterator[Array]:
    """Each shape as seen from above."""
    for shape in shapes:
        points = shape.mesh.vertices @ parts[shape.part, :3, :3].T + parts[shape.part, :3, 3]
        if points[:, 2].min() < _OVERHEAD:
            yield points[ConvexHull(points[:, :2], qhull_options="QJ").vertices, :2]
