"""A scene as a MuJoCo model, with the URDFs' own collision shapes, masses and limits."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Sequence

import mujoco
import numpy as np
from numpy.typing import NDArray

from locomanip import _core
from locomanip.scene.records import SceneRecord

Array = NDArray[np.float64]

SUBSTEPS = 2  # of the physics in one control period
BASE_JOINTS = 6  # of a tree; MuJoCo has one free joint in their place
XYZW = np.array([1, 2, 3, 0])  # from MuJoCo's order of a quaternion

_ROTOR_INERTIA = 2e-4  # kg m^2 per N m of a drive's limit; the controller does not know of it
STRONGEST_DRIVE = 200.0  # N m: what an unlimited joint counts as
_CONTACT = (0.01, 1.0)  # time constant and damping ratio
_RIGID = (0.005, 1.0)  # of grasps
_STOP = (0.003, 3.0)  # no bounce
ROBOT, OBJECT, OBSTACLE, FLOOR = 1, 2, 4, 8
# The object's own friction law stands for its contact with the floor.
_TOUCHES = {ROBOT: ROBOT, OBJECT: ROBOT, OBSTACLE: ROBOT | OBJECT, FLOOR: ROBOT}


def quaternion(rotation: Array) -> Array:
    """In MuJoCo's order: w x y z."""
    result = np.empty(4)
    mujoco.mju_mat2Quat(result, rotation.ravel())
    return result


def yaw_quaternion(yaw: float) -> Array:
    return np.array([math.cos(yaw / 2), 0.0, 0.0, math.sin(yaw / 2)])


def build_spec(
    trees: _core.Model,
    scene: SceneRecord,
    placement: Sequence[float] = (0.0, 0.0, 0.0),
    robot_mass: float = 1.0,
    object_mass: float = 1.0,
) -> mujoco.MjSpec:
    """`scene` is the resolved scene of `trees`, and `placement` its x, y and yaw. The rest scale masses.

    Bodies and joints are named "robot N" and "object N" after a tree's joints, and sites "imu",
    "tip N", "contact N" and "friction N". The inactive weld "grasp LIMB BODY" ties a tip to the site of
    that name.
    """
    spec = mujoco.MjSpec()
    spec.compiler.degree = False
    spec.compiler.inertiafromgeom = mujoco.mjtInertiaFromGeom.mjINERTIAFROMGEOM_FALSE
    spec.compiler.balanceinertia = True
    spec.compiler.boundmass, spec.compiler.boundinertia = (
        1e-4,
        1e-8,
    )  # for the massless links of a planar joint
    spec.option.timestep = _core.CONTROL_PERIOD / SUBSTEPS
    spec.option.integrator = mujoco.mjtIntegrator.mjINT_IMPLICITFAST
    spec.option.cone = mujoco.mjtCone.mjCONE_ELLIPTIC
    spec.option.impratio = 10  # or feet creep within their cones
    spec.default.geom.friction = (scene["friction"], 0, 0)
    spec.default.geom.solref = _CONTACT
    spec.default.joint.solref_limit = _STOP

    floor = spec.worldbody.add_geom(name="floor", type=mujoco.mjtGeom.mjGEOM_PLANE, size=(0, 0, 1))
    floor.contype, floor.conaffinity = FLOOR, _TOUCHES[FLOOR]
    x, y, yaw = placement
    origin = spec.worldbody.add_body(name="scene", pos=(x, y, 0), quat=yaw_quaternion(yaw))
    for index, shape in enumerate(trees.world.shapes):
        _add_shape(spec, origin.add_body(name=f"obstacle {index}"), shape, OBSTACLE)

    robot = _add_robot(spec, trees.robot, robot_mass)
    parts = {-1: origin.add_body(name="object frame")}
    for index, joint in enumerate(trees.object.joints):
        parts[index] = _add_link(parts[joint.parent], f"object {index}", joint, object_mass)
        parts[index].gravcomp = float(scene["object"]["counterbalanced"])
        if joint.parent < 0:  # its limits are its stops. MuJoCo spares a parent only if that moves
            spec.add_exclude(bodyname1="object frame", bodyname2=f"object {index}")
    for shape in trees.object.shapes:
        _add_shape(spec, parts[shape.frame.joint], shape, OBJECT if shape.frame.joint >= 0 else OBSTACLE)

    sites = ("tip", robot, trees.tips), ("contact", parts, trees.contact_frames)
    for kind, bodies, frames in (*sites, ("friction", parts, trees.friction_points)):
        for index, frame in enumerate(frames):
            bodies[frame.joint].add_site(name=f"{kind} {index}", **_placed(frame.placement))
    imu = trees.robot.links.get(scene["robot"].get("imu_link", ""))
    robot[BASE_JOINTS - 1].add_site(name="imu", **(_placed(imu.placement) if imu else {}))
    _add_grasps(spec, trees, scene, parts)
    return spec


def _placed(pose: _core.Pose) -> dict[str, Array]:
    return {"pos": pose.position, "quat": quaternion(pose.rotation)}


