"""Meshes as users have them, judged by coal on the resolved URDF, which is all that C++ and others get."""

import json
import re

import numpy as np
import pytest
import trimesh
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import locomanip
from locomanip import _core
from locomanip.errors import InputError
from locomanip.scene import load_scenario, package_dirs
from locomanip.scene.mesh import reader, store
from scene_tools import Posed, ball, distance

SQUARE = "v 0 0 0\nv 0 0.4 0\nv 0 0.4 0.3\nv 0 0 0.3\nf 1 2 3 4\n"


def block(low, high):
    return trimesh.creation.box(bounds=[low, high])


def arch():
    """One closed piece, 0.2 m deep, around an opening 0.9 m wide and 2 m high."""
    outline = [(-0.6, 0), (-0.45, 0), (-0.45, 2), (0.45, 2), (0.45, 0), (0.6, 0), (0.6, 2.2), (-0.6, 2.2)]
    faces = [(0, 1, 2), (0, 2, 7), (2, 3, 7), (3, 6, 7), (3, 5, 6), (3, 4, 5)]
    mesh = trimesh.creation.extrude_triangulation(outline, faces, 0.2)
    return trimesh.Trimesh(mesh.vertices[:, [2, 0, 1]], mesh.faces)


def scenario_with(folder, name, content, scale="1 1 1", links=1, **world):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    shape = f'<collision><geometry><mesh filename="{name}" scale="{scale}"/></geometry></collision>'
    parts = "".join(
        f'<link name="thing{i or ""}">{shape}</link><joint name="j{i}" type="fixed"><parent link="w"/>'
        f'<child link="thing{i or ""}"/><origin xyz="{i} 0 0"/></joint>'
        for i in range(links)
    )
    (folder / "world.urdf").write_text(f'<robot name="w"><link name="w"/>{parts}</robot>')
    return load_scenario("door-push", overrides={"world": {"urdf": str(folder / "world.urdf"), **world}})


def solids_of(*arguments, **options):
    return Posed(scenario_with(*arguments, **options).resolved["world_urdf"]).solids("thing")


def core_scene(text):
    scene = _core.Scene.from_json(text)
    scene.package_dirs = package_dirs()
    return scene


def test_a_convex_mesh_stays_as_it_is(tmp_path):
    scenario = scenario_with(tmp_path, "post.stl", trimesh.creation.cone(0.2, 1).export(file_type="stl"))
    assert set(re.findall('filename="(.*?)"', scenario.resolved["world_urdf"])) == {f"{tmp_path}/post.stl"}


@pytest.mark.parametrize(
    "content",
    [
        SQUARE,
        SQUARE.replace(" 4\n", "\n"),
        SQUARE + "f 3 2 1\nf 1 2 3\n",
        b"\xef\xbb\xbf" + SQUARE.encode() + b"# \xfc",
    ],
    ids=["square", "triangle", "duplicates", "encodings"],
)
def test_a_flat_mesh_is_a_thin_solid(tmp_path, content):
    solids = solids_of(tmp_path, "panel.obj", content)
    assert distance(ball([0.1, 0.3, 0.1]), solids) == pytest.approx(0.099, abs=1e-4)
    assert distance(ball([0, 0.3, 0.1]), solids) < 0


def test_cpp_alone_thickens_a_flat_mesh_and_names_a_bad_one(tmp_path):
    scene = json.loads(load_scenario("door-push").to_json())
    shape = f'<collision><geometry><mesh filename="{tmp_path}/a.obj"/></geometry></collision>'
    text = json.dumps(scene | {"world_urdf": f'<robot name="w"><link name="w">{shape}</link></robot>'})
    (tmp_path / "a.obj").write_text(SQUARE)
    (panel,) = _core.Model(core_scene(text)).world.shapes
    assert panel.half_size == pytest.approx([0.001, 0.2, 0.15], abs=1e-6)
    (tmp_path / "a.obj").write_text("nothing")
    with pytest.raises(ValueError, match=r"a\.obj holds no usable mesh"):
        _core.Checker(core_scene(text))


def test_a_stated_unit_and_a_scale_both_count(tmp_path):
    text = trimesh.exchange.dae.export_collada(block([0, 0, 0], [10, 20, 30])).decode()
    text = text.replace("<up_axis>", '<unit name="inch" meter="0.0254"/><up_axis>')
    solids = solids_of(tmp_path, "crate.dae", text, scale="2 -1 1")
    assert distance(ball([1, -0.1, 0.1]), solids) == pytest.approx(1 - 0.508, abs=1e-4)


@pytest.mark.parametrize("kind", ["stl", "obj", "ply", "glb"])
def test_an_arch_becomes_three_boxes(tmp_path, kind):
    solids = solids_of(tmp_path, f"arch.{kind}", arch().export(file_type=kind))
    assert [type(solid).__name__ for solid, _, _ in solids] == ["Box"] * 3
    assert distance(ball([0.1, 0, 1]), solids) == pytest.approx(0.45, abs=1e-4)
    assert sum(solid.computeVolume() for solid, _, _ in solids) == pytest.approx(arch().volume, rel=1e-4)
    assert len(solids_of(tmp_path, f"arch.{kind}", arch().export(file_type=kind), convex=True)) == 1


