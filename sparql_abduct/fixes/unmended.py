"""The candidates that have no fix: the query may be right, and what it asks about absent or not loaded."""

from collections.abc import Collection, Iterator

from sparql_abduct.evidence.names.known_iris import KnownIris
from sparql_abduct.evidence.names.local_names import namespace_of
from sparql_abduct.evidence.names.word_overlap import are_opposites, has_words_of, likeness, overlap
from sparql_abduct.fixes.candidates import Candidate, Signal
from sparql_abduct.fixes.case import Case
from sparql_abduct.fixes.lack import what_is_lacking
from sparql_abduct.fixes.situation import Situation
from sparql_abduct.logic.rules import property_of
from sparql_abduct.logic.terms import OWL, RDF, RDFS, STANDARD_PREFIXES, TYPE, Term, can_be_named
from sparql_abduct.reasoner.hierarchy import told_hierarchy
from sparql_abduct.results.prose import listed
from sparql_abduct.sparql.text.term_syntax import STAND_IN_BASE
from sparql_abduct.store.summary import Summary

# No answer was named, so nobody has vouched that there is one.
NO_TUPLE = Signal("no-expected-answer", 0.7)
# The store has no class or property from the namespace of any of the query's.
FOREIGN_VOCABULARY = Signal("vocabulary-not-loaded", 2.5)
# The ontology declares every class and property of the query, and the data uses none of them.
UNUSED_VOCABULARY = Signal("vocabulary-unused", 1)
# No axiom is loaded, and the query asks about one, or about an unused class of a vocabulary that the data uses.
NO_AXIOMS = Signal("ontology-not-loaded", 2.5)
# The query asks for a class whose members only RDFS entailment supplies.
RDFS_CLASS = Signal("class-of-rdfs-entailment", 5)

# Names that share so many of their words, or of which one is the other's initials, are of classes side by side.
_SIBLINGS = 0.6
_OF_AXIOMS = {f"<{RDFS}{name}>" for name in ("subClassOf", "subPropertyOf", "domain", "range", "Class")} | {
    f"<{OWL}{name}>" for name in ("Class", "ObjectProperty", "DatatypeProperty", "equivalentClass", "inverseOf")
}
_MEMBERS_BY_RDFS = {
    f"<{RDFS}Resource>": ("every term", "{ ?x ?p ?o } UNION { ?s ?p ?x }"),
    f"<{RDF}Property>": ("every predicate", "?s ?x ?o"),
}


def unmended(situation: Situation) -> Iterator[Candidate]:
    """The account that the data has no such thing, against which all others are measured, and its sharper forms."""
    case, summary = situation.case, situation.decision.reasoner.summary(situation.decision.observation.graphs)
    yield Candidate(
        "data", what_is_lacking(situation.known, situation.report.findings), (NO_TUPLE.of(not case.answer),)
    )
    failed = [step.span for step in situation.known.trace if not step.matches]
    for name in dict.fromkeys(link.end for link in case.links if link.is_typing and link.triple.span in failed):
        # Data that states the class has its reasons to leave it out here.
        if (members := _MEMBERS_BY_RDFS.get(name)) and not (summary and name in summary.classes):
            what, pattern = members
            sentence = (
                f"No triple says `a {case.name(name)}`. Only RDFS entailment gives {what} that class, and reasoning "
                f"here leaves that out. To list them, run `SELECT DISTINCT ?x {{ {pattern} }}`."
            )
            yield Candidate("reasoning", sentence, (RDFS_CLASS.of(),))
    # Only a summary can tell that the store has nothing of a kind.
    if summary:
        yield from _data_not_loaded(situation, summary)
        yield from _ontology_not_loaded(situation, summary)


def _data_not_loaded(situation: Situation, summary: Summary) -> Iterator[Candidate]:
    """The store has nothing in the query's vocabulary."""
    reasoner = situation.decision.reasoner
    of_no_vocabulary = {*STANDARD_PREFIXES.values(), STAND_IN_BASE}
    names = [name for name in _names_in(situation.case) if namespace_of(name) not in of_no_vocabulary]
    used = {*summary.classes, *summary.properties, *(term for fact in reasoner.ontology.facts for term in fact)}
    if not names or not used.isdisjoint(names):
        return
    known, spaces = KnownIris(reasoner), list(dict.fromkeys(map(namespace_of, names)))
    if all(name in known for name in names):
        classes, roles = told_hierarchy(reasoner.tbox), reasoner.tbox.roles
        below = (each for name in names for each in (*classes.subclasses(name), *map(property_of, roles.subs(name))))
        if names[1:] and used.isdisjoint(below):
            sentence = f"The ontology declares {listed(names)}, but the data uses none of them."
            yield Candidate("data", f"{sentence} That data may not have been loaded.", (UNUSED_VOCABULARY.of(),))
    elif not _has_tuple(situation) and set(map(namespace_of, filter(can_be_named, used))).isdisjoint(spaces):
        sentence = f"The store has no class or property from {listed([f'`{space}`' for space in spaces], 'or')}."
        advice = "Either that data is not loaded, or the query is meant for another store."
        yield Candidate("data", f"{sentence} {advice}", (FOREIGN_VOCABULARY.of(),))


def _has_tuple(situation: Situation) -> bool:
    """Whether the store has an individual of the tuple, and so is the right one."""
    individuals = filter(can_be_named, situation.case.answer.values())
    return any(term not in situation.known.strangers for term in individuals)


def _ontology_not_loaded(situation: Situation, summary: Summary) -> Iterator[Candidate]:
    """There is no axiom at all, and the query counts on some."""
    case, ontology = situation.case, situation.decision.reasoner.ontology
    used = {*summary.classes, *summary.properties}
    if ontology.axioms or ontology.classes or not used.isdisjoint(_OF_AXIOMS):
        return
    advice = "No ontology is loaded. Load it too, with --ontology."
    described = [link.start for link in case.links if link.start in used]
    if described or not _OF_AXIOMS.isdisjoint(_names_in(case)):
        subject = (
            f"The data uses {described[0]}, but says nothing about it." if described else "The query asks about axioms."
        )
        yield Candidate("ontology", f"{subject} {advice}", (NO_AXIOMS.of(),))
    # A vocabulary with a namespace of its own is published somewhere, with the classes above those in use.
    of_individuals = {namespace_of(term) for term in case.answer.values() if can_be_named(term)}
    vocabularies = set(map(namespace_of, summary.classes)) - of_individuals
    for link in case.links:
        is_unused = link.is_typing and can_be_named(link.end) and link.end not in used
        is_published = is_unused and of_individuals and namespace_of(link.end) in vocabularies
        if is_published and _may_be_superclass(link.end, summary.classes):
            sentence = f"Nothing is stated to be a {link.end}. It may be a superclass of the classes in the data."
            yield Candidate("ontology", f"{sentence} {advice}", (NO_AXIOMS.of(),))
            return


def _may_be_superclass(name: Term, classes: Collection[Term]) -> bool:
    """Whether the name is no stored class's opposite, and is a part of one's name or else like none."""
    if any(are_opposites(name, each) for each in classes):
        return False
    alike = (overlap(name, each) >= _SIBLINGS or likeness(each, name) >= _SIBLINGS for each in classes)
    return any(has_words_of(each, name) for each in classes) or not any(alike)


def _names_in(case: Case) -> list[Term]:
    """The classes and properties that the query needs."""
    names = (link.end if link.is_typing else link.predicate.value for link in case.links)
    return [name for name in dict.fromkeys(names) if can_be_named(name) and name != TYPE]
