"""Rules by which one joint of an object holds another."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from locomanip.scene.document import FieldError, within
from locomanip.scene.objects.base import Assembly, JointSpec, LatchSpec
from locomanip.scene.positions import checked_position
from locomanip.scene.records import LatchRecord
from locomanip.scene.urdf.model import Joint


def resolve_latches(assembly: Assembly) -> list[LatchRecord]:
    records = []
    for index, latch in enumerate(assembly.latches):
        with within("latches", index):
            records.append(_resolve(latch, assembly))
            if circle := _circle(latch.joint, latch.key, assembly.latches[: index + 1]):
                names = " waits for ".join(f"'{name}'" for name in circle)
                raise FieldError(f"the latch can never be freed: {names}", "key")
    return records


def _resolve(latch: LatchSpec, assembly: Assembly) -> LatchRecord:
    urdf = assembly.urdf
    with within("joint"):
        held = urdf.movable_joint(latch.joint)
    with within("key"):
        key = urdf.movable_joint(latch.key)
        if key is held:
            raise FieldError(
                f"the joint '{key.name}' cannot free itself; name the joint of its handle or bolt"
            )
        if not any(key is joint for place in assembly.contacts.values() for joint in urdf.chain(place.link)):
            raise FieldError(f"the latch can never be freed: no contact moves the joint '{key.name}'")
    with within("release"):
        _check_release(latch.release, key, assembly.joints)
    position = checked_position(held, latch.position, "position")
    return {"joint": held.name, "position": position, "key": key.name, "release": latch.release}


def _check_release(release: float, key: Joint, joints: Mapping[str, JointSpec]) -> None:
    if release == 0:
        raise FieldError("must not be zero: its sign says which way the key moves")
    sign = 1 if release > 0 else -1
    near, far = key.bounds[::sign]
    if sign * (far - release) <= 0:
        raise FieldError(f"the latch can never be freed: the joint '{key.name}' stops at {far:.4g}")
    if sign * (near - release) >= 0:
        raise FieldError(f"the latch frees itself: the joint '{key.name}' is always past {release:g}")
    checked_position(key, release)
    law = joints[key.name].resistance
    if (law.stiffness or law.recoil) and sign * (law.rest - release) >= 0:
        raise FieldError(f"the latch frees itself: the spring of '{key.name}' takes it past {release:g}")


def _circle(joint: str, key: str, latches: Sequence[LatchSpec]) -> list[str]:
    """The joints that wait for each other, from `joint` by way of `key` back to it; or none."""
    paths, seen = [[joint, key]], {key}
    for path in paths:
        if path[-1] == joint:
            return path
        keys = dict.fromkeys(
            latch.key for latch in latches if latch.joint == path[-1] and latch.key not in seen
        )
        seen.update(keys)
        paths.extend([*path, name] for name in keys)
    return []
