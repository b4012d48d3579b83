"""How a YAML file refers to a URDF."""

from __future__ import annotations

import os
from pathlib import Path

from locomanip.scene.document import FieldError, within
from locomanip.scene.fields import Name, Spec, about
from locomanip.scene.urdf.model import Urdf
from locomanip.scene.urdf.packages import Locator
from locomanip.scene.urdf.reader import read_urdf
from locomanip.scene.urdf.unused import Topic, warn_of_unused


class UrdfFile(Spec):
    urdf: str = about(
        ..., "A URDF, xacro or MJCF file: a path relative to this file, or package://NAME/PATH."
    )
    packages: dict[Name, str] = about({}, "The folder of each package that is not found by itself.")
    xacro_args: dict[Name, str | bool] = about({}, "Values of xacro arguments.")
    ignore: list[Topic] = about([], "Physics in it that is not modelled, and of which no warning is wanted.")

    def read(self, folder: Path, *, uses_dynamics: bool = False) -> Urdf:
        packages = {name: folder / os.path.expanduser(path) for name, path in self.packages.items()}
        for name, path in packages.items():
            if not os.path.isdir(path):
                raise FieldError(f"there is no folder {path}", "packages", name)
        arguments = {
            name: str(v).lower() if isinstance(v, bool) else v for name, v in self.xacro_args.items()
        }
        with within("urdf"):
            urdf = read_urdf(Locator(folder, packages).file(self.urdf), packages, arguments)
        warn_of_unused(urdf, self.ignore, uses_dynamics=uses_dynamics)
        return urdf
