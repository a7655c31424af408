"""Audits of data that is written in a line of Turtle."""

from sparql_abduct import KnowledgeBase
from tests.support.turtle import PROLOGUE, graph_of, short


def knowledge_base(data, ontology=":Unused a owl:Class"):
    return KnowledgeBase(graph_of(ontology), graph_of(data.strip()))


def audited(kb, where, select="?x", **options):
    return kb.audit(f"{PROLOGUE}SELECT {select} {{ {where} }}", **options)


def each(count, template, start=0):
    """The Turtle once for each number, which stands in the place of #."""
    return "".join(f"{template.replace('#', str(number))} . " for number in range(start, start + count))


def members(result):
    """The local names of each gap's members, by its pattern."""
    return {gap.pattern: sorted(short(member.individual) for member in gap.members) for gap in result.gaps}


def fixes(result):
    return {short(member.individual): member.fix for gap in result.gaps for member in gap.members}


def words(triples):
    return [" ".join(map(short, triple)) for triple in triples]
