"""The fields that every scenario file has, whether it holds one object or several."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from pydantic import Field

from locomanip.scene.builtin import DEFAULT_ROBOT
from locomanip.scene.fields import AS_NUMBER, FORMAT_VERSION, Spec, Version, about
from locomanip.scene.gaits import GaitChoice
from locomanip.scene.objects.custom import PlacedUrdf
from locomanip.scene.task import RulesSpec, StartSpec
from locomanip.scene.urdf.model import Shape
from locomanip.scene.world import ObstacleSpec, world_urdf


class SettingSpec(Spec):
    version: Version = FORMAT_VERSION
    robot: str = about(DEFAULT_ROBOT, "A built-in robot, or a robot file relative to this one.")
    gait: GaitChoice = Field({}, validate_default=True, description="By default trot, or walk on two feet.")
    obstacles: list[ObstacleSpec] = about([], "Fixed boxes and cylinders.")
    world: PlacedUrdf | None = about(None, "Further fixed obstacles, from a URDF.")
    friction: Annotated[float, Field(gt=0, le=2), AS_NUMBER] = about(0.7, "Of feet and of pushes.")
    start: StartSpec = Field(default_factory=StartSpec)
    rules: RulesSpec = Field(default_factory=RulesSpec)

    def world_urdf(self, surroundings: list[Shape], folder: Path) -> str:
        """`folder` is what the path in `world` is relative to."""
        shapes = surroundings + [obstacle.shape() for obstacle in self.obstacles]
        return world_urdf(shapes, self.world, folder)
