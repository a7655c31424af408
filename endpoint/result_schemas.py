"""The JSON Schemas of results and of problem documents, as OpenAPI describes them."""

from typing import get_args

from endpoint.schemas import Json
from sparql_abduct.results.model import CauseKind

_STRING = {"type": "string"}
_CONFIDENCE = {"type": "number", "minimum": 0, "maximum": 1}
_TRIPLES = {"type": "array", "items": {"type": "array", "items": _STRING, "minItems": 3, "maxItems": 3}}
_FIX = {
    "type": "object",
    "required": ["kind", "confidence", "message"],
    "properties": {
        "kind": {"enum": ["data", "query", "ontology", "reasoning"]},
        "confidence": _CONFIDENCE,
        **dict.fromkeys(("message", "query"), _STRING),
        **{name: {"type": "array", "items": _STRING} for name in ("reasons", "values", "graphs")},
        **dict.fromkeys(("delete", "insert"), _TRIPLES),
        "conditions": {"type": "array", "items": {"type": "object", "required": ["expression", "example"]}},
        "rows": {
            "type": "object",
            "properties": {name: {"type": "integer"} for name in ("kept", "gained", "lost")}
            | {"cut_short": {"type": "boolean"}},
        },
        "in_file": {"type": "boolean"},
    },
}
_FIXES = {"type": "array", "description": "Likeliest first.", "items": {"$ref": "#/components/schemas/Fix"}}
_RESULT_KEYS: Json = {
    "complete": {"type": "boolean"},
    "cause": {
        "type": "object",
        "properties": {"kind": {"enum": get_args(CauseKind)}, "message": _STRING, "confidence": _CONFIDENCE},
    },
    "fixes": _FIXES,
    **{name: {"type": "array"} for name in ("incomplete", "findings")},
}


def _objects(**members: object) -> Json:
    return {"type": "array", "items": {"type": "object", "required": [*members], "properties": members}}


_RESULT = {
    "type": "object",
    "description": "The main keys of a why-not result.",
    "required": ["status", "complete", "incomplete", "explanations", "findings"],
    "properties": _RESULT_KEYS
    | {"status": {"enum": ["answer", "explained", "unexplained"]}}
    | {name: {"type": "array"} for name in ("explanations", "trace")},
}
_WHY_RESULT = {
    "type": "object",
    "description": "The main keys of a result of why.",
    "required": ["status", "complete", "incomplete", "justifications", "fixes"],
    "properties": _RESULT_KEYS
    | {
        "status": {"enum": ["answer", "missing", "unknown"]},
        "justifications": _objects(stored=_TRIPLES, axioms={"type": "array", "items": _STRING}),
    },
}
_AUDIT = {
    "type": "object",
    "description": "The main keys of an audit.",
    "required": ["answers", "complete", "incomplete", "gaps"],
    "properties": {name: _RESULT_KEYS[name] for name in ("complete", "incomplete")}
    | {
        "answers": {"type": "integer"},
        "gaps": _objects(
            message=_STRING,
            count={"type": "integer"},
            peers_pass={"type": "number", "minimum": 0, "maximum": 1},
            members=_objects(
                answer={"type": "object", "additionalProperties": _STRING},
                fix={"oneOf": [{"$ref": "#/components/schemas/Fix"}, {"type": "null"}]},
            ),
        ),
    },
}
_PROBLEM = {
    "type": "object",
    "required": ["status", "detail"],
    "properties": {name: {"type": "string"} for name in ("type", "title", "detail")}
    | {name: {"type": "integer"} for name in ("status", "line", "column")}
    | {"fixes": _FIXES},
}

SCHEMAS = {"Result": _RESULT, "WhyResult": _WHY_RESULT, "Audit": _AUDIT, "Fix": _FIX, "Problem": _PROBLEM}
# The schema of each question's result.
RESULT_NAMES = {"why-not": "Result", "why": "WhyResult", "audit": "Audit"}
