"""The sources of reformulation axioms: the knowledge base's own ontology, or a document of the user's."""

from __future__ import annotations

import os

import pyoxigraph
import rdflib

from sparql_abduct.errors import InputError
from sparql_abduct.files.oxigraph_terms import term_of
from sparql_abduct.files.rdf import Source, read_document
from sparql_abduct.owl.compile import compile_ontology
from sparql_abduct.owl.ontology import Ontology
from sparql_abduct.questions.exploration.hierarchy import Hierarchy
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.runtime.caches import kept_by_owner
from sparql_abduct.runtime.deadline import Deadline


@kept_by_owner
def hierarchy_of(reasoner: Reasoner, deadline: Deadline) -> Hierarchy:
    """The hierarchy that the reasoner's own ontology entails."""
    return Hierarchy(reasoner.tbox, deadline)


def chosen_axioms(source: Source | None, text: str | None) -> Ontology | None:
    """The axioms of a file or graph, or of Turtle text. Imports are not followed."""
    if source is not None and text is not None:
        raise InputError("Both axioms and axioms_text are given. Give one of the two.")
    if source is not None:
        if not isinstance(source, str | os.PathLike | rdflib.Graph):
            raise InputError("The option axioms must be a path or an rdflib graph.")
        return compile_ontology(read_document(source).triples)
    if text is None:
        return None
    if not isinstance(text, str):
        raise InputError("The axioms must be text in Turtle.")
    try:
        quads = list(pyoxigraph.parse(text, pyoxigraph.RdfFormat.TURTLE))
    except (SyntaxError, ValueError) as error:
        raise InputError(
            f"The axioms are not Turtle: {error}. Send the text itself, with its @prefix lines, and not a file's name."
        ) from None
    return compile_ontology((str(quad.subject), str(quad.predicate), term_of(quad.object)) for quad in quads)