def _add_robot(spec: mujoco.MjSpec, tree: _core.Tree, mass_scale: float) -> dict[int, mujoco.MjsBody]:
    base = spec.worldbody.add_body(name=f"robot {BASE_JOINTS - 1}")
    base.add_freejoint(align=False)
    _set_inertia(base, tree.joints[BASE_JOINTS - 1], mass_scale)
    bodies = {BASE_JOINTS - 1: base}
    for index, joint in list(enumerate(tree.joints))[BASE_JOINTS:]:
        name = f"robot {index}"
        bodies[index] = _add_link(bodies[joint.parent], name, joint, mass_scale)
        spec.joint(name).armature = _ROTOR_INERTIA * min(joint.max_effort, STRONGEST_DRIVE)
        # The bias holds the drive's stiffness and damping, so that MuJoCo integrates the damping implicitly.
        drive = spec.add_actuator(target=name, trntype=mujoco.mjtTrn.mjTRN_JOINT)
        drive.biastype = mujoco.mjtBias.mjBIAS_AFFINE
        if math.isfinite(joint.max_effort):
            drive.forcerange = (-joint.max_effort, joint.max_effort)
    for shape in tree.shapes:
        _add_shape(spec, bodies[shape.frame.joint], shape, ROBOT)
    return bodies


def _add_link(parent: mujoco.MjsBody, name: str, joint: _core.Joint, mass_scale: float) -> mujoco.MjsBody:
    body = parent.add_body(name=name, **_placed(joint.placement))
    _set_inertia(body, joint, mass_scale)
    kind = mujoco.mjtJoint.mjJNT_SLIDE if joint.prismatic else mujoco.mjtJoint.mjJNT_HINGE
    added = body.add_joint(name=name, type=kind, axis=joint.axis)
    if math.isfinite(joint.lower) or math.isfinite(joint.upper):
        lower, upper = np.clip((joint.lower, joint.upper), -mujoco.mjMAXVAL, mujoco.mjMAXVAL)
        added.range = (lower, max(upper, lower + 1e-6))
    return body


def _set_inertia(body: mujoco.MjsBody, joint: _core.Joint, scale: float) -> None:
    moments, axes = np.linalg.eigh(joint.inertia)
    body.explicitinertial = True
    body.mass = scale * joint.mass
    body.ipos = joint.centre_of_mass
    body.iquat = quaternion(axes * np.sign(np.linalg.det(axes)))
    body.inertia = scale * moments.clip(0)


def _add_shape(spec: mujoco.MjSpec, body: mujoco.MjsBody, shape: _core.Shape, owner: int) -> None:
    geom = body.add_geom(contype=owner, conaffinity=_TOUCHES[owner], **_placed(shape.frame.placement))
    x, _, z = shape.half_size
    if shape.kind == _core.ShapeKind.SPHERE:
        geom.type, geom.size = mujoco.mjtGeom.mjGEOM_SPHERE, (x, 0, 0)
    elif shape.kind == _core.ShapeKind.CYLINDER:
        geom.type, geom.size = mujoco.mjtGeom.mjGEOM_CYLINDER, (x, z, 0)
    elif len(vertices := shape.hull_vertices()):
        name = (
            f"hull {hashlib.sha256(vertices.tobytes()).hexdigest()}"  # shapes that share one share the work
        )
        mesh = spec.mesh(name) or spec.add_mesh(name=name, uservert=vertices.ravel())
        geom.type, geom.meshname = mujoco.mjtGeom.mjGEOM_MESH, mesh.name
    else:
        geom.type, geom.size = mujoco.mjtGeom.mjGEOM_BOX, shape.half_size


def _add_grasps(
    spec: mujoco.MjSpec, trees: _core.Model, scene: SceneRecord, parts: dict[int, mujoco.MjsBody]
) -> None:
    contacts = zip(trees.contact_frames, scene["object"]["contacts"], strict=True)
    bodies = sorted({frame.joint for frame, contact in contacts if contact["prehensile"]})
    for index, limb in enumerate(scene["robot"]["limbs"]):
        for body in bodies if limb["prehensile"] else ():
            name = f"grasp {index} {body}"
            parts[body].add_site(
                name=name, pos=(1, 0, 0), quat=yaw_quaternion(1)
            )  # any pose that MuJoCo keeps
            weld = spec.add_equality(name=name, type=mujoco.mjtEq.mjEQ_WELD, name1=f"tip {index}", name2=name)
            weld.objtype, weld.active, weld.solref = mujoco.mjtObj.mjOBJ_SITE, False, _RIGID
            weld.data[-1] = 1.0  # the scale of its torque


def compile_at(
    spec: mujoco.MjSpec, start: dict[str, float], base: Array
) -> tuple[mujoco.MjModel, mujoco.MjData]:
    """Compiles, with joints at `start` and the base at a MuJoCo pose.

    Parts of one machine that overlap there do so by design, and never collide.
    """
    for _ in range(2):
        model = spec.compile()
        data = mujoco.MjData(model)
        data.joint(model.body(f"robot {BASE_JOINTS - 1}").jntadr[0]).qpos = base
        for name, position in start.items():
            data.joint(name).qpos = position
        mujoco.mj_forward(model, data)
        overlaps = {
            tuple(sorted(model.body(body).name for body in model.geom_bodyid[contact.geom]))
            for contact in data.contact
            if contact.dist < 0 and np.count_nonzero(model.geom_contype[contact.geom] == ROBOT) != 1
        }
        if not overlaps:
            break
        for first, second in overlaps:
            spec.add_exclude(bodyname1=first, bodyname2=second)
    return model, data
