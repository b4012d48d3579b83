"""The G1, from its own senses."""

import numpy as np
import pytest
from mission_tools import simulated

from locomanip.mission import carry_out


def test_it_goes_through_a_latched_door():
    with simulated("door-push", "g1", {"object.latch": True}) as link:
        assert carry_out(link).outcome == "done"
        assert not link.world.fell
        assert link.world.goal_miss() < 1.5


@pytest.mark.parametrize("way", [(1, 0), (0, 1), (-0.7, -0.7)])
def test_it_steps_to_catch_a_shove(way):
    with simulated("valve-push", "g1") as link:
        link.wait(1.0)
        feet = link.world.data.site("tip 0").xpos, link.world.data.site("tip 1").xpos
        before = np.array(feet)
        pelvis = link.world.data.body("robot 5")
        pelvis.xfrc_applied[:2] = 0.25 * 9.81 * link.world.model.body_subtreemass[pelvis.id] * np.array(way)
        link.wait(0.3)
        pelvis.xfrc_applied[:2] = 0.0
        link.wait(3.0)
        assert not link.world.fell
        assert link.controller.snapshot().is_ready
        assert ((np.array(feet) - before)[:, :2] @ way).max() > 0.08
