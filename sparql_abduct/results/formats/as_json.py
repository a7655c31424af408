"""A result as JSON, and back. Keys that most results would leave empty are left out then."""

from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import asdict
from typing import Any

from sparql_abduct.errors import InputError
from sparql_abduct.logic.terms import Triple
from sparql_abduct.results.formats.display import display_of, gaps_as_json
from sparql_abduct.results.identity import id_of
from sparql_abduct.results.layout import layout_of
from sparql_abduct.results.model import (
    Cause,
    Choice,
    Condition,
    Explanation,
    Finding,
    Fix,
    Incompleteness,
    Proof,
    Report,
    RowChange,
    TraceStep,
    Weighing,
)

Json = Mapping[str, Any]


def write(report: Report) -> dict[str, Any]:
    return {
        "status": report.status,
        "complete": report.complete,
        "incomplete": gaps_as_json(report.incomplete),
        "max_size": "all" if report.max_size is None else report.max_size,
        "explanations": [_write_explanation(explanation) for explanation in report.explanations],
        "findings": [_write_finding(finding) for finding in report.findings],
        **({"fixes": list(map(write_fix, report.fixes))} if report.cause or report.fixes else {}),
        "stats": deepcopy(dict(report.stats)),
    } | _filled(
        answer=dict(report.answer),
        cause=report.cause and _filled(**asdict(report.cause)),
        display=report.cause and _write_display(report),
        trace=list(map(_write_step, report.trace)),
        weighed=report.weighed and {"count": report.weighed.count, "all": report.weighed.is_all},
        axioms_in_words=dict(report.axioms_in_words),
        proof=_write_proof(report.proof),
        cut_off=report.is_cut_off or None,
        relaxations=[deepcopy(dict(relaxation)) for relaxation in report.relaxations],
        warnings=list(report.warnings),
        labels=dict(report.labels),
        prefixes=dict(report.prefixes),
        graph=report.graph,
        blank_nodes={node: _lists(triples) for node, triples in report.blank_nodes.items()},
    )


def _filled(**entries: Any) -> dict[str, Any]:
    return {key: value for key, value in entries.items() if value not in (None, [], {})}


def _lists(triples: Iterable[Triple]) -> list[list[str]]:
    return [list(triple) for triple in triples]


def _write_explanation(explanation: Explanation) -> dict[str, Any]:
    entry: dict[str, Any] = {
        "id": id_of(explanation),
        "facts": _lists(explanation.facts),
    }
    if explanation.count is not None:
        entry["count" if explanation.count_is_exact else "at_least"] = explanation.count
    if explanation.count is not None or explanation.choices:
        entry["choices"] = {
            variable: {"kind": choice.kind, "count": choice.count, "sample": list(choice.sample)}
            for variable, choice in explanation.choices.items()
        }
    return (
        entry
        | _filled(
            example=dict(explanation.example),
            conditions=_write_conditions(explanation.conditions),
            proof=_write_proof(explanation.proof),
            verification=explanation.verification,
            values=list(explanation.values),
        )
        | ({} if explanation.score is None else {"score": explanation.score, "reasons": list(explanation.reasons)})
    )


def _write_conditions(conditions: Iterable[Condition]) -> list[dict[str, Any]]:
    return [{"expression": each.expression, "example": dict(each.example)} for each in conditions]


def write_fix(fix: Fix) -> dict[str, Any]:
    entry: dict[str, Any] = {
        "kind": fix.kind,
        "confidence": fix.confidence,
        "message": fix.message,
        "reasons": list(fix.reasons),
    }
    if fix.changes_triples:
        entry |= {"delete": _lists(fix.delete), "insert": _lists(fix.insert)}
    return entry | _filled(
        conditions=_write_conditions(fix.conditions),
        values=list(fix.values),
        query=fix.query,
        rows=fix.rows and _write_rows(fix.rows),
        graphs=list(fix.graphs),
        in_file=fix.is_in_file or None,
    )


def _write_rows(rows: RowChange) -> dict[str, int]:
    counts = {"kept": rows.kept, "gained": rows.gained, "lost": rows.lost}
    return counts if rows.is_exact else counts | {"cut_short": True}


def _write_display(report: Report) -> dict[str, Any]:
    layout = layout_of(report)
    return display_of(report, layout) | {"findings": list(map(_write_finding, layout.findings))}


def _write_step(step: TraceStep) -> dict[str, Any]:
    return {"pattern": step.pattern, "matches": step.matches} | _filled(
        instead=_lists(step.instead),
        span=step.span and list(step.span),
        definition=list(map(_write_step, step.definition)),
    )


def _write_proof(proof: Proof | None) -> dict[str, Any] | None:
    if proof is None:
        return None
    return {
        "axioms": list(proof.axioms),
        "stored": _lists(proof.stored),
        "assumed": _lists(proof.assumed),
        "implied": _lists(proof.implied),
    }


