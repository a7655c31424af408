"""/openapi.json: the routes, described from the tables that check their parameters."""

from collections.abc import Iterable
from importlib.metadata import version

from flask import Blueprint, Response, jsonify

from endpoint.access import public
from endpoint.admission import unqueued
from endpoint.formats import MEDIA_TYPES
from endpoint.parameters import FORM
from endpoint.protocol import DATASET
from endpoint.questions import QUESTIONS, QuestionKind
from endpoint.result_schemas import RESULT_NAMES, SCHEMAS
from endpoint.routes.names import NAMES_OPTIONS
from endpoint.routes.status import ACTION
from endpoint.schemas import QUERY, TEXT, Json, object_schema, schema_of
from endpoint.service import ServiceState
from endpoint.settings import Settings
from endpoint.terms import TERMS_OPTIONS
from sparql_abduct.questions.exploration.options import EXPLORE_OPTIONS
from sparql_abduct.runtime.option_tables import (
    BOOLEAN,
    Option,
    list_of,
    one_of,
    seconds,
)

_JSON = "application/json"
_SPARQL = (
    QUERY,
    Option("reasoning", BOOLEAN, None, "Give the answers under the ontology. The default is a setting."),
    Option("timeout", seconds(zero=True), None, "Seconds after which to stop; at most, and by default, timeout_cap."),
    *(Option(name, list_of(TEXT), None, "A graph of the query's dataset.") for name in DATASET["query"]),
)
_UPDATE = (
    Option("update", TEXT, None, "The text of a SPARQL update, in place of a query."),
    *(Option(name, list_of(TEXT), None, "A graph of the update's dataset.") for name in DATASET["update"]),
)
_REWRITE = (QUERY, Option("form", one_of("plain", "combined"), "plain", "For the bare store, or a materialized one."))
_EXPLORE = (QUERY, Option("axioms", TEXT, None, "More axioms, for this request only."), *EXPLORE_OPTIONS.values())
_ACTION = Option("action", ACTION, None, "What to do again.")
_RESULTS = (
    *(f"application/sparql-results+{syntax}" for syntax in ("json", "xml")),
    *("text/csv", "text/tab-separated-values"),
    *(MEDIA_TYPES[name] for name in ("turtle", "ntriples", "rdfxml", "jsonld")),
)


def blueprint(service: ServiceState) -> Blueprint:
    routes = Blueprint("openapi", __name__)

    @routes.get("/openapi.json")
    @public
    @unqueued
    def openapi() -> Response:
        return jsonify(_document(service.settings))

    return routes


def _document(settings: Settings) -> Json:
    return {
        "openapi": "3.1.0",
        "info": {
            "title": "sparql-abduct",
            "summary": "Explains why a SPARQL query misses an answer.",
            "version": version("sparql-abduct"),
        },
        "paths": _paths(),
        "security": [*([] if settings.token else [{}]), {"token": []}, {"password": []}],
        "components": {
            "schemas": SCHEMAS,
            "securitySchemes": {
                "token": {"type": "http", "scheme": "bearer"},
                "password": {"type": "http", "scheme": "basic", "description": "The token, with any user name."},
            },
        },
    }


def _paths() -> Json:
    sparql = "The SPARQL 1.1 Protocol. A GET without a query gives the service description."
    direct = {f"application/sparql-{name}": {"schema": {"type": "string"}} for name in DATASET}
    form = {FORM: {"schema": object_schema(_SPARQL + _UPDATE)}}
    return {
        **{f"/{kind.name}": _asking(kind) for kind in QUESTIONS},
        "/rewrite": _question("The query under the ontology.", _REWRITE, ["application/sparql-query", "text/plain"]),
        "/explore": _question("The nearest narrower and broader queries.", _EXPLORE, [_JSON, "text/plain"]),
        "/sparql": {
            "get": _get(sparql, _RESULTS, _SPARQL),
            "post": _operation(sparql, _RESULTS, requestBody={"content": form | direct}),
        },
        "/terms": {"get": _get("Classes, properties and individuals, with labels.", [_JSON], TERMS_OPTIONS.values())},
        "/names": {
            "get": _get("What terms are called in the sentences of a result.", [_JSON], NAMES_OPTIONS.values()),
            "post": _post("The same, for many terms.", [_JSON], NAMES_OPTIONS.values()),
        },
        "/questions": {"get": _get("A few why-not questions made from the data.", [_JSON])},
        "/status": {
            "get": _get("The store, the ontology, the summary, and what is allowed.", [_JSON]),
            "post": _post("Refresh the summary, or reload the ontology. Guarded like an update.", [_JSON], [_ACTION]),
        },
        "/": {"get": _get("The page, on which a person asks these questions.", ["text/html"]) | {"security": []}},
        "/page/{name}": {
            "parameters": [{"name": "name", "in": "path", "required": True, "schema": {"type": "string"}}],
            "get": _get("A script, style sheet, font or image of the page.", ["*/*"]) | {"security": []},
        },
        "/health": {"get": _get("200 while the store answers, and 503 while not.", [_JSON]) | {"security": []}},
        "/metrics": {"get": _get("Counts for Prometheus, summed over the workers.", ["text/plain"])},
        "/openapi.json": {"get": _get("This description.", [_JSON]) | {"security": []}},
    }


def _asking(kind: QuestionKind) -> Json:
    rows = (QUERY, *kind.parameters, *kind.options.values())
    operations = _question(kind.summary, rows, kind.media_types.values())
    for operation in operations.values():
        schema = {"$ref": f"#/components/schemas/{RESULT_NAMES[kind.name]}"}
        operation["responses"]["200"]["content"][_JSON] = {"schema": schema}
    return operations


def _question(summary: str, rows: tuple[Option, ...], media_types: Iterable[str]) -> Json:
    return {"get": _get(summary, media_types, rows, "query"), "post": _post(summary, media_types, rows)}


def _get(summary: str, media_types: Iterable[str], rows: Iterable[Option] = (), required: str = "") -> Json:
    parameters = [
        {"name": r.name, "in": "query", "required": r.name == required, "description": r.help, "schema": schema_of(r)}
        for r in rows
    ]
    return _operation(summary, media_types, parameters=parameters)


def _post(summary: str, media_types: Iterable[str], rows: Iterable[Option]) -> Json:
    """Describes a POST whose body has these parameters. The first is required."""
    first, *others = rows
    body = {"schema": object_schema([first, *others], first.name)}
    return _operation(summary, media_types, requestBody={"required": True, "content": {FORM: body, _JSON: body}})


def _operation(summary: str, media_types: Iterable[str], **members: object) -> Json:
    problem = {"application/problem+json": {"schema": {"$ref": "#/components/schemas/Problem"}}}
    responses = {
        "200": {"description": "Done.", "content": {media_type: {} for media_type in media_types}},
        "default": {"description": "A refusal or a failure, with its cause and the mend.", "content": problem},
    }
    return {"summary": summary, "responses": responses, **members}
