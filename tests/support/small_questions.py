"""A knowledge base from two lines of Turtle, and its results in short words."""

from sparql_abduct import KnowledgeBase
from tests.support.turtle import PROLOGUE, graph_of, short


def knowledge_base(ontology, data="", **settings):
    if "store" not in settings:
        settings["data"] = graph_of(data)
    return KnowledgeBase(graph_of(ontology), **{"summary_max_age": 0, **settings})


def ask(ontology, data, pattern, **options):
    return knowledge_base(ontology, data).why_not(f"{PROLOGUE}ASK {{ {pattern} }}", **options)


def in_words(facts):
    return ", ".join(sorted(" ".join(map(short, fact)) for fact in facts))


def explanations_of(result):
    return {in_words(entry.facts) for entry in result.explanations}
