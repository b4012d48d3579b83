"""The MJCF and the trainers' layouts, replayed in MuJoCo and compared with Pinocchio."""

import re
from pathlib import Path

import mujoco
import numpy as np
import pinocchio as pin
import pytest

import locomanip
from locomanip import InputError, Plan
from plan_editing import Draft, with_mesh_post

# The keys that each trainer's loader reads, and the rate of its policy.
READ = {
    "mjlab": ("joint_pos joint_vel body_pos_w body_quat_w body_lin_vel_w body_ang_vel_w", [50]),
    "amp": (
        "dof_positions dof_velocities body_positions body_rotations "
        "body_linear_velocities body_angular_velocities",
        30,
    ),
}


def step_plan(scenario, robot):
    overrides = {"goal": {"base": [0.3, 0]}}
    return locomanip.plan(locomanip.load_scenario(scenario, robot=robot, overrides=overrides))


@pytest.fixture(scope="module")
def plans(door_plan, sample_plan_path):
    """Between them: hinges and slides, meshes, locked joints, and links without mass."""
    return {"door": door_plan, "tripod": Plan.load(sample_plan_path), "box": step_plan("box-arm", "b1-z1")}


def opened(plan, folder):
    plan.export(folder / "scene.xml")
    model = mujoco.MjModel.from_xml_string((folder / "scene.xml").read_text(encoding="utf-8"))
    data = mujoco.MjData(model)
    mujoco.mj_forward(model, data)
    return model, data


def twist(model, data, body):
    result = np.empty(6)
    mujoco.mj_objectVelocity(model, data, mujoco.mjtObj.mjOBJ_XBODY, body, result, 0)
    return np.roll(result, 3)


@pytest.mark.parametrize("layout", READ)
@pytest.mark.parametrize("name", ["door", "tripod", "box"])
def test_a_layout_replays_in_the_scene(plans, tmp_path, name, layout):
    plan, (keys, rate) = plans[name], READ[layout]
    model, data = opened(plan, tmp_path)
    plan.export(tmp_path / "motion.npz", layout=layout)
    motion = dict(np.load(tmp_path / "motion.npz", allow_pickle=False))
    q, v, *robot = (motion[key] for key in keys.split())
    thing = [motion[f"object_{key}"] for key in keys.split()[2:]]
    joints, bodies = motion["joint_names"].tolist(), motion["body_names"].tolist()
    assert motion["fps"].tolist() == rate and len(q) == int(plan.duration * motion["fps"].item() + 1e-6) + 1
    assert layout == "mjlab" or motion["dof_names"].tolist() == joints
    assert joints == [model.joint(1 + i).name for i in range(len(plan.joint_names))]
    assert bodies == [model.body(1 + i).name for i in range(len(plan.robot_link_poses))]
    assert np.all(np.sum(robot[1][1:] * robot[1][:-1], axis=-1) > 0)

    position, rotation, linear, angular = (values[:, 0].astype(float) for values in robot)
    for k in range(0, len(q), 11):
        to_root = pin.Quaternion(*rotation[k]).matrix().T
        data.qpos = np.r_[position[k], rotation[k], q[k], motion["object_positions"][k]]
        data.qvel = np.r_[linear[k], to_root @ angular[k], v[k], motion["object_velocities"][k]]
        mujoco.mj_forward(model, data)
        places, turns, *speeds = (np.vstack([a[k], b[k]]) for a, b in zip(robot, thing, strict=True))
        ids = 1 + np.arange(len(places))
        np.testing.assert_allclose(data.xpos[ids], places, atol=1e-5)
        np.testing.assert_allclose(np.abs(np.sum(data.xquat[ids] * turns, axis=1)), 1, atol=1e-6)
        np.testing.assert_allclose([twist(model, data, i) for i in ids], np.hstack(speeds), atol=1e-4)
        assert min(data.contact.dist, default=0) > -0.02


@pytest.mark.parametrize("layout", READ)
def test_velocities_and_contacts_agree_with_the_positions(cli, door_plan_path, tmp_path, layout):
    assert (
        cli("export", door_plan_path, "-o", tmp_path / "m.npz", "--layout", layout, "--rate", 200).status == 0
    )
    motion = np.load(tmp_path / "m.npz")
    q, v, position, _, linear, _ = (motion[key] for key in READ[layout][0].split())
    for values, rates in ((q, v), (position, linear)):
        assert np.quantile(np.abs(200 * np.diff(values, axis=0) - rates[:-1]), 0.95) < 0.01
    tips = [motion["body_names"].tolist().index(link) for link in motion["effector_links"]]
    contacts = motion["contacts"]
    assert position[:, tips, 2][contacts == -1] == pytest.approx(0.03, abs=0.005)
    assert not motion["wrenches"][contacts == 0].any()
    assert np.all(motion["wrenches"][..., :3].any(axis=-1)[contacts > 0]) and contacts.max() > 0


