"""What `robot init` and `object init` share: a YAML file in the making, with its guesses marked."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from locomanip.errors import InputError
from locomanip.files import PathLike, check_writable, write_atomically
from locomanip.scene.document import Document
from locomanip.scene.urdf.model import Urdf
from locomanip.scene.urdf.packages import Locator, portable
from locomanip.scene.urdf.reader import read_urdf
from locomanip.scene.yaml_reader import FieldPath, parse_yaml


class Draft:
    def __init__(
        self, output: PathLike, header: str, packages: Mapping[str, PathLike], xacro_args: Mapping[str, str]
    ) -> None:
        check_writable(output)
        self._output, self._header = output, header
        self._folder = Path(output).resolve().parent
        self._packages = {name: Path(folder).expanduser().resolve() for name, folder in packages.items()}
        self._xacro_args = dict(xacro_args)
        self._text = ""
        self.guesses: dict[FieldPath, str] = {}
        for name, folder in self._packages.items():
            if not os.path.isdir(folder):
                raise InputError(f"package '{name}': there is no folder {folder}")

    def read(self, source: PathLike) -> tuple[Urdf, dict[str, Any]]:
        """A description, and the fields by which the file refers to it."""
        path = Locator(Path.cwd(), self._packages).file(os.fspath(source))
        if path.resolve() == Path(self._output).resolve():
            raise InputError(f"{source}: the output would replace this URDF; name a .yaml file")
        reference = {
            "urdf": self._refer_to(path),
            "packages": {name: self._refer_to(folder) for name, folder in self._packages.items()},
            "xacro_args": self._xacro_args,
        }
        return read_urdf(path, self._packages, self._xacro_args), {k: v for k, v in reference.items() if v}

    def guess(self, text: str, *field: str | int) -> None:
        """Becomes a comment above the field."""
        self.guesses[field] = text

    def document(self, content: Mapping[str, Any], label: str) -> Document:
        """The file as it will be read."""
        text = yaml.safe_dump(
            _plain(content), sort_keys=False, default_flow_style=None, allow_unicode=True, width=110
        )
        data, line_of = parse_yaml(text, label)
        lines = text.split("\n")
        for field, guess in sorted(self.guesses.items(), key=lambda item: -line_of[item[0]]):
            line = lines[line_of[field] - 1]
            indent = line[: len(line) - len(line.lstrip())]
            lines.insert(line_of[field] - 1, f"{indent}# guess: {' '.join(guess.split())}")
        self._text = f"# {self._header}\n" + "\n".join(lines)
        return Document(label, self._folder, data)

    def write(self) -> None:
        write_atomically(self._output, self._text)

    def _refer_to(self, path: Path) -> str:
        """Relative if it is nearby, so that the folder that holds both can move."""
        text = portable(path) if path.is_file() else str(path)
        relative = os.path.relpath(path, self._folder)
        return relative if os.path.isabs(text) and not relative.startswith("../../../") else text


def two_digits(value: float) -> float:
    """A guess should not look exact."""
    return float(f"{value:.2g}")


def _plain(value: Any) -> Any:
    """Without numpy's types, shared containers and negative zeros."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value]
    return float(value) + 0.0 if isinstance(value, float) else value
