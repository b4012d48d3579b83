import itertools

import coal
import numpy as np
import pinocchio as pin
import pytest

from locomanip.scene import load_scenario, parse_override, robot_names, scenario_names
from scene_tools import DATA, REPOSITORY, Posed, at_start, ball, distance, robot_of, standing

EXAMPLES = sorted(REPOSITORY.glob("examples/*/*.yaml"))


def recoil(q, v):
    return 15 * np.tanh(15 * q) + 10 * v


def stiction(q, v):
    return 20 * np.tanh(20 * v)


# Mass and resistance from the paper's Table S1, then the goal of the base or the object.
PAPER = {
    "box-arm": (2, lambda q, v: 0, [2, 1]),
    "box-feet": (2, lambda q, v: 0, [2, 1]),
    "dishwasher-close": (25, stiction, 0),
    "dishwasher-open": (25, stiction, -1.5),
    "door-pull": (40, recoil, [2, -0.35]),
    "door-push": (40, recoil, [3, 0.5]),
    "door-push-free": (40, lambda q, v: 10 * v, [3, 0.5]),
    "door-slide": (40, recoil, [2.5, 0]),
    "valve-push": (2, lambda q, v: np.tanh(v), -12.5),
    "valve-regrasp": (2, lambda q, v: np.tanh(v), -12.5),
}


def resistance(law, q, v):
    spring = law["stiffness"] * (q - law["rest"]) + law["recoil"] * np.tanh(
        law["recoil_sharpness"] * (q - law["rest"])
    )
    return spring + law["damping"] * v + law["friction"] * np.tanh(law["friction_sharpness"] * v)


def test_the_built_in_names():
    assert scenario_names() == list(PAPER)
    assert robot_names() == ["anymal-c-arm", "b1-z1", "g1", "go2", "go2-z1"]


@pytest.mark.parametrize("name", PAPER)
def test_dynamics_and_goal_are_the_papers(name):
    mass, law, goal = PAPER[name]
    scene = load_scenario(name).resolved
    assert (scene["name"], scene["start"], scene["friction"]) == (name, [0, 0, 0], 0.7)
    assert at_start(scene["object"]).mass() == pytest.approx(mass)
    for joint, (q, v) in itertools.product(scene["object"]["joints"], [(0.03, -0.02), (-0.4, 0.7)]):
        assert resistance(joint["resistance"], q, v) == pytest.approx(law(q, v))
    assert goal == (scene["goal"]["base"] or next(iter(scene["goal"]["object"].values())))
    sampling = {key: np.array(values) for key, values in scene["sampling"].items()}
    assert len(sampling["mean"]) == 3 + len(scene["object"]["joints"])
    assert (sampling["lower"] <= sampling["mean"]).all() and (sampling["mean"] <= sampling["upper"]).all()


@pytest.mark.parametrize("name", [*PAPER, *EXAMPLES], ids=lambda name: getattr(name, "stem", name))
def test_contacts_lie_on_the_object_and_the_robot_starts_clear(name):
    scene = load_scenario(name).resolved
    posed = at_start(scene["object"])
    for contact in scene["object"]["contacts"]:
        solids, pose = posed.solids(contact["link"]), posed.pose(contact["link"])
        centre, normal, axis = (np.array(contact[key]) for key in ("position", "normal", "axis"))
        assert normal @ axis == pytest.approx(0, abs=1e-9)
        if contact["prehensile"]:  # on the axis of a bar, with room for fingers behind it
            for along in (-0.03, 0, 0.03):
                assert distance(
                    ball(pose.act(centre + along * axis + 0.02 * normal)), solids
                ) == pytest.approx(0.0075, abs=1e-3)
            assert distance(ball(pose.act(centre - 0.035 * normal)), solids) > 0.02
            continue
        for share in itertools.product(np.linspace(-1, 1, 5), repeat=2):
            along, across = np.multiply(share, contact["half_size"])
            point = centre + along * axis + across * np.cross(normal, axis)
            assert distance(ball(pose.act(point + 0.03 * normal)), solids) == pytest.approx(0.03, abs=1e-4)
    surroundings = posed.solids() + Posed(scene["world_urdf"]).solids()
    assert distance(standing(scene["robot"]).solids(), surroundings) > 0.05


