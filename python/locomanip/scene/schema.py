"""JSON Schemas for editors. `python -m locomanip.scene.schema` rewrites the published ones."""

from __future__ import annotations

import json
from pathlib import Path

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema

from locomanip.files import write_atomically
from locomanip.scene.builtin import DATA
from locomanip.scene.robots.spec import RobotSpec
from locomanip.scene.rounds.spec import RoundSpec
from locomanip.scene.scenario import ScenarioSpec

_DIALECT = "https://json-schema.org/draft/2020-12/schema"


def schemas() -> dict[Path, dict[str, object]]:
    models: dict[str, type[BaseModel]] = {"scenario": ScenarioSpec, "round": RoundSpec, "robot": RobotSpec}
    return {
        DATA / "schemas" / f"{name}.schema.json": {"$schema": _DIALECT}
        | model.model_json_schema(schema_generator=_WithoutTitles)
        | {"title": f"locomanip {name}"}
        for name, model in models.items()
    }


class _WithoutTitles(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: object) -> bool:
        return False  # it would only repeat the key


if __name__ == "__main__":
    for path, schema in schemas().items():
        write_atomically(path, json.dumps(schema, indent=1) + "\n")
