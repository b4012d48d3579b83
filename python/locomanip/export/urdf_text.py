"""The URDFs that a plan holds as text."""

from __future__ import annotations

from xml.etree import ElementTree

from locomanip.errors import InputError
from locomanip.scene.urdf.model import Urdf
from locomanip.scene.urdf.reader import build_urdf


def urdf_element(text: str) -> ElementTree.Element:
    try:
        return ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise InputError(f"the plan holds a URDF that is not valid XML: {error}") from None


def urdf_tree(text: str) -> Urdf:
    """Its links and joints are in depth-first order, which is also MuJoCo's."""
    return build_urdf(urdf_element(text), "unnamed")