@pytest.mark.parametrize(
    ("name", "hinge", "width"),
    list(itertools.product(["door-push", "door-pull", "door-slide"], ["left", "right"], [0.85, 1.1])),
)
def test_a_door_fills_its_opening_and_clears_the_wall(name, hinge, width):
    overrides = {"object.hinge": hinge, "object.width": width, "object.handle_height": 0.8}
    scene = load_scenario(name, overrides=overrides).resolved
    door, walls = at_start(scene["object"]), Posed(scene["world_urdf"]).solids()
    assert distance(ball([1.25, 0, 1]), walls) <= width / 2 + 1e-6
    assert distance(ball([1.29, 0, 1]), walls) == pytest.approx(width / 2, abs=1e-4)
    for y in np.linspace(-width / 2, width / 2, 9):
        rod = [(coal.Box(1, 0.01, 0.01), coal.Transform3s(np.eye(3), np.array([1.2, y, 1.7])), 0)]
        assert distance(rod, door.solids()) < 0
    handle = scene["object"]["contacts"][0]
    closed = door.pose("leaf").act(np.array(handle["position"]))
    assert closed[0] < 1.2 and closed[2] == pytest.approx(0.8) and (closed[1] < 0) == (hinge == "left")
    lower, upper = door.limits("door")
    assert (upper if name == "door-pull" else lower) == 0
    for position in np.linspace(0, lower + upper, 20):
        assert distance(door.move({"door": position}).solids(), walls) > 0
    opened = door.pose("leaf").act(np.array(handle["position"]))
    assert (opened[1] > 0) == (hinge == "left")
    assert (
        np.sign(round(opened[0] - closed[0], 6)) == {"door-push": 1, "door-pull": -1, "door-slide": 0}[name]
    )


def is_way_to_goal(scene, radius, with_object):
    """Floods a grid with a disc at the height of a trunk. Every shape there is a box along the axes."""
    solids = Posed(scene["world_urdf"]).solids() + (at_start(scene["object"]).solids() if with_object else [])
    axis = np.arange(-6, 6, 0.05)
    grid = np.stack(np.meshgrid(axis, axis, [0.3], indexing="ij"), axis=-1)[:, :, 0]
    free = np.ones(grid.shape[:2], dtype=bool)
    for geometry, pose, _ in solids:
        if isinstance(geometry, coal.Box):
            beyond = (np.abs(grid - pose.getTranslation()) - geometry.halfSide).clip(0)
            free &= np.linalg.norm(beyond, axis=-1) > radius
    reached, count = np.zeros_like(free), 0
    reached[tuple(np.searchsorted(axis, [0, 0]))] = True
    while reached.sum() > count:
        count = reached.sum()
        reached |= free & np.any(
            [np.roll(reached, step, side) for step in (1, -1) for side in (0, 1)], axis=0
        )
    return reached[tuple(np.searchsorted(axis, scene["goal"]["base"]))]


@pytest.mark.parametrize("name", ["door-push", "door-pull", "door-slide", "box-arm", "box-feet"])
def test_the_object_blocks_the_only_way(name):
    scene = load_scenario(name).resolved
    assert is_way_to_goal(scene, radius=0.35, with_object=False)
    assert not is_way_to_goal(scene, radius=0.15, with_object=True)


def test_the_box_has_a_solids_inertia_and_friction_at_its_corners():
    box = load_scenario("box-arm", overrides={"object.size": [0.4, 0.6, 0.5]}).resolved["object"]
    assert at_start(box).model.inertias[3].inertia == pytest.approx(
        pin.Inertia.FromBox(2, 0.4, 0.6, 0.5).inertia
    )
    corners = {(*point["position"], point["force"], point["sharpness"]) for point in box["ground_friction"]}
    assert corners == {(x, y, 0, 3.4, 3.4) for x in (-0.2, 0.2) for y in (-0.3, 0.3)}


def test_a_push_on_the_spoke_turns_the_valve_toward_its_goal():
    valve = load_scenario("valve-push").resolved["object"]
    (contact,) = valve["contacts"]
    assert np.cross(contact["position"], np.negative(contact["normal"]))[0] < -0.1


