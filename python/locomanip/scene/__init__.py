"""Scenario and robot files, resolved into the plain data that the planner reads."""

from locomanip.scene.builtin import robot_names, scenario_names
from locomanip.scene.overrides import parse_override
from locomanip.scene.scenario import Scenario, load_scenario
from locomanip.scene.urdf.packages import package_dirs

__all__ = ["Scenario", "load_scenario", "package_dirs", "parse_override", "robot_names", "scenario_names"]
