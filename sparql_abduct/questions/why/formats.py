"""A result of why as JSON and back, and as RDF. Both add its own parts to those that any result has."""

from collections.abc import Iterable, Mapping
from typing import Any

from sparql_abduct.errors import InputError
from sparql_abduct.logic.terms import ABD, TYPE, Term, Triple
from sparql_abduct.questions.why.model import Justification, Removal, RepeatedRow, SideEffects, WhyReport
from sparql_abduct.questions.why.text import display_of
from sparql_abduct.results.formats import as_json
from sparql_abduct.results.formats.as_rdf import RdfDescription
from sparql_abduct.results.model import Finding, Fix

# What only a why-not result has.
_OF_EXPLANATIONS: Mapping[str, Any] = {"max_size": "all", "explanations": []}


def to_json(report: WhyReport) -> dict[str, Any]:
    document = {key: value for key, value in as_json.write(report).items() if key not in _OF_EXPLANATIONS}
    for entry, fix in zip(document.setdefault("fixes", []), report.fixes, strict=True):
        if isinstance(fix, Removal) and (lost := fix.also_lost):
            answers, facts = list(map(dict, lost.answers)), list(map(list, lost.facts))
            entry["also_lost"] = {"answers": answers, "count": lost.count, "exact": lost.is_exact, "facts": facts}
    for entry, finding in zip(document["findings"], report.findings, strict=True):
        if isinstance(finding, RepeatedRow):
            entry["variables"] = list(finding.variables)
    entries = [{"stored": list(map(list, each.stored)), "axioms": list(each.axioms)} for each in report.justifications]
    opening = {key: document[key] for key in ("status", "complete", "incomplete")}
    return opening | {"justifications": entries} | document | {"display": display_of(report)}


def fields_in(document: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of a report, by name."""
    try:
        entries = document["justifications"]
        fields = as_json.read({**document, **_OF_EXPLANATIONS})
        return fields | {
            "justifications": tuple(Justification(_triples(each["stored"]), tuple(each["axioms"])) for each in entries),
            "fixes": tuple(map(_read_fix, fields["fixes"], document["fixes"])),
            "findings": tuple(map(_read_finding, fields["findings"], document["findings"])),
        }
    except (KeyError, TypeError, ValueError) as error:
        fault = f"it lacks the key {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(f"The document is not a result of why ({fault}). Pass what to_json() gave.") from error


def _triples(rows: Iterable[Iterable[Term]]) -> tuple[Triple, ...]:
    return tuple((subject, name, value) for subject, name, value in rows)


def _read_fix(fix: Fix, entry: Mapping[str, Any]) -> Fix:
    if lost := entry.get("also_lost"):
        lost = SideEffects(tuple(map(dict, lost["answers"])), lost["count"], lost["exact"], _triples(lost["facts"]))
    return Removal(**vars(fix), also_lost=lost) if fix.kind == "data" else fix


def _read_finding(finding: Finding, entry: Mapping[str, Any]) -> Finding:
    return RepeatedRow(**vars(finding), variables=tuple(entry["variables"])) if "variables" in entry else finding


def to_triples(report: WhyReport, root: Term) -> list[Triple]:
    graph = RdfDescription()
    graph.result(root, report)

    def parts(name: str) -> list[Term]:
        return [node for link, node in graph.by_subject[root] if link == f"<{ABD}{name}>"]

    for node, fix in zip(parts("fix"), report.fixes, strict=True):
        if isinstance(fix, Removal) and (lost := fix.also_lost):
            graph.values(node, lost=lost.count, allCounted=lost.is_exact)
            graph.facts(node, "implied", lost.facts, node)
    for node, finding in zip(parts("finding"), report.findings, strict=True):
        for name in finding.variables if isinstance(finding, RepeatedRow) else ():
            graph.values(node, variable=name)
    for rank, justification in enumerate(report.justifications, 1):
        node = graph.part(root, "justification")
        graph.by_subject[node].append((TYPE, f"<{ABD}Justification>"))
        graph.values(node, rank=rank, size=len(justification.stored))
        graph.facts(node, "stored", justification.stored, node)
        for axiom in justification.axioms:
            graph.values(node, axiom=axiom)
    return [triple for triple in graph.triples() if triple[1] != f"<{ABD}maxSize>"]