@pytest.mark.parametrize("name", robot_names())
def test_a_built_in_robot_stands_level_and_inside_its_limits(name):
    robot = robot_of(name)
    posed = standing(robot)
    assert set(posed.model.names[2:]) == {*robot["joints"], *robot["locked_joints"]}
    for joint, position in zip(robot["joints"], robot["standing"], strict=True):
        margin = min(0.3, np.ptp(posed.limits(joint)) / 4)
        assert posed.limits(joint)[0] + margin < position < posed.limits(joint)[1] - margin
    quadrants = [(1, 1), (1, -1), (-1, 1), (-1, -1)]
    for limb, quadrant in zip(robot["limbs"], [] if "sole" in robot["limbs"][0] else quadrants, strict=False):
        centre = posed.pose(limb["link"]).translation
        assert tuple(np.sign(centre[:2])) == quadrant
        assert distance(ball([*centre[:2], -0.1]), posed.solids(limb["link"])) == pytest.approx(0.1, abs=1e-4)


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ({"robot": "b1-z1"}, "door-push"),
        ({"overrides": {"gait": "fast-trot", "object.mass": "40.0", "start.x": 0}}, "door-push"),
        ({"overrides": {"sampling.yaw.variance": 0.5, "object.max_speed": 0.3}}, "door-push"),
        ({"overrides": {"object.mass": 41}}, "custom"),
        ({"overrides": {"start.yaw": 0.1}}, "custom"),
        ({"overrides": {"goal.base.1": 0.4}}, "custom"),
        ({"overrides": {"friction": 0.9}}, "custom"),
        ({"overrides": {"obstacles": [{"box": [1, 1, 1], "position": [5, 0, 0]}]}}, "custom"),
    ],
)
def test_the_name_stays_only_while_the_task_does(options, name):
    assert load_scenario("door-push", **options).name == name


def test_a_file_is_named_for_what_it_holds(tmp_path):
    path = tmp_path / "door-push.yaml"
    path.write_text((DATA / "scenarios/box-feet.yaml").read_text())
    assert load_scenario(path).name == "box-feet"


def test_overrides_reach_defaults_lists_and_named_gaits():
    settings = ["object.resistance.damping=4", "object.size.2=1e-1", "obstacles.0.position=[9, 9, 0.5]"]
    damping, *of_box = map(parse_override, settings)
    assert damping == ("object.resistance.damping", 4)
    door = load_scenario(
        "door-pull", overrides=dict([damping]) | {"gait.swing_height": np.float32(0.125)}
    ).resolved
    assert resistance(door["object"]["joints"][0]["resistance"], -1, 1) == pytest.approx(-11)
    assert (door["gait"]["name"], door["gait"]["swing_height"]) == ("trot", 0.125)
    box = load_scenario("box-arm", overrides=dict(of_box)).resolved
    assert at_start(box["object"]).solids()[0][0].halfSide[2] == pytest.approx(0.05)
    assert distance(ball([9, 9, 0.5]), Posed(box["world_urdf"]).solids()) < 0


def test_references_follow_the_start_and_the_goal():
    scene = load_scenario(
        "door-push", overrides={"start.yaw": -7, "start.x": -1.4, "goal.base": [4, -1]}
    ).resolved
    assert scene["start"][2] == -7
    assert scene["sampling"]["mean"][:3] == pytest.approx([4, -1, -2 * np.pi])
    for index in range(3):
        assert scene["sampling"]["lower"][index] < scene["start"][index] < scene["sampling"]["upper"][index]


def test_a_quadrupeds_own_gait_may_be_called_walk():
    feet = [f"{side} {row} foot" for side in ("left", "right") for row in ("front", "hind")]
    gait = {"name": "walk", "phases": [{"duration": 0.3, "swing": [foot]} for foot in feet]}
    assert load_scenario("door-pull", overrides={"gait": gait}).resolved["gait"]["swing_height"] == 0.08


def test_gaits_swing_diagonal_pairs():
    gait = load_scenario("door-pull", overrides={"gait": "standing-trot"}).resolved["gait"]
    phases = [(phase["duration"], phase["swing"]) for phase in gait["phases"]]
    assert phases == [(0.3, [0, 3]), (0.1, []), (0.3, [1, 2]), (0.1, [])]