@pytest.mark.parametrize("name", ["door", "box"])
def test_the_scene_opens_at_the_start_with_the_urdfs_inertia_and_stands(plans, tmp_path, name):
    plan = plans[name]
    model, data = opened(plan, tmp_path)
    for link, poses in plan.robot_link_poses.items():
        assert data.body(link).xpos == pytest.approx(poses[0, :3], abs=1e-9)
    assert [data.joint(j).qpos[0] for j in plan.object_joint_names] == pytest.approx(plan.object_positions[0])

    reference = pin.buildModelFromXML(plan.resolved["robot"]["urdf"], pin.JointModelFreeFlyer())
    joints = [model.joint(joint) for joint in reference.names[2:]]
    q = pin.integrate(reference, pin.neutral(reference), np.r_[np.zeros(6), [j.qpos0[0] for j in joints]])
    columns = [*range(6), *(joint.dofadr[0] for joint in joints)]
    inertia = np.zeros((model.nv, model.nv))
    for column, unit in zip(inertia, np.eye(model.nv), strict=True):
        mujoco.mj_mulM(model, data, column, unit)
    expected = pin.crba(reference, reference.createData(), q)
    # MuJoCo evens out moments that no real body has, and ANYmal's URDF has some.
    np.testing.assert_allclose(inertia[np.ix_(columns, columns)], expected, atol=3e-3)

    planned = plan.resolved["robot"]["joints"]
    for joint in planned:  # as drives that hold the start
        model.joint(joint).damping = 20
    while data.time < 1:
        for joint in planned:
            data.actuator(joint).ctrl = 1000 * (model.joint(joint).qpos0 - data.joint(joint).qpos)
        mujoco.mj_step(model, data)
    assert data.qpos == pytest.approx(model.qpos0, abs=0.06)


def test_the_object_resists_as_in_the_plan(plans, tmp_path):
    for name in ("door", "tripod"):
        plan = plans[name]
        model, data = opened(plan, tmp_path)
        k = np.argmax(np.abs(plan.object_positions[:, 0] * plan.object_velocities[:, 0]))
        data.qpos[-1], data.qvel[-1] = plan.object_positions[k, 0], plan.object_velocities[k, 0]
        mujoco.mj_forward(model, data)
        assert -data.qfrc_smooth[-1] == pytest.approx(plan.object_resistance[k, 0], rel=1e-3)
    model, _ = opened(plans["box"], tmp_path)
    corner = 1.7 * 2  # N, at 0.3 m along x and 0.4 m along y
    assert model.dof_frictionloss[-3:] == pytest.approx([4 * corner, 4 * corner, 4 * corner * 0.7])


def test_a_latch_holds_its_joint_once_it_is_switched_on(plans, tmp_path):
    draft = Draft(plans["box"])
    start = draft.object_positions[0, 0]
    draft.scene["object"]["latches"] = [
        {"joint": "x", "position": start + 0.01, "key": "yaw", "release": 0.5}
    ]
    model, data = opened(draft.plan(), tmp_path)
    latch = model.equality("x/latch").id
    assert not data.eq_active[latch]
    data.eq_active[latch] = True
    mujoco.mj_step(model, data, 100)
    assert data.joint("x").qpos == pytest.approx(start + 0.01, abs=0.004)


def test_meshes_are_inside_the_file_and_names_that_clash_get_prefixes(plans, tmp_path):
    draft = Draft(with_mesh_post(plans["tripod"], tmp_path))
    draft.replace_in_urdf("object", '"frame"', '"body"')
    draft.replace_in_urdf("robot", '"boom"', '"&lt;boom&gt; &quot;手&quot;"')
    model, data = opened(draft.plan(), tmp_path)
    assert model.body(1).name == "body" and model.body('<boom> "手"').jntnum == 1
    assert model.body("tray").parentid == model.body("object/body").id
    for start, direction, distance in (([1, 1.5, 0.5], [-1, 0, 0], 0.8), ([0, 1.5, 2], [0, 0, -1], 1)):
        hit = np.zeros(1, dtype=np.int32)
        ray = np.array(start, dtype=float), np.array(direction, dtype=float)
        assert mujoco.mj_ray(model, data, *ray, None, 1, -1, hit) == pytest.approx(distance, abs=1e-6)
        assert model.geom_bodyid[hit[0]] == model.body("obstacles/tray").id
    (tmp_path / "post #1.stl").unlink()
    with pytest.raises(InputError, match="post #1"):
        draft.plan().export(tmp_path / "other.xml")


def test_the_manuals_examples_give_mjlab_its_order(plans, tmp_path, monkeypatch):
    manual = (Path(__file__).parents[2] / "docs" / "training.md").read_text(encoding="utf-8")
    examples = {}
    exec("".join(re.findall(r"```python\n(.*?)```", manual, re.DOTALL)), examples)
    monkeypatch.chdir(tmp_path)
    plans["door"].export("scene.xml")
    plans["door"].export("motion.npz", layout="mjlab")
    motion, spec = np.load("motion.npz"), examples["robot_spec"]()
    assert [body.name for body in spec.bodies[1:]] == motion["body_names"].tolist()
    assert spec.compile().nq == 7 + len(motion["joint_names"])

    spec.delete(spec.body("LF_HIP"))
    model = spec.compile()
    fewer = examples["reordered"](motion, model)
    assert fewer["joint_vel"].shape[1] == model.nv - 6 == 15
    foot = motion["body_pos_w"][:, motion["body_names"].tolist().index("RH_FOOT")]
    assert np.array_equal(fewer["body_pos_w"][:, model.body("RH_FOOT").id - 1], foot)


@pytest.mark.parametrize(
    ("name", "layout", "cause"), [("a.csv", "amp", "only an .npz"), ("a.npz", "mjlb", "'mjlab'")]
)
def test_a_layout_that_does_not_fit_is_refused(plans, tmp_path, name, layout, cause):
    with pytest.raises(InputError, match=cause):
        plans["tripod"].export(tmp_path / name, layout=layout)
    assert list(tmp_path.iterdir()) == []
