"""Reads MJCF into the same tree as a URDF. MuJoCo resolves defaults, includes, units and assets."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import mujoco
import numpy as np

from locomanip.errors import InputError
from locomanip.scene.mesh import store
from locomanip.scene.urdf.edits import with_root_at
from locomanip.scene.urdf.model import Inertial, Joint, Link, Mimic, Shape, Urdf
from locomanip.scene.urdf.pose import Array, inverse, pose
from locomanip.scene.warning import some_of, warn

_GEOM, _JOINT = mujoco.mjtGeom, mujoco.mjtJoint
_SHOWN_GROUPS = 3  # MuJoCo's viewer starts with the groups below this


def read_mjcf(path: Path) -> Urdf:
    try:
        model = mujoco.MjModel.from_xml_path(str(path))
    except Exception as error:  # ValueError for the file, others for plugins and memory
        raise InputError(f"MuJoCo cannot compile it: {' '.join(str(error).split())}") from None
    return _Converter(model, path).tree()


def _pose(position: Array, quaternion: Array) -> Array:
    result, rotation = pose(position), np.empty(9)
    mujoco.mju_quat2Mat(rotation, quaternion)
    result[:3, :3] = rotation.reshape(3, 3)
    return result


class _Converter:
    def __init__(self, model: mujoco.MjModel, path: Path) -> None:
        self._model, self._path = model, path
        self._unused: dict[str, list[str]] = {}
        self._mesh_files: dict[int, str] = {}
        self._taken = {model.body(i).name for i in range(model.nbody)}
        self._taken |= {model.joint(i).name for i in range(model.njnt)}
        self._bodies = [model.body(i).name or self._new_name(f"body{i}") for i in range(model.nbody)]
        self._joints = [model.joint(i).name or self._new_name(f"joint{i}") for i in range(model.njnt)]

    def tree(self) -> Urdf:
        """From the free body with the most joints, or from the world if most joints are fixed to that."""
        model = self._model
        free = [int(body) for body in model.jnt_bodyid[model.jnt_type == _JOINT.mjJNT_FREE]]
        owners = [top if top in free else 0 for top in model.body_rootid]
        root = max([*free, 0], key=lambda top: sum(owners[body] == top for body in model.jnt_bodyid))
        if others := [self._bodies[body] for body in free if body != root]:
            warn(f"{self._path}: the loose bodies {some_of(others)} are left out")
        urdf = Urdf(self._path.stem, self._link(root))
        for body in range(root + 1, model.nbody):
            if owners[body] == root:
                self._add(urdf, body)
        self._couple(urdf)
        if (placed := _pose(np.zeros(3), model.body_quat[root]))[2, 2] < 0.999:  # z must be up
            urdf = with_root_at(urdf, inverse(placed))
        urdf.unused = self._unused
        return urdf

    def _new_name(self, name: str) -> str:
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name

    def _add(self, urdf: Urdf, body: int) -> None:
        """A URDF's link lies on its one joint, so any other arrangement needs links between."""
        model, link = self._model, self._link(body)
        parent, origin = (
            self._bodies[model.body_parentid[body]],
            _pose(model.body_pos[body], model.body_quat[body]),
        )
        indices = []
        for index in range(model.body_jntadr[body], model.body_jntadr[body] + model.body_jntnum[body]):
            if model.jnt_type[index] == _JOINT.mjJNT_BALL:
                self._unused.setdefault("loops", []).append(self._joints[index])
            else:
                indices.append(index)
        for index in indices:
            anchor = model.jnt_pos[index]
            is_last = index == indices[-1] and not anchor.any()
            child = link if is_last else Link(self._new_name(f"{self._joints[index]}_frame"))
            urdf.add(self._joint(index, parent, child.name, origin @ pose(anchor)), child)
            parent, origin = child.name, pose(-anchor)
        if link.name not in urdf.links:
            urdf.add(Joint(self._new_name(f"{link.name}_mount"), "fixed", parent, link.name, origin), link)

    def _joint(self, index: int, parent: str, child: str, origin: Array) -> Joint:
        model = self._model
        position, dof, is_limited = (
            model.jnt_qposadr[index],
            model.jnt_dofadr[index],
            model.jnt_limited[index],
        )
        kind = "prismatic" if model.jnt_type[index] == _JOINT.mjJNT_SLIDE else "revolute"
        joint = Joint(self._joints[index], kind, parent, child, origin, model.jnt_axis[index].copy())
        joint.origin = joint.placement(-model.qpos0[position])  # bodies are written at the joints' `ref`
        if is_limited:
            joint.lower, joint.upper = map(float, model.jnt_range[index])
        elif kind == "revolute":
            joint.kind = "continuous"
        joint.effort = min(self._efforts(index), default=None)
        law = {"damping": model.dof_damping[dof], "friction": model.dof_frictionloss[dof]}
        if model.jnt_stiffness[index]:
            law |= {"stiffness": model.jnt_stiffness[index], "rest": model.qpos_spring[position]}
        joint.dynamics = {name: float(value) for name, value in law.items() if value}
        return joint

    def _efforts(self, joint: int) -> Iterator[float]:
        """Each bound on what its actuators exert."""
        model = self._model
        if model.jnt_actfrclimited[joint]:
            yield float(np.abs(model.jnt_actfrcrange[joint]).min())
        drives = (model.actuator_trntype == mujoco.mjtTrn.mjTRN_JOINT) & (model.actuator_trnid[:, 0] == joint)
        for index in np.flatnonzero(drives):
            drive = model.actuator(int(index))
            if drive.forcelimited[0]:
                yield float(abs(drive.gear[0]) * np.abs(drive.forcerange).max())
            elif drive.ctrllimited[0] and drive.biastype[0] == mujoco.mjtBias.mjBIAS_NONE:
                yield float(abs(drive.gear[0] * drive.gainprm[0]) * np.abs(drive.ctrlrange).max())

    def _couple(self, urdf: Urdf) -> None:
        """A linear equality of two joints is a mimic."""
        model = self._model
        for index in np.flatnonzero(model.eq_active0):
            follower, leader, terms = model.eq_obj1id[index], model.eq_obj2id[index], model.eq_data[index]
            is_linear = (
                model.eq_type[index] == mujoco.mjtEq.mjEQ_JOINT and leader >= 0 and not terms[2:5].any()
            )
            if is_linear and {self._joints[follower], self._joints[leader]} <= urdf.joints.keys():
                own, other = model.qpos0[model.jnt_qposadr[[follower, leader]]]
                offset = float(own + terms[0] - terms[1] * other)
                urdf.joints[self._joints[follower]].mimic = Mimic(
                    self._joints[leader], float(terms[1]), offset
                )
            else:
                self._unused.setdefault("loops", []).append(model.eq(int(index)).name or f"equality {index}")
        for tendon in range(model.ntendon):
            self._unused.setdefault("springs", []).append(model.tendon(tendon).name or f"tendon {tendon}")

    def _link(self, body: int) -> Link:
        model, link = self._model, Link(self._bodies[body])
        if body and (mass := float(model.body_mass[body])) > 0:
            frame = _pose(model.body_ipos[body], model.body_iquat[body])
            link.inertial = Inertial(mass, frame, np.diag(model.body_inertia[body]))
        if model.body_gravcomp[body]:
            self._unused.setdefault("gravity", []).append(link.name)
        for geom in np.flatnonzero(model.geom_bodyid == body):
            is_paired = geom in model.pair_geom1 or geom in model.pair_geom2
            material = model.geom_matid[geom]
            colour = tuple(map(float, model.mat_rgba[material] if material >= 0 else model.geom_rgba[geom]))
            shapes = self._shapes(int(geom))
            if model.geom_contype[geom] or model.geom_conaffinity[geom] or is_paired:
                link.collisions += shapes
            if model.geom_group[geom] < _SHOWN_GROUPS and colour[3] > 0:
                link.visuals += [replace(shape, colour=colour) for shape in shapes]
        return link

    def _shapes(self, geom: int) -> list[Shape]:
        model = self._model
        kind, origin = model.geom_type[geom], _pose(model.geom_pos[geom], model.geom_quat[geom])
        x, y, z = map(float, model.geom_size[geom])
        if kind == _GEOM.mjGEOM_BOX:
            return [Shape("box", (2 * x, 2 * y, 2 * z), origin)]
        if kind == _GEOM.mjGEOM_SPHERE:
            return [Shape("sphere", (x,), origin)]
        if kind == _GEOM.mjGEOM_CYLINDER:
            return [Shape("cylinder", (x, 2 * y), origin)]
        if kind == _GEOM.mjGEOM_CAPSULE:
            ends = [Shape("sphere", (x,), origin @ pose((0, 0, end))) for end in (-y, y)]
            return [Shape("cylinder", (x, 2 * y), origin), *ends]
        if kind == _GEOM.mjGEOM_ELLIPSOID:
            from trimesh.creation import icosphere

            return [Shape("mesh", (x, y, z), origin, _kept(icosphere(2).triangles))]
        if kind == _GEOM.mjGEOM_MESH:
            return [Shape("mesh", (1.0, 1.0, 1.0), origin, self._mesh_file(int(model.geom_dataid[geom])))]
        if kind != _GEOM.mjGEOM_PLANE:  # which is the floor
            name = model.geom(geom).name or f"geom {geom}"
            warn(f"{self._path}: '{name}' is a height field or a distance function, and is left out")
        return []

    def _mesh_file(self, mesh: int) -> str:
        """As the compiler has scaled and centred it."""
        if mesh not in self._mesh_files:
            model = self._model
            faces = model.mesh_face[model.mesh_faceadr[mesh] :][: model.mesh_facenum[mesh]]
            self._mesh_files[mesh] = _kept(model.mesh_vert[model.mesh_vertadr[mesh] + faces])
        return self._mesh_files[mesh]


def _kept(triangles: Array) -> str:
    return str(store.folder() / store.keep_triangles(triangles))
