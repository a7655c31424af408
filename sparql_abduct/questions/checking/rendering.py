"""A check's report as text and as JSON."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from itertools import islice
from typing import Any

from sparql_abduct.logic.rules import SourceAxiom
from sparql_abduct.questions.checking.report import CheckReport, Clash, Recursion
from sparql_abduct.results.names import Names
from sparql_abduct.results.prose import counted, indented, printable
from sparql_abduct.results.sentences import Sentences

_REWRITABILITY = {
    "first-order": "The axioms used are first-order rewritable: a query can be rewritten to run on the bare store.",
    "with-property-paths": "The axioms used are first-order rewritable but for transitivity.",
    "not-shown": "The axioms used could not be shown to be first-order rewritable. Why-not questions do not need that.",
}


def as_json(report: CheckReport) -> dict[str, Any]:
    names = Names(report.labels, report.prefixes)

    def rendered(axioms: Iterable[SourceAxiom]) -> list[str]:
        return [axiom.render(names.in_axiom) for axiom in axioms]

    def omitted(reasons: Mapping[SourceAxiom, Sequence[str]]) -> list[dict[str, Any]]:
        return [{"axiom": axiom.render(names.in_axiom), "reasons": list(why)} for axiom, why in reasons.items()]

    def clash(found: Clash) -> dict[str, Any]:
        return {"axioms": rendered(found.axioms), "facts": list(map(list, found.facts))}

    coverage, recursion, classes, found = report.coverage, report.recursion, report.unsatisfiable, report.contradictions
    return {
        "axioms": {
            "used": coverage.used,
            "partly_used": omitted(coverage.partly_used),
            "left_out": omitted(coverage.left_out),
        },
        "rewritability": recursion and recursion.rewritability,
        "recursive": recursion and rendered(recursion.recursive),
        "transitive": recursion and rendered(recursion.transitive),
        "unsatisfiable": None if classes is None else [{"class": name, **clash(why)} for name, why in classes.items()],
        "contradictions": None if found is None else list(map(clash, found)),
        "complete": not report.incomplete,
        "incomplete": list(map(asdict, report.incomplete)),
        "warnings": list(report.warnings),
    }


def as_text(report: CheckReport, limit: float = math.inf) -> str:
    """The report as plain text. Each list is cut to `limit` entries, and says so."""
    return printable("\n\n".join("\n".join(lines) for lines in _Text(report, limit).paragraphs())) + "\n"


class _Text:
    """The writer of a report's text."""

    def __init__(self, report: CheckReport, limit: float) -> None:
        self._report = report
        self._limit = None if limit == math.inf else int(limit)
        self._names = Names(report.labels, report.prefixes)

    def paragraphs(self) -> Iterator[Iterable[str]]:
        report = self._report
        used, partly_used, left_out = report.coverage
        total = counted(used + len(partly_used) + len(left_out), "axiom")
        yield [
            f"The ontology has {total}: {used:,} used, {len(partly_used):,} partly used, {len(left_out):,} left out."
        ]
        yield from self._omitted("Partly used", partly_used)
        yield from self._omitted("Left out", left_out)
        if report.recursion:
            yield from self._recursion(report.recursion)
        if report.unsatisfiable is not None:
            yield from self._unsatisfiable(report.unsatisfiable)
        if report.contradictions is not None:
            yield from self._contradictions(report.contradictions)
        if report.incomplete:
            yield ["This check is incomplete:", *(f"  - {gap.message}" for gap in report.incomplete)]
        if report.warnings:
            yield [f"Warning: {warning}" for warning in report.warnings]

    def _axioms(self, axioms: Sequence[SourceAxiom]) -> list[str]:
        lines = [axiom.render(self._names.in_axiom) for axiom in axioms[: self._limit]]
        return indented([*lines, *self._rest(len(axioms))])

    def _rest(self, total: int) -> list[str]:
        return [f"and {total - self._limit:,} more"] if self._limit is not None and total > self._limit else []

    def _omitted(self, heading: str, omitted: Mapping[SourceAxiom, Sequence[str]]) -> Iterator[list[str]]:
        by_reason: dict[str, list[SourceAxiom]] = defaultdict(list)
        for axiom, reasons in omitted.items():
            by_reason["; ".join(reasons)].append(axiom)
        for reason, axioms in sorted(by_reason.items()):
            yield [f"{heading} ({reason}):", *self._axioms(axioms)]

    def _recursion(self, recursion: Recursion) -> Iterator[list[str]]:
        yield [_REWRITABILITY[recursion.rewritability]]
        if recursion.recursive:
            yield [
                "By these axioms a class or property depends on itself at another individual:",
                *self._axioms(recursion.recursive),
            ]
        if recursion.transitive:
            yield ["SPARQL property paths cover these:", *self._axioms(recursion.transitive)]

    def _unsatisfiable(self, classes: Mapping[str, Clash]) -> Iterator[list[str]]:
        if not classes:
            yield ["Every class can have members, by the axioms used."]
            return
        yield [f"{counted(len(classes), 'class')} can have no member (unsatisfiable):"]
        for name, clash in islice(classes.items(), self._limit):
            yield indented([self._names.label(name), *indented(self._clash(clash))])
        yield from ([f"  {line}"] for line in self._rest(len(classes)))

    def _contradictions(self, clashes: Sequence[Clash]) -> Iterator[list[str]]:
        if not clashes:
            yield ["No contradiction was found in the data."]
            return
        yield [f"{counted(len(clashes), 'contradiction')} found in the data:"]
        for number, clash in enumerate(clashes, 1):
            first, *rest = self._clash(clash)
            yield [f"{number:>3}. {first}", *indented(rest, 5)]

    def _clash(self, clash: Clash) -> list[str]:
        sentences = Sentences(self._names, self._report.blank_nodes)
        return [
            *(f"stored   {sentences.fact(fact)}" for fact in clash.facts),
            *(f"axiom    {axiom.render(self._names.in_axiom)}" for axiom in clash.axioms),
        ]
