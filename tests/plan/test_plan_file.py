import json
import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from locomanip import ContactPhase, InputError, Plan
from plan_editing import Draft


@pytest.fixture(scope="module")
def content(sample_plan_path):
    return sample_plan_path.read_bytes()


def test_version_1_stays_readable(sample_plan_path):
    plan = Plan.load(sample_plan_path)
    assert (plan.scenario, plan.duration, plan.joint_names) == ("custom", 1.0, ["reach", "wrist"])
    assert plan.schedule == [ContactPhase("hand", "face", 0.1, 1.0, grasp=False)]
    assert str(plan.schedule[0]) == "hand pushes face from 0.10 s to 1.00 s"
    assert plan.object_positions[-1, 0] == 0.16
    assert plan.wrenches[4, 3].tolist() == [-10, 0, 0, 0, 0, 0]
    assert plan.effector_poses[-1, 3] == pytest.approx([0.56, 0, 0.5, 0, 0, 0, 1])
    assert plan.verify()


def test_version_2_stays_readable(sample_plan_path):
    """The same push, taken up with a bolt already drawn that would otherwise hold the drawer."""
    plan = Plan.load(sample_plan_path.with_name("version2.plan"))
    assert plan.resolved["object"]["latches"] == [
        {"joint": "slide", "position": 0, "key": "bolt", "release": 0.015}
    ]
    assert plan.resolved["initial"]["object_positions"] == [0, 0.02]
    assert plan.verify()


def test_a_real_plan_survives_its_file_exactly(door_plan, door_plan_path):
    loaded = Plan.load(door_plan_path)
    for name in (
        "time",
        "base_pose",
        "joint_positions",
        "momentum",
        "contacts",
        "wrenches",
        "object_positions",
    ):
        assert getattr(loaded, name).tobytes() == getattr(door_plan, name).tobytes()
    assert (loaded.resolved, loaded.info) == (door_plan.resolved, door_plan.info)


@settings(derandomize=True, deadline=None, max_examples=30, database=None)
@given(st.lists(st.floats(-1e12, 1e12), min_size=6, max_size=6))
def test_every_double_survives(content, values):
    draft = Draft(Plan.from_bytes(content))
    draft.momentum[1], draft.momentum[2, :2] = values, [-0.0, 5e-324]
    assert Plan.from_bytes(draft.plan().to_bytes()).momentum.tobytes() == draft.momentum.tobytes()


def test_statistics_become_plain_json(content):
    plan = Plan.from_bytes(content)
    plan.info = {"cost": math.inf, "tree": np.eye(2), "名前": np.float32(0.5)}
    assert Plan.from_bytes(plan.to_bytes()).info == {"cost": None, "tree": [[1, 0], [0, 1]], "名前": 0.5}


def test_arrays_are_read_only(content):
    plan = Plan.from_bytes(content)
    for values in (plan.time, plan.wrenches, plan.base_pose, plan.joint_velocities, plan.effector_poses):
        with pytest.raises(ValueError, match="read-only"):
            values[0] = 0


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_byte_order_mark_and_crlf_change_nothing(content, encoding):
    saved_on_windows = content.decode().replace("\n", "\r\n").encode(encoding)
    assert Plan.from_bytes(saved_on_windows).to_bytes() == Plan.from_bytes(content).to_bytes()


def test_a_file_cut_off_anywhere_says_so(content):
    for length in range(1, len(content.rstrip()), 7):
        with pytest.raises(InputError, match="cut off"):
            Plan.from_bytes(content[:length])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (b"", "empty"),
        (b" \n", "empty"),
        (b"PK\x03\x04\xff\xfe", "not a plan file"),
        (b"object:\n  kind: door\n", "not a plan file"),
        (b'{"name": "door"}', "not a plan file"),
        (b'{"format": "locomanip-plan", "version": 3}', "version 3.*upgrade"),
        (b'{"format": "locomanip-plan", "version": 1}', "lacks the field 'scene'"),
        (b'{"format": NaN}', "not valid JSON"),
        (b'{"format": 1e999}', "not finite"),
        (b'{"a":' + b"[" * 100_000, "deeper than the limit"),
    ],
    ids=lambda value: None if isinstance(value, str) else "",
)
def test_what_is_no_plan_is_named(text, cause):
    with pytest.raises(InputError, match=f"^my.plan: .*{cause}"):
        Plan.from_bytes(text, "my.plan")


def put(document, path, value):
    for key in path[:-1]:
        document = document[key]
    document[path[-1]] = value


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (("motion", "time", 3), 0.1, "motion.time: must rise"),
        (("motion", "base", 2), [0], "motion.base[2]: must have 6 numbers"),
        (("motion", "joints"), [[0]], "motion.joints: must be 11 x 1, not 1 x 1"),
        (("motion", "contacts", 0, 0), 3, "motion.contacts: must be from -1 to 2"),
        (("motion", "wrenches", 1, 2), None, "motion.wrenches[1][2]: must be a finite number"),
        (
            ("scene", "rules", "barred_limbs"),
            [4],
            "scene.rules.barred_limbs[0]: must be a whole number from 0 to 3",
        ),
        (("scene", "goal", "object"), {"lid": 1}, "scene.goal.object: the object has no joint 'lid'"),
        (("scene", "robot", "limbs", 0, "radius"), -1, "scene.robot.limbs[0].radius: must not be negative"),
    ],
)
def test_a_damaged_field_is_named(content, path, value, message):
    document = json.loads(content)
    put(document, path, value)
    with pytest.raises(InputError, match=re.escape(message)):
        Plan.from_bytes(json.dumps(document).encode())


def paths(value, path=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(min(len(value), 1)):
            yield (*path, key)
            yield from paths(value[key], (*path, key))


@pytest.mark.parametrize("value", [None, -1, 0, 1e12, "x", [], {}])
def test_no_damage_gets_past_as_anything_but_bad_input_or_a_verdict(content, value):
    refused = 0
    for path in paths(json.loads(content)):
        document = json.loads(content)
        put(document, path, value)
        try:
            plan = Plan.from_bytes(json.dumps(document).encode())
            assert plan.verify().checks and len(plan.effector_poses) == 11
        except InputError:
            refused += 1
    assert refused > 50
