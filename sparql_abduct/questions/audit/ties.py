"""Leaves out the owl:sameAs links of an ontology where they cannot change a query's answers.

Names that are tied are merged only in a module, which holds every match. Without them, the store can do the counting.
Brick, for one, ties two names of a substance, which few queries are about.
"""

from dataclasses import replace

from sparql_abduct.evidence import surveys
from sparql_abduct.evidence.surveys import Surveyor
from sparql_abduct.logic.terms import SAME_AS, THING, TYPE
from sparql_abduct.questions.answering.prepared import PreparedQuery
from sparql_abduct.questions.audit.audited_query import AuditedQuery
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.runtime.caches import kept_by_owner
from sparql_abduct.sparql.text.syntax import terms_of

_MOST_NAMES = 64


def without_idle_ties(reasoner: Reasoner, prepared: PreparedQuery, query: AuditedQuery) -> Reasoner:
    """The reasoner less those links, unless a tied name is in the data, the query, or what that reads."""
    facts, deadline = reasoner.ontology.facts, prepared.deadline
    tied = {*reasoner.ontology_facts.subjects(SAME_AS), *reasoner.ontology_facts.subjects(f"^{SAME_AS}")}
    cqs = [cq for some in prepared.cqs.values() for cq in some]
    if not 0 < len(tied) <= _MOST_NAMES or prepared.schema.reasoner is not reasoner or any(cq.open_links for cq in cqs):
        return reasoner
    programs = [cq.rewriting(reasoner, deadline).program for cq in cqs]
    asked = {*terms_of(query.parsed.body)}
    read = asked.union(*(program.names for program in programs), *(program.individuals for program in programs))
    about_tied = {value if name == TYPE else name for subject, name, value in facts if subject in tied or value in tied}
    if THING in asked or not read.isdisjoint(tied | about_tied):
        return reasoner
    surveyor, mentions = Surveyor(reasoner.store, query.graphs, deadline), list(map(surveys.mention, sorted(tied)))
    surveyor.send(mentions)
    return reasoner if any(map(surveyor.rows, mentions)) else _untied(reasoner)


@kept_by_owner
def _untied(reasoner: Reasoner) -> Reasoner:
    ontology = reasoner.ontology
    return reasoner.under(replace(ontology, facts=[fact for fact in ontology.facts if fact[1] != SAME_AS]))