def test_a_ring_is_covered_and_keeps_its_hole(tmp_path):
    ring = trimesh.creation.torus(0.2, 0.015, 32, 8).apply_translation([0, 0, 1])
    solids = solids_of(tmp_path, "ring.stl", ring.export(file_type="stl"))
    assert len(solids) <= 24
    assert distance(ball([0, 0, 1]), solids) > 0.185 - 0.015
    assert max(distance(ball(point), solids) for point in ring.triangles_center[::7]) < 1e-3


def test_a_thin_bezel_is_not_cut_into_slices(tmp_path):
    bezel = block([0, 2, 1], [0.2, 2.01, 1.08])
    bezel.update_faces(np.abs(bezel.face_normals[:, 1]) < 0.5)
    solids = solids_of(tmp_path, "bezel.stl", bezel.export(file_type="stl"))
    assert len(solids) <= 12 and distance(ball([0.1, 2.005, 1.04]), solids) > 0.025


def test_a_scanned_room_is_free_inside_and_has_no_floor(tmp_path):
    room = block([-2, -2, 0], [3, 2, 2.4]).subdivide().subdivide().subdivide()
    room.vertices += np.random.default_rng(0).normal(0, 0.003, room.vertices.shape)
    room.invert()
    solids = solids_of(tmp_path, "room.ply", room.export(file_type="ply"))
    assert distance(ball([0, 0, 0]), solids) > 1.85
    assert distance(ball([2.5, 1.5, 0.5]), solids) == pytest.approx(0.5, abs=0.1)
    assert max(distance(ball(point), solids) for point in room.vertices[::5] if point[2] > 0.05) < 0.01


def test_a_content_is_read_once_and_its_parts_are_made_again_if_lost(tmp_path, monkeypatch):
    reads, read = [], reader.read_triangles
    monkeypatch.setattr(reader, "read_triangles", lambda *given: reads.append(1) or read(*given))
    wedge = "v 0 0 1\nv 0 0.7 1\nv 0 0.2 1.3\nf 1 2 3\n"
    first = scenario_with(tmp_path, "a.obj", wedge, links=30).resolved["world_urdf"]
    scenario_with(tmp_path, "copy.obj", wedge)
    assert len(reads) == 1
    (part,) = set(re.findall(r'filename="(.*?\.stl)"', first))
    (store.folder() / part).unlink()
    assert scenario_with(tmp_path, "a.obj", wedge, links=30).resolved["world_urdf"] == first
    assert (store.folder() / part).exists()
    assert part not in scenario_with(tmp_path, "a.obj", wedge.replace("0.7", "0.8")).resolved["world_urdf"]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.stl", "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n", "`git lfs pull`"),
        ("a.stl", "", "export it again|0 triangles"),
        ("a.dae", "<html>Not found</html>", "export it again|0 triangles"),
        ("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\n", "holds 0 triangles"),
        ("a.obj", SQUARE.replace("0.4", "nan"), "not finite"),
        ("a.obj", SQUARE.replace("0.4", "40000"), "millimetres"),
    ],
)
def test_a_bad_mesh_is_named_with_its_link(tmp_path, name, content, message):
    with pytest.raises(InputError, match=rf"world\.urdf: link 'thing': .*{name}.*({message})"):
        scenario_with(tmp_path, name, content)


COORDINATES = st.sampled_from([0, 1e-7, 1e-4, 0.01, 0.02]) | st.floats(-0.03, 0.03)
SOUPS = arrays(float, st.tuples(st.integers(1, 5), st.just(3), st.just(3)), elements=COORDINATES)
QUICK = settings(
    max_examples=25,
    phases=[Phase.generate],
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)


@QUICK
@given(SOUPS, st.sampled_from(["1 1 1", "-1 2 1", "1 0 1"]))
def test_any_triangles_become_solids_that_cover_them(tmp_path, triangles, scale):
    soup = trimesh.Trimesh(**trimesh.triangles.to_kwargs(triangles + np.array([0, 0, 1])), process=False)
    scenario = scenario_with(tmp_path, "soup.stl", soup.export(file_type="stl"), scale)
    _core.Checker(core_scene(scenario.to_json()))
    solids = Posed(scenario.resolved["world_urdf"]).solids("thing")
    for point in np.vstack([soup.vertices, soup.triangles_center]) * np.array(scale.split(), dtype=float):
        assert distance(ball(point), solids) < 1e-3


@QUICK
@given(
    st.sampled_from(["stl", "obj", "ply", "off", "glb"]),
    st.floats(0, 1),
    st.binary(max_size=6),
    st.booleans(),
)
def test_a_damaged_file_is_read_or_refused_by_name(tmp_path, kind, where, junk, is_cut):
    content = block([0, 2, 0], [0.05, 2.05, 0.05]).export(file_type=kind)
    content = content.encode() if isinstance(content, str) else content
    at = int(where * len(content))
    try:
        scenario = scenario_with(
            tmp_path, f"a.{kind}", content[:at] + junk + content[at + len(junk) :] * (not is_cut)
        )
        _core.Checker(core_scene(scenario.to_json()))
    except ValueError as error:
        assert f"a.{kind}" in str(error) and not re.search(r"(?i)qhull|assimp|coal|trimesh", str(error))


def test_a_plan_passes_through_a_frame_that_is_one_mesh(tmp_path):
    """It stands against the wall, around the only way to the goal."""
    frame = arch().apply_scale([1, 1.4, 1]).apply_translation([0.99, 0, 0])
    found = locomanip.plan(scenario_with(tmp_path, "arch.stl", frame.export(file_type="stl")))
    assert found.base_pose[-1, :2] == pytest.approx([3, 0.5], abs=0.2)
    assert found.verify()
