"""Ontologies and data written in a line of Turtle."""

import re

import pyoxigraph
import rdflib

from sparql_abduct.owl.compile import compile_ontology

PREFIXES = """@prefix : <http://example.org/> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix sh: <http://www.w3.org/ns/shacl#> .
@prefix skos: <http://www.w3.org/2004/02/skos/core#> .
@prefix swrl: <http://www.w3.org/2003/11/swrl#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""
PROLOGUE = PREFIXES.replace("@prefix", "PREFIX").replace("> .", ">")


def triples_of(turtle):
    """The prefixes and the last full stop are added."""
    quads = pyoxigraph.parse(f"{PREFIXES}{turtle.removesuffix('.')} .", pyoxigraph.RdfFormat.TURTLE)
    return [tuple(map(str, quad.triple)) for quad in quads]


def compiled(turtle):
    return compile_ontology(triples_of(turtle))


def short(text):
    """Local names for IRIs, and lexical forms for literals."""
    return re.sub(r"<[^<>]*[#/]([^<>#/]*)>", r"\1", re.sub(r'^"(.*)"[^"]*$', r"\1", text))


def graph_of(turtle):
    return rdflib.Graph().parse(data=f"{PREFIXES}{turtle.removesuffix('.')} ." if turtle else PREFIXES, format="turtle")


def some(role, filler):
    return restriction(role, "someValuesFrom", filler)


def restriction(role, kind, filler):
    return f"[ owl:onProperty {role} ; owl:{kind} {filler} ]"
