"""What a description says about physics that locomanip does not model."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import Literal
from xml.etree.ElementTree import Element

from locomanip.scene.urdf.model import Urdf
from locomanip.scene.warning import some_of, warn

Topic = Literal["dynamics", "contact", "springs", "loops", "gravity", "transmissions"]

_TEXTS: dict[str, str] = {
    "dynamics": "the damping and friction (<dynamics>) of {} are not modelled: drives must overcome them",
    "contact": "the contact friction and stiffness of {} are not used: the scenario's `friction` holds",
    "springs": "the springs or tendons of {} are not modelled: an object's belong under `resistance`",
    "loops": "the closed loops or ball joints at {} are not modelled",
    "gravity": "the gravity or velocity damping set for {} is not used: an object may be `counterbalanced`",
    "transmissions": "the transmissions {} couple joints, which are planned as if each had its own drive",
}
_GAZEBO: dict[str, Topic] = {
    **dict.fromkeys(("mu1", "mu2", "mu", "kp", "kd", "surface"), "contact"),
    **dict.fromkeys(("springStiffness", "springReference"), "springs"),
    **dict.fromkeys(("gravity", "turnGravityOff", "dampingFactor"), "gravity"),
}


def find_unused(robot: Element) -> Iterator[tuple[Topic, str]]:
    """Each with the name of what it concerns."""
    for element in robot:
        name = element.get("reference") or element.get("name") or element.tag
        if element.tag == "gazebo":
            yield from ((_GAZEBO[child.tag], name) for child in element.iter() if child.tag in _GAZEBO)
            yield from (("loops", joint.get("name", name)) for joint in element.findall("joint"))
        elif element.tag in ("loop_joint", "constraint", "drake:ball_constraint"):
            yield "loops", name
        elif element.tag == "transmission" and len(element.findall("joint")) > 1:
            yield "transmissions", name
        elif element.tag == "link":
            tags = {child.tag for child in element.iter()}
            if tags & {"contact", "contact_coefficients", "drake:proximity_properties"}:
                yield "contact", name


def warn_of_unused(urdf: Urdf, ignored: Collection[str], *, uses_dynamics: bool) -> None:
    unused = dict(urdf.unused)
    resisting = [joint.name for joint in urdf.movable_joints() if joint.dynamics]
    if resisting and not uses_dynamics:
        unused["dynamics"] = resisting
    for topic, names in unused.items():
        if topic not in ignored:
            cause = _TEXTS[topic].format(some_of(list(dict.fromkeys(names))))
            warn(f"{urdf.file}: {cause} (`ignore: [{topic}]` beside its `urdf` hides this)")
