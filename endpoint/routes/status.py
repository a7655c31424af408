"""/status: what the service stands on and allows, and the two things that an admin can have it do again."""

import os
from importlib.metadata import version
from typing import Any

from flask import Blueprint, Response, jsonify, request
from werkzeug.exceptions import Forbidden

from endpoint import example
from endpoint.access import check_writer
from endpoint.admission import unqueued
from endpoint.parameters import read_parameters
from endpoint.service import ServiceState
from sparql_abduct.results.names import Names
from sparql_abduct.runtime.option_tables import check_names, one_of
from sparql_abduct.store.embedded import EmbeddedStore
from sparql_abduct.store.summaries import Summaries
from sparql_abduct.store.summary import LITERAL, UNTYPED, Summary

ACTION = one_of("refresh-summary", "reload-ontology")
_MOST_NODES = 200
_MOST_EDGES = 1000
_MOST_OMISSIONS = 500


def blueprint(service: ServiceState) -> Blueprint:
    routes = Blueprint("status", __name__)
    settings = service.settings

    @routes.route("/status", methods=["GET", "POST"])
    @unqueued
    def status() -> Response:
        if request.method == "POST":
            act()
        service.changes.follow()
        response = jsonify(_status(service))
        response.cache_control.no_store = True
        return response

    def act() -> None:
        if not (settings.allow_updates or settings.update_token):
            raise Forbidden("This service takes no commands. Have update_token set; SIGHUP also reloads the ontology.")
        check_writer(settings)
        given = read_parameters(request, ())
        check_names(given, ["action"], "parameter")
        if ACTION.read(given.get("action", ""), "The parameter action") == "reload-ontology":
            service.changes.reload_ontology()
        else:
            service.changes.data.renew()

    return routes


def _status(service: ServiceState) -> dict[str, Any]:
    knowledge_base, settings = service.knowledge_base, service.settings
    ontology, store = knowledge_base.ontology, knowledge_base.store
    names = Names({}, knowledge_base.prefixes)
    is_embedded = isinstance(store, EmbeddedStore)
    return {
        "version": version("sparql-abduct"),
        "store": {
            "kind": "embedded" if is_embedded else "remote",
            # The folder of an embedded store is no caller's business.
            "identity": "the embedded store" if is_embedded else store.identity,
            "persistent": store.persistent,
            "graphs": knowledge_base.reasoner.graphs,
        },
        "updates": {"enabled": bool(settings.allow_updates), "needs_token": bool(settings.update_token)},
        "commands": bool(settings.allow_updates or settings.update_token),
        "reasoning": settings.reasoning,
        "ontology": {
            "axioms": len(ontology.axioms),
            "classes": len(ontology.classes),
            "properties": len(ontology.object_properties | ontology.data_properties),
            "omitted_count": len(ontology.omissions),
            "omitted": [
                {"axiom": part.axiom.render(names.short), "reason": part.reason, "partly_used": part.partly_used}
                for part in ontology.omissions[:_MOST_OMISSIONS]
            ],
        },
        "summary": _summary_state(knowledge_base.summaries),
        "warnings": [*knowledge_base.reasoner.warnings, *_failed_reload(service)],
        "prefixes": knowledge_base.prefixes,
        "questions": example.questions() if example.DATA in settings.data else [],
    }


def _failed_reload(service: ServiceState) -> list[str]:
    """The message of the last reload, if it failed, without the folders of the ontology's files.

    Those are no caller's business. The log has them.
    """
    if not (failure := service.changes.failure):
        return []
    folders = {os.path.dirname(path) for file in service.settings.ontology for path in (file, os.path.abspath(file))}
    for folder in sorted(folders - {"", os.sep}, key=len, reverse=True):
        failure = failure.replace(folder + os.sep, "")
    return [failure]


def _summary_state(summaries: Summaries | None) -> dict[str, Any]:
    if summaries is None:
        return {"state": "off"}
    summary, progress = summaries.current(), summaries.progress
    return {
        "state": "ready" if summary else "failed" if summaries.failure and not progress else "building",
        "max_age": summaries.max_age,
        "progress": progress and vars(progress),
        "failure": summaries.failure,
        **(_largest_parts(summary) if summary else {}),
    }


def _largest_parts(summary: Summary) -> dict[str, Any]:
    nodes = sorted(summary.nodes, key=lambda node: (-summary.nodes[node], sorted(node)))[:_MOST_NODES]
    number = {node: place for place, node in enumerate(nodes)}
    edges = sorted(
        (-count, number[start], link, number[end])
        for (start, link, end), count in summary.edges.items()
        if start in number and end in number
    )
    return {
        "age": round(summary.age, 1),
        "triples": summary.triples,
        "merged": summary.merged,
        "node_count": len(summary.nodes),
        "edge_count": len(summary.edges),
        "nodes": [
            {
                "id": number[node],
                "kind": {LITERAL: "literal", UNTYPED: "untyped"}.get(node, "typed"),
                "classes": sorted(node - LITERAL),
                "count": summary.nodes[node],
            }
            for node in nodes
        ],
        "edges": [
            {"from": start, "property": link, "to": end, "count": -count}
            for count, start, link, end in edges[:_MOST_EDGES]
        ],
    }