def _write_finding(finding: Finding) -> dict[str, Any]:
    return {"kind": finding.kind, "message": finding.message} | _filled(
        query=finding.query,
        candidate=_lists(finding.candidate),
        axioms=list(finding.axioms),
        stored=_lists(finding.stored),
    )


def read(document: Json) -> dict[str, Any]:
    """The fields of a report, by name."""
    try:
        return {
            "status": document["status"],
            "explanations": tuple(map(_read_explanation, document["explanations"])),
            "findings": tuple(map(_read_finding, document["findings"])),
            "incomplete": tuple(map(read_gap, document["incomplete"])),
            "answer": dict(document.get("answer", {})),
            "max_size": None if document["max_size"] == "all" else document["max_size"],
            "stats": dict(document["stats"]),
            "proof": _read_proof(document.get("proof")),
            "cause": _read_cause(document.get("cause")),
            "fixes": tuple(map(read_fix, document.get("fixes", ()))),
            "trace": tuple(map(_read_step, document.get("trace", ()))),
            "weighed": Weighing(some["count"], some["all"]) if (some := document.get("weighed")) else None,
            "axioms_in_words": dict(document.get("axioms_in_words", {})),
            "is_cut_off": document.get("cut_off", False),
            "relaxations": tuple(map(dict, document.get("relaxations", ()))),
            "warnings": tuple(document.get("warnings", ())),
            "labels": dict(document.get("labels", {})),
            "prefixes": dict(document.get("prefixes", {})),
            "graph": document.get("graph"),
            "blank_nodes": {node: _triples(rows) for node, rows in document.get("blank_nodes", {}).items()},
        }
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        fault = f"it lacks the key {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(f"The document is not a why-not result ({fault}). Pass what to_json() gave.") from error


def _triples(rows: Iterable[Iterable[str]]) -> tuple[Triple, ...]:
    return tuple((subject, predicate, value) for subject, predicate, value in rows)


def _read_explanation(entry: Json) -> Explanation:
    return Explanation(
        facts=_triples(entry["facts"]),
        conditions=_read_conditions(entry),
        choices={
            variable: Choice(choice["kind"], choice["count"], tuple(choice["sample"]))
            for variable, choice in entry.get("choices", {}).items()
        },
        example=dict(entry.get("example", {})),
        count=entry.get("count", entry.get("at_least")),
        count_is_exact="at_least" not in entry,
        proof=_read_proof(entry.get("proof")),
        verification=entry.get("verification"),
        score=entry.get("score"),
        reasons=tuple(entry.get("reasons", ())),
        values=tuple(entry.get("values", ())),
        family_id=entry["id"] if "score" in entry and entry.get("choices") else None,
    )


def read_gap(entry: Json) -> Incompleteness:
    return Incompleteness(entry["reason"], entry["message"], tuple(entry.get("axioms", ())))


def _read_conditions(entry: Json) -> tuple[Condition, ...]:
    return tuple(Condition(each["expression"], dict(each["example"])) for each in entry.get("conditions", ()))


def _read_cause(entry: Json | None) -> Cause | None:
    return Cause(entry["kind"], entry["message"], entry.get("confidence")) if entry else None


def read_fix(entry: Json) -> Fix:
    rows = entry.get("rows")
    return Fix(
        entry["kind"],
        entry["message"],
        entry["confidence"],
        tuple(entry["reasons"]),
        delete=_triples(entry.get("delete", ())),
        insert=_triples(entry.get("insert", ())),
        conditions=_read_conditions(entry),
        values=tuple(entry.get("values", ())),
        query=entry.get("query"),
        rows=RowChange(rows["kept"], rows["gained"], rows["lost"], not rows.get("cut_short")) if rows else None,
        graphs=tuple(entry.get("graphs", ())),
        is_in_file=entry.get("in_file", False),
    )


def _read_step(entry: Json) -> TraceStep:
    span = (entry["span"][0], entry["span"][1]) if "span" in entry else None
    definition = tuple(map(_read_step, entry.get("definition", ())))
    return TraceStep(entry["pattern"], entry["matches"], _triples(entry.get("instead", ())), span, definition)


def _read_proof(entry: Json | None) -> Proof | None:
    if entry is None:
        return None
    return Proof(
        tuple(entry["axioms"]), _triples(entry["stored"]), _triples(entry["assumed"]), _triples(entry["implied"])
    )


def _read_finding(entry: Json) -> Finding:
    return Finding(
        entry["kind"],
        entry["message"],
        entry.get("query"),
        _triples(entry.get("candidate", ())),
        tuple(entry.get("axioms", ())),
        _triples(entry.get("stored", ())),
    )
