"""The things in the viewer's 3D scene. Node paths hold indices only, as users' names may hold a slash."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import viser
from viser.transforms import SO3

from locomanip.scene.records import GoalRecord
from locomanip.view import palette
from locomanip.view.bodies import Array, Body, Shape
from locomanip.view.palette import Colour, as_bytes
from locomanip.view.stage import ContactMark, Placement, Stage, force_arrow

_NORMAL_LENGTH = 0.15  # m
_ARROW_HEAD = 0.04  # m
_ABOVE_FLOOR = 0.005  # m
_GHOST_OPACITY = 0.3


class BodyNodes:
    """A frame for each rigid part, which carries its visuals and its collision shapes."""

    def __init__(
        self, scene: viser.SceneApi, path: str, body: Body, colour: Colour, opacity: float | None = None
    ) -> None:
        self._scene, self._path, self._body = scene, path, body
        self._colour, self._opacity = colour, opacity
        self.root = scene.add_frame(path, show_axes=False)
        self._parts = [scene.add_frame(f"{path}/{i}", show_axes=False) for i in range(len(body.place({})))]
        self._visuals = self._add_all("visual", body.visual_shapes())
        self._collisions: list[viser.SceneNodeHandle] = []

    def place(self, parts: Array) -> None:
        for frame, pose in zip(self._parts, parts, strict=True):
            frame.position, frame.wxyz = pose[:3, 3], SO3.from_matrix(pose[:3, :3]).wxyz

    def show_collision_shapes(self, shown: bool) -> None:
        """In place of the visuals, which would hide them."""
        if shown and not self._collisions:
            self._collisions = self._add_all("collision", self._body.collision_shapes())
        for handles, visible in ((self._visuals, not shown), (self._collisions, shown)):
            for handle in handles:
                handle.visible = visible

    def _add_all(self, kind: str, shapes: Sequence[Shape]) -> list[viser.SceneNodeHandle]:
        return [self._add(f"{self._path}/{shape.part}/{kind}{i}", shape) for i, shape in enumerate(shapes)]

    def _add(self, path: str, shape: Shape) -> viser.SceneNodeHandle:
        solid = self._opacity is None
        if solid and shape.material is not None:
            return self._scene.add_mesh_trimesh(path, shape.mesh)
        return self._scene.add_mesh_simple(
            path,
            shape.mesh.vertices,
            shape.mesh.faces,
            color=as_bytes(shape.colour if solid and shape.colour else self._colour),
            opacity=self._opacity,
            cast_shadow=solid,
        )


class GhostNodes:
    """The robot and the object, see-through and in one colour."""

    def __init__(self, scene: viser.SceneApi, path: str, stage: Stage, colour: Colour) -> None:
        self.root = scene.add_frame(path, show_axes=False)
        self._robot = BodyNodes(scene, f"{path}/robot", stage.robot, colour, _GHOST_OPACITY)
        self._object = BodyNodes(scene, f"{path}/object", stage.object, colour, _GHOST_OPACITY)

    def place(self, placement: Placement | None) -> None:
        self._robot.root.visible = self._object.root.visible = placement is not None
        if placement is not None:
            self._robot.place(placement.robot)
            self._object.place(placement.object)


class MarkNodes:
    """The object's contacts: each one's name, normal, and outline or grasp axis."""

    def __init__(self, scene: viser.SceneApi, marks: Sequence[ContactMark]) -> None:
        self.root = scene.add_frame("/contacts", show_axes=False)
        self._frames = []
        for index, mark in enumerate(marks):
            path, colour = f"/contacts/{index}", as_bytes(palette.of_contact(index + 1))
            self._frames.append(scene.add_frame(path, show_axes=False))
            tip = np.array([0, 0, _NORMAL_LENGTH])
            _add_arrow(scene, f"{path}/normal", np.zeros(3), tip, colour)
            scene.add_label(f"{path}/name", mark.name, position=1.5 * tip, anchor="center-center")
            if len(mark.outline):
                outline = (mark.outline - mark.position) @ mark.rotation
                thickness = 0.04 if mark.prehensile else 0.01
                scene.add_line_segments(f"{path}/outline", outline, colour, thickness=thickness)

    def place(self, marks: Sequence[ContactMark]) -> None:
        for frame, mark in zip(self._frames, marks, strict=True):
            frame.position, frame.wxyz = mark.position, SO3.from_matrix(mark.rotation).wxyz


class ForceNodes:
    """A dot at each limb that is in contact, and an arrow for the force on it."""

    def __init__(self, scene: viser.SceneApi, limbs: int) -> None:
        self.root = scene.add_frame("/forces", show_axes=False)
        self._dots = [scene.add_icosphere(f"/forces/{i}", 0.04, subdivisions=2) for i in range(limbs)]
        self._arrows = [
            _add_arrow(scene, f"/forces/{i}/arrow", np.zeros(3), np.ones(3), (0, 0, 0)) for i in range(limbs)
        ]

    def place(self, tips: Array, contacts: Sequence[int], forces: Array) -> None:
        for dot, arrow, tip, contact, force in zip(
            self._dots, self._arrows, tips, contacts, forces, strict=True
        ):
            colour, vector = as_bytes(palette.of_contact(contact)), force_arrow(force, contact)
            dot.visible, dot.position, dot.color = contact != 0, tip, colour
            arrow.visible = bool(np.linalg.norm(vector) > _ARROW_HEAD)
            arrow.points = np.array([[np.zeros(3), vector]], dtype=np.float32)
            arrow.colors = np.array(colour, dtype=np.uint8)


def add_floor(scene: viser.SceneApi, goal: GoalRecord) -> None:
    scene.add_grid("/floor", infinite_grid=True, fade_distance=25, section_color=(190, 190, 190))
    if goal["base"] is not None:
        colour, position = as_bytes(palette.GOAL), np.array([*goal["base"], _ABOVE_FLOOR])
        scene.add_cylinder("/goal", goal["base_tolerance"], _ABOVE_FLOOR, colour, position=position)
        scene.add_label("/goal/name", "goal", position=(0, 0, 0.05), anchor="bottom-center", depth_test=True)


def add_floor_lines(scene: viser.SceneApi, path: str, lines: Array, colour: Colour) -> viser.SceneNodeHandle:
    """`lines` is N x 2 x 2: x and y of both ends."""
    points = np.pad(lines, ((0, 0), (0, 0), (0, 1)), constant_values=2 * _ABOVE_FLOOR)
    return scene.add_line_segments(path, points, as_bytes(colour), thickness=0.012)


def _add_arrow(
    scene: viser.SceneApi, path: str, start: Array, end: Array, colour: tuple[int, int, int]
) -> viser.ArrowsHandle:
    points = np.array([[start, end]])
    return scene.add_arrows(
        path, points, colour, shaft_radius=0.008, head_radius=0.02, head_length=_ARROW_HEAD
    )
