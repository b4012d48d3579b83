"""The state of an object's latches, by the scene's own thresholds."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from locomanip.scene.records import LatchRecord, SceneRecord
from locomanip.view.history import interval_at

if TYPE_CHECKING:
    from locomanip.view.stage import Track

_PLAY = 0.01  # rad or m from its position, within which a joint counts as caught


class LatchStates(NamedTuple):
    """At each instant of a track."""

    latch: LatchRecord
    held: NDArray[np.bool_]
    freed: NDArray[np.bool_]  # the key is past its threshold


def latch_states(scene: SceneRecord, track: Track) -> Iterator[LatchStates]:
    columns = dict(zip(track.object_joint_names, track.object_positions.T, strict=True))
    for latch in scene["object"].get("latches", []):
        freed = columns[latch["key"]] / latch["release"] >= 1
        yield LatchStates(
            latch, ~freed & (np.abs(columns[latch["joint"]] - latch["position"]) <= _PLAY), freed
        )


def describe_latches(scene: SceneRecord, track: Track, time: float) -> list[str]:
    k = interval_at(track.time, time)
    return [
        f"{latch['joint']} "
        + ("latched" if held[k] else f"freed by {latch['key']}" if freed[k] else "unlatched")
        for latch, held, freed in latch_states(scene, track)
    ]
