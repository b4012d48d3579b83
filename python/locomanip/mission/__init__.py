"""A task carried out from a robot's own sensors. The names in `__all__` are public."""

from locomanip.mission.dds_links import DdsLink
from locomanip.mission.links import Robot, SimulatorLink, UdpLink
from locomanip.mission.supervisor import carry_out
from locomanip.recording import Event, Recording

__all__ = ["DdsLink", "Event", "Recording", "Robot", "SimulatorLink", "UdpLink", "carry_out"]
