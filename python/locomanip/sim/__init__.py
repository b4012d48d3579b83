"""Plans carried out in MuJoCo. The names in `__all__` are public."""

from locomanip.extras import require

require("sim", "mujoco")

from locomanip.run import Run  # noqa: E402
from locomanip.sim.conditions import Conditions  # noqa: E402
from locomanip.sim.robot import SimulatedRobot  # noqa: E402
from locomanip.sim.simulation import simulate  # noqa: E402

__all__ = ["Conditions", "Run", "SimulatedRobot", "simulate"]
