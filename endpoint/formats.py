"""The formats in which a result leaves the program."""

import json
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sparql_abduct.results.result import Result

# In the order of preference for a client that accepts several.
MEDIA_TYPES = {
    "turtle": "text/turtle",
    "json": "application/json",
    "jsonld": "application/ld+json",
    "ntriples": "application/n-triples",
    "rdfxml": "application/rdf+xml",
    "update": "application/sparql-update",
    "text": "text/plain",
}


def render(result: "Result", format_name: str, rank: int = 1) -> str:
    match format_name:
        case "text":
            return result.to_text()
        case "json":
            return json_text(result.to_json())
        case "update":
            return result.to_update(rank)
        case _:
            return result.serialize(format_name)


def json_text(document: object) -> str:
    return json.dumps(document, indent=2) + "\n"
