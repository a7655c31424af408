"""Rows of the option tables as JSON Schema, for OpenAPI and for the tools of agents."""

import math
from collections.abc import Iterable
from typing import Any

from sparql_abduct.runtime.option_tables import Option, ValueType, matching

Json = dict[str, Any]

TEXT = matching("(?s).*", "text", "TEXT")
QUERY = Option("query", TEXT, None, "The text of a SPARQL query.")


def object_schema(rows: Iterable[Option], *required: str) -> Json:
    """The schema of an object that has a member for each row."""
    properties = {row.name: schema_of(row) | {"description": row.help} for row in rows}
    return {"type": "object", "required": [*required], "properties": properties}


def schema_of(row: Option) -> Json:
    schema = {"type": "array", "items": {"type": "string"}} if row.type.repeated else _value(row.type)
    return schema if row.default in (None, (), "", math.inf) else schema | {"default": row.default}


def _value(value_type: ValueType) -> Json:
    match value_type.metavar:
        case "true|false":
            return {"type": "boolean"}
        case "N":
            return {"type": "integer", "minimum": 0 if value_type.convert(0) == 0 else 1}
        case "N|all":
            return {"oneOf": [{"type": "integer", "minimum": 1}, {"const": "all"}]}
        case "VARIABLE=TERM":
            return {"type": "object", "additionalProperties": {"type": "string"}}
        case "SECONDS":
            return {"type": "number", "minimum": 0}
    return {"type": "string"} | ({"enum": value_type.words} if value_type.words else {})
