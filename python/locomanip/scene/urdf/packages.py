"""Finds the files that `package://`, `file://` and relative paths mean."""

from __future__ import annotations

import itertools
import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote

from locomanip.errors import InputError

# Installed with locomanip, so paths into it mean the same on every machine.
BUNDLED_PACKAGE = "example-robot-data"
_SCHEME = re.compile(r"(?:package|model)://([^/]+)/*(.*)|\$\(find ([^)]+)\)/*(.*)", re.DOTALL)


def package_dirs() -> list[str]:
    """The folders on this machine in which the `package://` meshes of a resolved scene are found."""
    shares = (os.path.join(os.path.abspath(entry), "cmeel.prefix", "share") for entry in sys.path)
    return list(dict.fromkeys(share for share in shares if os.path.isdir(share)))


def portable(path: Path) -> str:
    """An absolute path, or a `package://` one where that holds on every machine."""
    for share in package_dirs():
        if path.is_relative_to(Path(share, BUNDLED_PACKAGE)):
            return f"package://{path.relative_to(share).as_posix()}"
    return str(path)


@dataclass
class Locator:
    """Resolves paths as seen from one folder."""

    folder: Path
    packages: Mapping[str, Path] = field(default_factory=dict)

    def file(self, reference: str) -> Path:
        reference = reference.strip().replace("\\", "/").removeprefix("file://")
        if match := _SCHEME.fullmatch(reference):
            name, rest = (match[1], match[2]) if match[1] else (match[3], match[4])
            expected = self.package(name) / rest
            others: Iterable[Path] = (folder / rest for folder in self._candidates(name))
        else:
            plain = os.path.expanduser(reference)
            expected, others = self.folder / plain, [self.folder / unquote(plain), self.folder.parent / plain]
        for path in itertools.chain([expected], others):
            if os.path.isfile(path):
                return Path(os.path.abspath(path) if ".." not in path.parts else path.resolve())
        raise InputError(f"there is no file {expected}")

    def package(self, name: str) -> Path:
        for folder in self._candidates(name):
            return folder
        raise InputError(
            f"the package '{name}' was not found: add its folder to ROS_PACKAGE_PATH, or name it under "
            f"`packages` in the YAML file (for `init`: --package {name}=FOLDER)"
        )

    def _candidates(self, name: str) -> Iterator[Path]:
        if name in self.packages:
            yield self.packages[name]
            return
        around = [self.folder, *self.folder.parents]
        searched = [*_from_environment("ROS_PACKAGE_PATH"), *map(Path, package_dirs())]
        searched += [prefix / "share" for prefix in _from_environment("AMENT_PREFIX_PATH")]
        for folder in around + searched:
            if folder.name == name or _declared_name(folder) == name:
                yield folder
            if os.path.isdir(folder / name):
                yield folder / name
        # A workspace's source folder holds packages inside repositories.
        for folder in _from_environment("ROS_PACKAGE_PATH") + [f for f in around if f.name == "src"]:
            for pattern in ("*/package.xml", "*/*/package.xml", "*/*/*/package.xml"):
                found = sorted(manifest.parent for manifest in folder.glob(pattern))
                yield from (package for package in found if _declared_name(package) == name)


def _from_environment(variable: str) -> list[Path]:
    return [Path(entry).absolute() for entry in os.environ.get(variable, "").split(os.pathsep) if entry]


def _declared_name(folder: Path) -> str | None:
    with suppress(OSError):
        if match := re.search(
            r"<name>\s*(.*?)\s*</name>", (folder / "package.xml").read_text(errors="replace")
        ):
            return match[1]
    return None
