"""How an export draws a collision shape, for want of the visual meshes."""

from __future__ import annotations

import numpy as np

from locomanip.scene.urdf.model import Colour, Link, Shape

_PLAIN = (0.6, 0.62, 0.65, 1.0)


def colour_of(link: Link, shape: Shape) -> Colour:
    """That of the link's nearest visual that has one."""
    return min(
        (
            (np.linalg.norm(visual.origin - shape.origin), visual.colour)
            for visual in link.visuals
            if visual.colour
        ),
        default=(0.0, _PLAIN),
    )[1]
