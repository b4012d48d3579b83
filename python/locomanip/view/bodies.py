"""A URDF as triangle meshes that hang on rigid parts, and where those parts are."""

from __future__ import annotations

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import coal
import numpy as np
import pinocchio as pin
import trimesh
from numpy.typing import NDArray

from locomanip.errors import InputError
from locomanip.view.palette import Colour

Array = NDArray[np.float64]

_log = logging.getLogger(__name__)
_CREASE = np.radians(30)
_LARGEST_TEXTURE = (256, 256)  # pixels; each is encoded again for every shape that wears it


@dataclass(frozen=True)
class Shape:
    part: int  # index into Body.place()
    link: str
    mesh: trimesh.Trimesh  # in the part's frame
    colour: Colour | None  # None: the mesh's own material, if it has one

    @property
    def material(self) -> Any:
        return getattr(self.mesh.visual, "material", None) if self.colour is None else None


@dataclass(frozen=True)
class Joint:
    unit: str
    lower: float  # infinite where there is no limit, as are the next two
    upper: float
    max_speed: float


class Body:
    """Links that are fixed to each other form one part; part 0 holds the root link."""

    def __init__(self, urdf: str, package_dirs: Sequence[str]) -> None:
        self._urdf, self._package_dirs = urdf, list(package_dirs)
        self._model = pin.buildModelFromXML(urdf)
        self._data = self._model.createData()

    def place(self, positions: Mapping[str, float], root: Array | None = None) -> Array:
        """Each part's 4 x 4 pose in the world. Joints that are not named stay at zero."""
        motion = np.zeros(self._model.nv)
        for name, joint in zip(self._model.names[1:], self._model.joints[1:], strict=True):
            motion[joint.idx_v] = positions.get(name, 0.0)
        # Integrating from neutral also serves continuous joints, which are stored as (cos, sin).
        configuration = pin.integrate(self._model, pin.neutral(self._model), motion)
        pin.forwardKinematics(self._model, self._data, configuration)
        poses = np.array([pose.homogeneous for pose in self._data.oMi])
        return poses if root is None else root @ poses

    def link_pose(self, parts: Array, link: str) -> Array:
        frame = self._model.frames[self._model.getFrameId(link, pin.BODY)]
        return np.asarray(parts[frame.parentJoint] @ frame.placement.homogeneous)

    def joint(self, name: str) -> Joint:
        model = self._model
        joint = model.joints[model.getJointId(name)]
        unit = "m" if joint.shortname().startswith("JointModelP") else "rad"
        bounds = model.lowerPositionLimit[joint.idx_q], model.upperPositionLimit[joint.idx_q]
        lower, upper = bounds if joint.nq == 1 else (-np.inf, np.inf)
        return Joint(unit, lower, upper, model.velocityLimit[joint.idx_v] or np.inf)

    def collision_shapes(self) -> list[Shape]:
        """As the planner's check sees them: a mesh counts as its convex hull."""
        try:
            geometries = self._geometries(pin.COLLISION)
        except (ValueError, RuntimeError) as error:
            raise InputError(f"the collision shapes of '{self._model.name}': {error}") from None
        return [self._shape(geometry, _solid(geometry.geometry), None) for geometry in geometries]

    def visual_shapes(self) -> list[Shape]:
        """The URDF's visuals. A part that has none is drawn by its collision shapes."""
        try:
            shapes = [shape for item in self._geometries(pin.VISUAL) for shape in self._visual(item)]
        except Exception as error:  # Mesh readers raise anything, and looks are not worth a failure.
            _log.warning("Drawing '%s' by its collision shapes: %s", self._model.name, error)
            shapes = []
        dressed = {shape.part for shape in shapes}
        return shapes + [shape for shape in self.collision_shapes() if shape.part not in dressed]

    def _geometries(self, kind: Any) -> list[Any]:
        model = pin.buildGeomFromUrdfString(self._model, self._urdf, kind, package_dirs=self._package_dirs)
        return [geometry.copy() for geometry in model.geometryObjects]

    def _visual(self, geometry: Any) -> list[Shape]:
        red, green, blue = geometry.meshColor[:3]
        colour = (red, green, blue) if geometry.overrideMaterial else None
        if not isinstance(geometry.geometry, coal.BVHModelBase):
            return [self._shape(geometry, _solid(geometry.geometry), colour)]
        meshes = [mesh.copy().apply_scale(geometry.meshScale) for mesh in _load(geometry.meshPath)]
        return [self._shape(geometry, mesh, None if mesh.visual.defined else colour) for mesh in meshes]

    def _shape(self, geometry: Any, mesh: trimesh.Trimesh, colour: Colour | None) -> Shape:
        mesh.apply_transform(geometry.placement.homogeneous)
        return Shape(geometry.parentJoint, self._model.frames[geometry.parentFrame].name, mesh, colour)


@lru_cache(maxsize=64)
def _load(path: str) -> list[trimesh.Trimesh]:
    scene = trimesh.load_scene(path)
    if scene.units is not None:
        scene = scene.convert_units("meters")
    for mesh in scene.geometry.values():
        texture = getattr(getattr(mesh.visual, "material", None), "baseColorTexture", None)
        if texture is not None:
            texture.thumbnail(_LARGEST_TEXTURE)
    return [mesh for mesh in scene.dump() if isinstance(mesh, trimesh.Trimesh)]


def _solid(geometry: Any) -> trimesh.Trimesh:
    if isinstance(geometry, coal.Box):
        mesh = trimesh.creation.box(2 * geometry.halfSide)
    elif isinstance(geometry, coal.Sphere):
        mesh = trimesh.creation.icosphere(2, geometry.radius)
    elif isinstance(geometry, coal.Cylinder):
        mesh = trimesh.creation.cylinder(geometry.radius, 2 * geometry.halfLength, sections=24)
    elif isinstance(geometry, coal.Capsule):
        mesh = trimesh.creation.capsule(2 * geometry.halfLength, geometry.radius, count=[12, 12])
    else:
        mesh = trimesh.convex.convex_hull(geometry.vertices())
    creased: trimesh.Trimesh = trimesh.graph.smooth_shade(mesh, angle=_CREASE, facet_minarea=None)
    return creased
