"""The JSON Schema of a problem file. `python -m decoder.formats.native.schema` prints it."""

import json
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from decoder.model.public import Problem
from decoder.model.versions import FORMAT


class _Untitled(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def problem_schema() -> dict[str, Any]:
    schema = Problem.model_json_schema(schema_generator=_Untitled)
    schema["properties"]["$schema"] = {"type": "string"}
    schema["$defs"]["Mode"]["oneOf"] = [{"required": [key]} for key in ("duration", "hours", "productivity")]
    schema["$defs"]["Progress"]["oneOf"] = [{"required": [key]} for key in ("finish", "remaining")]
    return {"$schema": _Untitled.schema_dialect, **schema, "title": f"frc-islands problem, format {FORMAT}"}


if __name__ == "__main__":
    print(json.dumps(problem_schema(), indent=2))
