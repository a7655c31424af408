"""An audit as JSON, and back. Keys that most audits would leave empty are left out then."""

from typing import Any

from sparql_abduct.errors import InputError
from sparql_abduct.questions.audit.model import AuditGap, AuditReport, GapMember
from sparql_abduct.results.formats.as_json import Json, read_fix, read_gap, write_fix
from sparql_abduct.results.formats.display import fix_display, gaps_as_json


def write(audit: AuditReport) -> dict[str, Any]:
    optional = {
        "warnings": list(audit.warnings),
        "labels": dict(audit.labels),
        "prefixes": dict(audit.prefixes),
        "graph": audit.graph,
    }
    return {
        "variable": audit.variable,
        "answers": audit.answers,
        "complete": audit.complete,
        "incomplete": gaps_as_json(audit.incomplete),
        "gaps": list(map(_write_gap, audit.gaps)),
        "stats": dict(audit.stats),
    } | {key: value for key, value in optional.items() if value}


def _write_gap(gap: AuditGap) -> dict[str, Any]:
    return {
        "message": gap.message,
        "count": gap.count,
        "pattern": gap.pattern,
        "peers_pass": gap.peers_pass,
        "spans": list(map(list, gap.spans)),
        "members": list(map(_write_member, gap.members)),
    }


def _write_member(member: GapMember) -> dict[str, Any]:
    fix = {"fix": write_fix(member.fix), "display": fix_display(member.fix)} if member.fix else {"fix": None}
    return {"answer": dict(member.answer)} | fix


def read(document: Json) -> dict[str, Any]:
    """The fields of an audit, by name."""
    try:
        return {
            "variable": document["variable"],
            "answers": document["answers"],
            "gaps": tuple(map(_read_gap, document["gaps"])),
            "incomplete": tuple(map(read_gap, document["incomplete"])),
            "warnings": tuple(document.get("warnings", ())),
            "labels": dict(document.get("labels", {})),
            "prefixes": dict(document.get("prefixes", {})),
            "graph": document.get("graph"),
            "stats": dict(document["stats"]),
        }
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        fault = f"it lacks the key {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(f"The document is not an audit ({fault}). Pass what to_json() gave.") from error


def _read_gap(entry: Json) -> AuditGap:
    members = (GapMember(dict(each["answer"]), each["fix"] and read_fix(each["fix"])) for each in entry["members"])
    spans = tuple((start, end) for start, end in entry["spans"])
    return AuditGap(entry["message"], entry["count"], tuple(members), entry["pattern"], entry["peers_pass"], spans)
