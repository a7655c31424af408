"""A compiled ontology as JSON values, and back. Unlike a pickle, they can hold no code."""

from dataclasses import MISSING, fields
from typing import Any, cast, get_args

from sparql_abduct.logic.clauses import Clause
from sparql_abduct.logic.rules import Chain, Enumeration, Inclusion, Key, Rule
from sparql_abduct.owl.axioms import Axiom, Expression, parts_of
from sparql_abduct.owl.ontology import Omission, Ontology

FORMAT_VERSION = 3
# A smaller ontology compiles in a few milliseconds.
FEWEST_TRIPLES_CACHED = 2_000
_OMISSION_DEFAULTS = {each.name: each.default for each in fields(Omission) if each.default is not MISSING}
_RULE_KINDS = {kind.__name__: kind for kind in get_args(Rule)}


def to_plain_data(ontology: Ontology) -> dict[str, Any]:
    """The ontology as data that JSON can hold. Axioms are referred to by position, and expressions by their digests."""
    axioms = cast(list[Axiom], ontology.axioms)
    position = {axiom: n for n, axiom in enumerate(ontology.axioms)}
    parts = parts_of(operand for axiom in axioms for operand in axiom.operands)
    return {
        "expressions": [(part.kind, part.operands) for part in parts],
        "axioms": axioms,
        "rules": [(type(rule).__name__, rule[:-1], [position[a] for a in rule.origin]) for rule in ontology.rules],
        "omissions": [
            (position[part.axiom], part.reason, [*part.concludes], [*part.reads], _details_of(part))
            for part in ontology.omissions
        ],
        "facts": ontology.facts,
        "annotations": ontology.annotations,
        "unread_links": ontology.unread_links,
        "classes": [*ontology.classes],
        "object_properties": [*ontology.object_properties],
        "data_properties": [*ontology.data_properties],
        "labels": ontology.labels,
        "prefixes": ontology.prefixes,
        "warnings": ontology.warnings,
        "unread_imports": ontology.unread_imports,
    }


def _details_of(omission: Omission) -> dict[str, Any]:
    """The optional fields that are not at their defaults."""
    return {name: value for name, default in _OMISSION_DEFAULTS.items() if (value := vars(omission)[name]) != default}


def _omission(axiom: Axiom, reason: str, concludes: list[str], reads: list[str], details: dict[str, Any]) -> Omission:
    for name in details.keys() & ("needs", "cases"):
        details[name] = tuple(map(tuple, details[name]))
    if "clauses" in details:
        details["clauses"] = tuple(Clause(tuple(head), tuple(map(tuple, body))) for head, body, _ in details["clauses"])
    return Omission(axiom, reason, frozenset(concludes), frozenset(reads), **details)


def from_plain_data(data: dict[str, Any]) -> Ontology:
    expressions: dict[str, str] = {}
    for kind, operands in data["expressions"]:
        part = Expression(kind, *[expressions.get(operand, operand) for operand in operands])
        expressions[part] = part
    axioms = [Axiom(kind, tuple(map(expressions.get, operands, operands))) for kind, operands in data["axioms"]]
    rules = []
    for name, (first, *others), origin in data["rules"]:
        kind = _RULE_KINDS[name]
        is_list = kind in (Inclusion, Chain, Key, Enumeration)
        rules.append(kind(tuple(first) if is_list else first, *others, tuple([axioms[n] for n in origin])))
    omissions = [_omission(axioms[position], *others) for position, *others in data["omissions"]]
    return Ontology(
        axioms=list(axioms),
        rules=rules,
        omissions=omissions,
        facts=list(map(tuple, data["facts"])),
        annotations=list(map(tuple, data["annotations"])),
        unread_links=list(map(tuple, data["unread_links"])),
        classes=set(data["classes"]),
        object_properties=set(data["object_properties"]),
        data_properties=set(data["data_properties"]),
        labels=data["labels"],
        prefixes=data["prefixes"],
        warnings=data["warnings"],
        unread_imports=data["unread_imports"],
    )
