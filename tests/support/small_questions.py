"""A knowledge base from two lines of Turtle, and its results in short words."""

import rdflib

from sparql_abduct import KnowledgeBase
from tests.support.turtle import PREFIXES, short

PROLOGUE = PREFIXES.replace("@prefix", "PREFIX").replace("> .", ">")


def graph_of(turtle):
    return rdflib.Graph().parse(data=f"{PREFIXES}{turtle} ." if turtle else PREFIXES, format="turtle")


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


def some(role, filler):
    return f"[ owl:onProperty {role} ; owl:someValuesFrom {filler} ]"
