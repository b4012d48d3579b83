"""The format of a scenario file with `objects` and `goals`."""

from __future__ import annotations

from typing import Annotated

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator
from typing_extensions import Self

from locomanip.errors import suggest
from locomanip.scene.document import FieldError
from locomanip.scene.fields import Angle, Name, Number, Spec, about
from locomanip.scene.objects.box import Box
from locomanip.scene.objects.custom import CustomObject
from locomanip.scene.objects.dishwasher import Dishwasher
from locomanip.scene.objects.door import Door
from locomanip.scene.objects.resolve import check_kind, kind_tag
from locomanip.scene.objects.valve import Valve
from locomanip.scene.rounds.stages import SEPARATOR
from locomanip.scene.setting import SettingSpec
from locomanip.scene.task import GoalSpec, SamplingSpec
from locomanip.scene.urdf.model import Shape

MAX_OBJECTS, MAX_GOALS = 16, 64


class PlaceSpec(Spec):
    """The origin of an object's own fields: it stands as it would before a robot that started here."""

    x: Number = 0.0
    y: Number = 0.0
    yaw: Angle = 0.0


class Placed(Spec):
    place: PlaceSpec = Field(default_factory=PlaceSpec)
    surroundings: bool = about(True, "False leaves out the wall or cabinet that its kind brings.")


class PlacedDoor(Placed, Door):
    """A door in a wall, with no room around it."""

    def _room(self) -> list[Shape]:
        return []


class PlacedDishwasher(Placed, Dishwasher):
    """A dishwasher."""


class PlacedValve(Placed, Valve):
    """A handwheel on a wall."""


class PlacedBox(Placed, Box):
    """A box. Its joints `x`, `y` and `yaw` count from its `place`."""


class PlacedCustom(Placed, CustomObject):
    """An object from a URDF."""


PlacedObject = Annotated[
    Annotated[PlacedDoor, Tag("<door>")]
    | Annotated[PlacedDishwasher, Tag("<dishwasher>")]
    | Annotated[PlacedValve, Tag("<valve>")]
    | Annotated[PlacedBox, Tag("<box>")]
    | Annotated[PlacedCustom, Tag("<urdf>")],
    Discriminator(kind_tag),
    BeforeValidator(check_kind),
]


class StageSpec(GoalSpec):
    """One goal of several. `base` and `sampling` are in the world's frame."""

    using: Name | None = about(None, "The object that the robot may touch for it. With none, it only walks.")
    sampling: SamplingSpec = Field(default_factory=SamplingSpec)


class RoundSpec(SettingSpec):
    """A task for locomanip with several objects, and goals in order. Units are SI; the floor is z = 0."""

    objects: dict[Name, PlacedObject] = about(..., "By name.")
    goals: list[StageSpec] = about(..., "In the order in which they are to be met.")

    @model_validator(mode="after")
    def _check_parts_fit(self) -> Self:
        for field, given, most in (("objects", self.objects, MAX_OBJECTS), ("goals", self.goals, MAX_GOALS)):
            if not 1 <= len(given) <= most:
                raise FieldError(f"must hold from 1 to {most}, not {len(given)}", field)
        for name in self.objects:
            if SEPARATOR in name:
                raise FieldError(f"an object's name cannot hold '{SEPARATOR}'", "objects", name)
        for index, goal in enumerate(self.goals):
            if goal.using is None and (goal.object or goal.sampling.object):
                cause = f"names joints, so it needs `using` to say whose: {', '.join(self.objects)}"
                raise FieldError(cause, "goals", index)
            if goal.using is not None and goal.using not in self.objects:
                cause = f"there is no object '{goal.using}': {suggest(goal.using, self.objects)}"
                raise FieldError(cause, "goals", index, "using")
        if self.rules.keep_contact and len(self.goals) > 1:
            raise FieldError("cannot hold, since the robot lets go between goals", "rules", "keep_contact")
        return self
