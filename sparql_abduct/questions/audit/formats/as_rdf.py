"""An audit as RDF, in the vocabulary of docs/vocabulary.ttl."""

from sparql_abduct.logic.terms import ABD, TYPE, Triple, is_blank
from sparql_abduct.questions.audit.model import AuditReport
from sparql_abduct.results.formats.as_rdf import RdfDescription

_ROOT = "_:audit"


def triples(audit: AuditReport) -> list[Triple]:
    description = RdfDescription()
    description.values(_ROOT, variable=audit.variable, answers=audit.answers, complete=audit.complete)
    if audit.graph:
        description.link(_ROOT, "graph", f"<{audit.graph}>")
    for warning in audit.warnings:
        description.values(_ROOT, warning=warning)
    for each in audit.incomplete:
        description.values(description.part(_ROOT, "incomplete"), reason=each.reason, message=each.message)
    for rank, gap in enumerate(audit.gaps, 1):
        node = description.part(_ROOT, "gap")
        description.values(node, rank=rank, message=gap.message, count=gap.count, pattern=gap.pattern)
        for position, member in enumerate(gap.members, 1):
            entry = description.part(node, "member")
            description.values(entry, rank=position)
            # The label of a stored blank node means nothing outside the store's reply.
            description.link(entry, "value", f"{entry}-value" if is_blank(member.individual) else member.individual)
            if member.fix:
                description.fix(description.part(entry, "fix"), 1, member.fix)
    for name, value in audit.stats.items():
        description.values(description.part(_ROOT, "statistic"), name=name, value=value)
    return [(_ROOT, TYPE, f"<{ABD}Audit>"), *description.triples()]
