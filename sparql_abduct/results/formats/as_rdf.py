"""A result as RDF, in the vocabulary of docs/vocabulary.ttl."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

import pyoxigraph as ox
import rdflib

from sparql_abduct.errors import InputError
from sparql_abduct.logic.terms import (
    ABD,
    RDF,
    TRIPLE_TERM_DATATYPE,
    TYPE,
    XSD,
    Term,
    Triple,
    is_blank,
    is_triple_term,
    is_variable,
)
from sparql_abduct.results.identity import id_of
from sparql_abduct.results.model import Condition, Explanation, Finding, Fix, Proof, Report, TraceStep
from sparql_abduct.results.names import usable_prefixes
from sparql_abduct.runtime.option_tables import one_of

SYNTAXES = {
    "turtle": ox.RdfFormat.TURTLE,
    "ntriples": ox.RdfFormat.N_TRIPLES,
    "rdfxml": ox.RdfFormat.RDF_XML,
    "jsonld": ox.RdfFormat.JSON_LD,
}
_OWN_PREFIXES = {"abd": ABD, "rdf": RDF}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def serialize(described: Iterable[Triple], known: Mapping[str, str], syntax: str) -> str:
    """The triples of a result as a document, with those of the `known` prefixes that they use."""
    rdf_format = SYNTAXES[one_of(*SYNTAXES).read(syntax, "The format")]
    text = _ntriples(described)
    # Only Turtle's prefixes help a reader, and XML and JSON-LD each forbid some that Turtle allows.
    prefixes = _prefixes(known, text) if syntax == "turtle" else _OWN_PREFIXES if syntax == "rdfxml" else None
    written = ox.serialize(_parse(text), format=rdf_format, prefixes=prefixes)
    assert written is not None
    document = written.decode()
    if syntax == "rdfxml":
        if _NOT_XML.search(document):
            raise InputError("The result holds a control character, which RDF/XML cannot. Ask for Turtle or JSON.")
        # An XML parser would read a bare carriage return as a line feed.
        return document.replace("\r", "&#13;")
    return document


def graph(described: Iterable[Triple], known: Mapping[str, str]) -> rdflib.Graph:
    # New labels keep the nodes of two results apart when their graphs are added together.
    blanks: defaultdict[str, rdflib.BNode] = defaultdict(rdflib.BNode)

    def convert(term: object) -> rdflib.term.Node:
        if isinstance(term, ox.BlankNode):
            return blanks[term.value]
        if isinstance(term, ox.NamedNode):
            return rdflib.URIRef(term.value)
        assert isinstance(term, ox.Literal)
        datatype = None if term.language or term.datatype.value == f"{XSD}string" else term.datatype.value
        return rdflib.Literal(term.value, term.language, datatype, normalize=False)

    text = _ntriples(described)
    result = rdflib.Graph(bind_namespaces="core")
    for prefix, namespace in _prefixes(known, text).items():
        result.bind(prefix, namespace)
    for quad in _parse(text):
        result.add((convert(quad.subject), convert(quad.predicate), convert(quad.object)))
    return result


def triples(report: Report, root: Term = "_:result") -> list[Triple]:
    """The graph with `root` as its abd:Result. The triples of one subject stay together."""
    description = RdfDescription()
    description.result(root, report)
    return description.triples()


def _ntriples(described: Iterable[Triple]) -> str:
    return "".join(f"{subject} {predicate} {value} .\n" for subject, predicate, value in described)


def _parse(text: str) -> Iterable[ox.Quad]:
    # Stores hold IRIs and language tags that a strict parser refuses, and a result must be able to cite them.
    return ox.parse(text, format=ox.RdfFormat.N_TRIPLES, lenient=True)


def _prefixes(known: Mapping[str, str], text: str) -> dict[str, str]:
    # rdflib cannot read a prefixed name that ends in an escaped dot, so such a namespace is written in full.
    dotted = re.findall(r"<([^<>\s]*\.)>", text) if ".>" in text else []
    used = {
        prefix: namespace
        for prefix, namespace in usable_prefixes(known).items()
        if f"<{namespace}" in text
        and namespace not in _OWN_PREFIXES.values()
        and not any(iri.startswith(namespace) for iri in dotted)
    }
    return used | _OWN_PREFIXES


def _literal(value: object) -> Term:
    if isinstance(value, bool | int | float):
        return str(ox.Literal(value))
    return json.dumps(value if isinstance(value, str) else json.dumps(value), ensure_ascii=False)


class RdfDescription:
    """A builder of the triples that describe one result."""

    def __init__(self) -> None:
        self.by_subject: defaultdict[Term, list[tuple[Term, Term]]] = defaultdict(list)
        self._made: Counter[str] = Counter()

    def triples(self) -> list[Triple]:
        return [(subject, *pair) for subject, pairs in self.by_subject.items() for pair in pairs]

    def result(self, node: Term, report: Report) -> None:
        self.by_subject[node].append((TYPE, f"<{ABD}Result>"))
        self.values(node, status=report.status, complete=report.complete)
        self.values(node, maxSize="all" if report.max_size is None else report.max_size)
        if report.graph:
            self.link(node, "graph", f"<{report.graph}>")
        if cause := report.cause:
            confidence = None if cause.confidence is None else float(cause.confidence)
            self.values(self.part(node, "cause"), kind=cause.kind, message=cause.message, confidence=confidence)
        for rank, fix in enumerate(report.fixes, 1):
            self.fix(self.part(node, "fix"), rank, fix)
        self._steps(node, "trace", report.trace)
        if report.weighed:
            self.values(node, weighed=report.weighed.count, allWeighed=report.weighed.is_all)
        for warning in report.warnings:
            self.values(node, warning=warning)
        for gap in report.incomplete:
            self.values(self.part(node, "incomplete"), reason=gap.reason, message=gap.message)
        for finding in report.findings:
            self._finding(self.part(node, "finding"), finding)
        for rank, explanation in enumerate(report.explanations, 1):
            iri = f"<{ABD}explanation:{id_of(explanation)}>"
            self.link(node, "explanation", iri)
            self._explanation(iri, rank, explanation)
        self._proof(node, report.proof, "_:answer")
        for relaxation in report.relaxations:
            self.values(
                self.part(node, "relaxation"),
                relaxedQuery=relaxation["query"],
                edit=relaxation["edit"],
                answers=relaxation["answers"],
                gained=relaxation["gained"],
            )
        for blank, stored in report.blank_nodes.items():
            self.link(node, "blankNode", blank)
            self.facts(blank, "stored", stored, "_:stored")
        for name, value in report.stats.items():
            self.values(self.part(node, "statistic"), name=name, value=value)

    def fix(self, node: Term, rank: int, fix: Fix) -> None:
        self.by_subject[node].append((TYPE, f"<{ABD}Fix>"))
        self.values(node, rank=rank, kind=fix.kind, confidence=float(fix.confidence), message=fix.message)
        for reason in fix.reasons:
            self.values(node, reason=reason)
        self.facts(node, "deletes", fix.delete, node)
        self.facts(node, "inserts", fix.insert, node)
        self._conditions(node, fix.conditions, node)
        for placeholder in fix.values:
            self.link(node, "placeholder", _scoped(placeholder, node))
        for graph in fix.graphs:
            self.link(node, "graph", f"<{graph}>")
        self.values(node, inFile=fix.is_in_file or None, correctedQuery=fix.query)
        if rows := fix.rows:
            self.values(node, kept=rows.kept, gained=rows.gained, lost=rows.lost, allCounted=rows.is_exact)

    def _explanation(self, node: Term, rank: int, explanation: Explanation) -> None:
        scope = f"_:e{rank}"
        self.by_subject[node].append((TYPE, f"<{ABD}Explanation>"))
        self.values(node, rank=rank, size=len(explanation.facts), verification=explanation.verification)
        self.values(node, **{"count" if explanation.count_is_exact else "atLeast": explanation.count})
        self.values(node, score=explanation.score)
        for reason in explanation.reasons:
            self.values(node, reason=reason)
        self.facts(node, "adds", explanation.facts, scope)
        for variable, choice in explanation.choices.items():
            slot = _scoped(variable, scope)
            self.link(node, "choice", slot)
            self.values(slot, variable=variable[1:], kind=choice.kind, count=choice.count)
            for term in choice.sample:
                self.link(slot, "sample", _scoped(term, scope))
            if variable in explanation.example:
                self.link(slot, "example", _scoped(explanation.example[variable], scope))
        self._conditions(node, explanation.conditions, scope)
        self._proof(node, explanation.proof, scope)

    def _conditions(self, owner: Term, conditions: Sequence[Condition], scope: str) -> None:
        for condition in conditions:
            part = self.part(owner, "condition")
            self.values(part, expression=condition.expression)
            for placeholder in condition.example:
                self.link(part, "placeholder", _scoped(placeholder, scope))
        for placeholder, value in {p: v for c in conditions for p, v in c.example.items()}.items():
            self.values(_scoped(placeholder, scope), variable=placeholder[2:])
            self.link(_scoped(placeholder, scope), "example", value)

    def _steps(self, owner: Term, name: str, steps: Sequence[TraceStep]) -> None:
        for rank, step in enumerate(steps, 1):
            node = self.part(owner, name, "step")
            self.values(node, rank=rank, pattern=step.pattern, matches=step.matches)
            self.facts(node, "instead", step.instead, node)
            self._steps(node, "definition", step.definition)

    def _finding(self, node: Term, finding: Finding) -> None:
        self.values(node, kind=finding.kind, message=finding.message, correctedQuery=finding.query)
        for axiom in finding.axioms:
            self.values(node, axiom=axiom)
        self.facts(node, "candidate", finding.candidate, node)
        self.facts(node, "stored", finding.stored, node)

    def _proof(self, owner: Term, proof: Proof | None, scope: str) -> None:
        if proof is None:
            return
        node = self.part(owner, "proof")
        for axiom in proof.axioms:
            self.values(node, axiom=axiom)
        self.facts(node, "stored", proof.stored, scope)
        self.facts(node, "assumed", proof.assumed, scope)
        self.facts(node, "implied", proof.implied, scope)

    def facts(self, owner: Term, name: str, facts: Iterable[Triple], scope: str) -> None:
        for fact in facts:
            self.by_subject[self.part(owner, name, "fact")] += [
                (f"<{RDF}{place}>", _in_rdf_11(_scoped(term, scope)))
                for place, term in zip(("subject", "predicate", "object"), fact, strict=True)
            ]

    def part(self, owner: Term, name: str, label: str = "") -> Term:
        label = label or name
        self._made[label] += 1
        node = f"_:{label}{self._made[label]}"
        self.link(owner, name, node)
        return node

    def link(self, subject: Term, name: str, term: Term) -> None:
        self.by_subject[subject].append((f"<{ABD}{name}>", _in_rdf_11(term)))

    def values(self, subject: Term, **values: object) -> None:
        for name, value in values.items():
            if value is not None:
                self.link(subject, name, _literal(value))


def _in_rdf_11(term: Term) -> Term:
    """The term, with a triple term as a literal. JSON-LD, rdflib and most clients know no such term."""
    return f"{_literal(term)}^^<{TRIPLE_TERM_DATATYPE}>" if is_triple_term(term) else term


def _scoped(term: Term, scope: str) -> Term:
    """The term, with a fresh individual or a family's variable as a blank node that no other part shares."""
    if is_variable(term):
        return f"{scope}-{term[1:]}"
    return f"{scope}_{term[2:]}" if is_blank(term) else term
