"""Each format is read back with a reader that is not ours, and compared with Pinocchio where it can be."""

import csv
import sys
from pathlib import Path
from urllib.parse import unquote
from xml.etree import ElementTree

import numpy as np
import pinocchio as pin
import pytest
from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory

from locomanip import InputError, Plan
from plan_editing import Draft, with_mesh_post


@pytest.fixture(scope="module")
def archive(door_plan, tmp_path_factory):
    path = tmp_path_factory.mktemp("export") / "door.npz"
    door_plan.export(path)
    return dict(np.load(path, allow_pickle=False))


@pytest.fixture
def sample(sample_plan_path):
    return Plan.load(sample_plan_path)


def read_csv(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        titles, *rows = csv.reader(file)
    return dict(zip(titles, np.array(rows, dtype=float).T, strict=True))


def read_mcap(path):
    topics = {}
    with open(path, "rb") as file:
        reader = make_reader(file, validate_crcs=True, decoder_factories=[DecoderFactory()])
        assert reader.get_header().profile == "ros2"
        for _, channel, _, message in reader.iter_decoded_messages():
            topics.setdefault(channel.topic, []).append(message)
    return topics


def placement(p, r):
    return pin.XYZQUATToSE3([p.x, p.y, p.z, r.x, r.y, r.z, r.w])


def in_world(tree, frame):
    if frame == "world":
        return pin.SE3.Identity()
    local = tree[frame].transform
    return in_world(tree, tree[frame].header.frame_id) * placement(local.translation, local.rotation)


def test_npz_has_every_array_in_its_shape(archive):
    k, j = archive["joint_positions"].shape
    e, o, c = 5, 1, len(archive["contact_links"])
    shapes = {
        "time": (k,), "base_pose": (k, 7), "base_velocity": (k, 6), "momentum": (k, 6),
        "joint_names": (j,), "joint_positions": (k, j), "joint_velocities": (k, j),
        "limb_names": (e,), "effector_links": (e,), "effector_poses": (k, e, 7),
        "contacts": (k - 1, e), "wrenches": (k - 1, e, 6),
        "object_joint_names": (o,), "object_positions": (k, o), "object_velocities": (k, o),
        "object_resistance": (k, o),
        "contact_names": (c,), "contact_links": (c,), "contact_prehensile": (c,), "contact_normals": (c, 3),
        "scenario": (), "robot_urdf": (), "object_urdf": (), "world_urdf": (), "format_version": (),
    }  # fmt: skip
    assert {name: values.shape for name, values in archive.items()} == shapes
    assert (archive["scenario"], archive["format_version"]) == ("door-push", 1)
    q, v = archive["object_positions"], archive["object_velocities"]
    assert archive["object_resistance"] == pytest.approx(15 * np.tanh(15 * q) + 10 * v)


def test_npz_poses_and_velocities_agree_with_pinocchio(archive):
    model = pin.buildModelFromXML(str(archive["robot_urdf"]), pin.JointModelFreeFlyer())
    data = model.createData()
    names = archive["joint_names"].tolist()
    assert sorted(names) == sorted(model.names[2:])
    order = [names.index(name) for name in model.names[2:]]
    for k in range(0, len(archive["time"]) - 1, 10):
        dt = archive["time"][k + 1] - archive["time"][k]
        q = pin.integrate(model, pin.neutral(model), np.r_[np.zeros(6), archive["joint_positions"][k, order]])
        q[:7] = archive["base_pose"][k]
        pin.framesForwardKinematics(model, data, q)
        for link, pose in zip(archive["effector_links"].tolist(), archive["effector_poses"][k], strict=True):
            assert data.oMf[model.getFrameId(link, pin.BODY)].isApprox(pin.XYZQUATToSE3(pose), 1e-9)
        before, after = map(pin.XYZQUATToSE3, archive["base_pose"][k : k + 2])
        moved = np.r_[after.translation - before.translation, pin.log3(after.rotation @ before.rotation.T)]
        assert archive["base_velocity"][k] == pytest.approx(moved / dt, abs=1e-3)
        step = archive["joint_positions"][k + 1] - archive["joint_positions"][k]
        assert archive["joint_velocities"][k] == pytest.approx(step / dt)


def test_csv_has_a_row_for_each_knot_and_units(sample, tmp_path):
    sample.export(tmp_path / "plan.CSV")
    columns = read_csv(tmp_path / "plan.CSV")
    assert all(title.endswith("]") for title in columns)
    assert columns["time [s]"].tolist() == sample.time.tolist()
    assert columns["joint.reach.position [m]"][-1] == 0.36
    assert columns["joint.wrist.velocity [rad/s]"][4] == 0
    assert columns["limb.hand.force_x [N]"][4] == -10
    assert columns["limb.hand.contact [index]"].tolist() == [0] + [1] * 10
    assert columns["object.slide.resistance [N]"][5] == pytest.approx(40 * 0.1 + 10 * 0.4)


@pytest.mark.parametrize("name", ["=1+1", "@SUM(A1)", 'a,"b"\n=1', "a;=1+1", "Хват 手"])
def test_odd_names_stay_text(sample, tmp_path, name):
    draft = Draft(sample)
    draft.scene["robot"]["limbs"][3]["name"] = name
    draft.plan().export(tmp_path / "plan.csv")
    titles = list(read_csv(tmp_path / "plan.csv"))
    assert all(title[0].isalpha() and not set(title) & set(";\n") for title in titles)
    assert "limb.{}.x [m]".format(name.replace(";", "_").replace("\n", "_")) in titles
    draft.plan().export(tmp_path / "plan.mcap")
    assert "/wrench/limb_3" in read_mcap(tmp_path / "plan.mcap")


def test_mcap_holds_the_states_and_wrenches(sample, tmp_path):
    sample.export(tmp_path / "plan.mcap")
    topics = read_mcap(tmp_path / "plan.mcap")
    assert topics["/robot_description"][0].data == sample.resolved["robot"]["urdf"]
    states = topics["/joint_states"]
    assert [s.header.stamp.sec + s.header.stamp.nanosec / 1e9 for s in states] == pytest.approx(sample.time)
    assert (states[-1].name, list(states[-1].position)) == (["reach", "wrist"], [0.36, 0])
    assert list(topics["/object/joint_states"][5].velocity) == [0.4]
    assert topics["/wrench/hand"][4].wrench.force.x == -10
    assert topics["/contact/front"][0].data == -1


def test_mcap_transforms_chain_to_the_effectors(door_plan, tmp_path):
    door_plan.export(tmp_path / "door.mcap", rate=0.5)
    topics, samples = read_mcap(tmp_path / "door.mcap"), door_plan.resample(0.5)
    tree = {t.child_frame_id: t for t in topics["/tf_static"][0].transforms + topics["/tf"][-2].transforms}

    for limb, link, pose in zip(
        samples.limb_names, samples.effector_links, samples.effector_poses[-2], strict=True
    ):
        assert in_world(tree, link).isApprox(pin.XYZQUATToSE3(pose), 1e-9)
        wrench = topics["/wrench/" + limb.replace(" ", "_")][-2]
        assert in_world(tree, wrench.header.frame_id).isApprox(pin.SE3(np.eye(3), pose[:3]))


def test_mcap_descriptions_name_their_frames_and_give_urls_of_meshes(door_plan, tmp_path):
    with_mesh_post(door_plan, tmp_path).export(tmp_path / "door.mcap", rate=0.5)
    topics = read_mcap(tmp_path / "door.mcap")
    transforms = topics["/tf_static"][0].transforms + topics["/tf"][0].transforms
    parents = {t.child_frame_id: t.header.frame_id for t in transforms}
    assert len(parents) == len(transforms)
    files = set()
    for name in ("robot", "object", "world"):
        text = topics[f"/{name}_description"][0].data
        assert {f.name for f in pin.buildModelFromXML(text).frames if f.type == pin.BODY} <= parents.keys()
        urdf = ElementTree.fromstring(text)
        for joint in urdf.iterfind("joint"):
            assert parents[joint.find("child").get("link")] == joint.find("parent").get("link")
        for url in (mesh.get("filename") for mesh in urdf.iter("mesh")):
            assert url.startswith("file:///") and not set(url) & set(" #")
            files.add(Path(unquote(url.removeprefix("file://"))))
    assert tmp_path / "post #1.stl" in files and len(files) > 10 and all(map(Path.is_file, files))


def test_mcap_markers_draw_the_scene_without_files(sample, tmp_path, caplog):
    plan = with_mesh_post(sample, tmp_path)
    plan.export(tmp_path / "plan.mcap")
    topics = read_mcap(tmp_path / "plan.mcap")
    tree = {t.child_frame_id: t for t in topics["/tf_static"][0].transforms + topics["/tf"][-1].transforms}
    markers = {marker.header.frame_id: marker for marker in topics["/shapes"][0].markers}
    assert all(marker.frame_locked and marker.color.a == 1 for marker in markers.values())

    def place(marker):
        return in_world(tree, marker.header.frame_id) * placement(
            marker.pose.position, marker.pose.orientation
        )

    tray, foot, post = markers["object/tray"], markers["front_foot"], markers["obstacles/tray"]
    assert (tray.type, tray.scale.y, foot.type, foot.scale.z) == (1, 0.4, 2, 0.04)  # cube, sphere
    assert place(tray).translation == pytest.approx([0.5 + plan.object_positions[-1, 0], 0, 0.5])
    corners = np.array([place(post).act(np.array([p.x, p.y, p.z])) for p in post.points])
    assert (post.type, len(corners)) == (11, 36)  # a list of triangles
    assert [*corners.min(0), *corners.max(0)] == pytest.approx([-0.2, 1.4, 0, 0.2, 1.6, 1], abs=1e-6)

    (tmp_path / "post #1.stl").unlink()
    plan.export(tmp_path / "plan.mcap")
    assert len(read_mcap(tmp_path / "plan.mcap")["/shapes"][0].markers) == len(markers) - 1
    assert "leave out meshes" in caplog.text


def test_mcap_without_its_extra_says_how_to_install_it(sample, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "rosbags", None)
    with pytest.raises(InputError, match=r"pip install.*\[mcap\]"):
        sample.export(tmp_path / "plan.mcap")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("rate", [7, 30, 100])
def test_resampling_never_blends_across_a_switch(door_plan, rate):
    samples = door_plan.resample(rate)
    assert np.diff(samples.time) == pytest.approx(1 / rate)
    assert -1e-9 < door_plan.duration - samples.duration < 1 / rate
    source = [np.flatnonzero(door_plan.time <= time + 1e-9)[-1] for time in samples.time[:-1]]
    assert np.array_equal(samples.contacts, door_plan.contacts[source])
    assert np.array_equal(samples.wrenches, door_plan.wrenches[source])
    assert np.array_equal(samples.joint_velocities[:-1], door_plan.joint_velocities[source])
    expected = np.interp(samples.time, door_plan.time, door_plan.joint_positions[:, 2])
    assert samples.joint_positions[:, 2] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "rate", "cause"),
    [
        ("a.npy", None, "did you mean '.npz'"),
        ("a.npz", 5, "at least 10 Hz"),
        ("a.csv", 1e9, "outside"),
        ("a.xml", 50, "no rate"),
    ],
)
def test_a_refused_export_leaves_the_file_alone(sample, tmp_path, name, rate, cause):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match=cause):
        sample.export(tmp_path / name, rate)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
