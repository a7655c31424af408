"""A graph as the generator sees it: its individuals by class, and their links in both directions."""

import gzip
import lzma
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import product
from pathlib import Path

import pyoxigraph

from sparql_abduct.logic.terms import OWL, RDF, RDFS, THING, TYPE, is_iri, is_literal, split_iri

Triple = tuple[str, str, str]
Links = dict[str, dict[str, list[str]]]

SUBCLASS = f"<{RDFS}subClassOf>"
_SAYING_NOTHING = (THING, f"<{OWL}NamedIndividual>")
# With fewer individuals than this, a graph is a vocabulary, and people ask about its classes and properties.
_FEW_INDIVIDUALS = 10


def read(path: Path) -> Iterator[Triple]:
    """The triples of a file of Turtle, N-Triples or RDF/XML, which may be compressed."""
    content = {".gz": gzip.decompress, ".xz": lzma.decompress}.get(path.suffix, bytes)(path.read_bytes())
    is_xml = {".rdf", ".owl"} & set(path.suffixes)
    syntax = pyoxigraph.RdfFormat.RDF_XML if is_xml else pyoxigraph.RdfFormat.TURTLE
    blanks: dict[str, str] = {}

    def term(node: object) -> str:
        """Blank nodes are numbered, since the parser names them at random."""
        text = str(node)
        return blanks.setdefault(text, f"_:{path.stem.partition('.')[0]}{len(blanks)}") if text[0] == "_" else text

    for quad in pyoxigraph.parse(content, syntax, base_iri="http://example.org/", lenient=True):
        yield term(quad.subject), str(quad.predicate), term(quad.object)


def as_text(triples: Iterable[Triple]) -> str:
    return "".join(f"{subject} {link} {value} .\n" for subject, link, value in triples)


def is_built_in(name: str) -> bool:
    return name[1:].startswith((RDF, RDFS, OWL))


class Graph:
    """Triples of data, and those of an ontology that is kept apart. Everything keeps the order of the triples."""

    def __init__(self, triples: Iterable[Triple], ontology: Iterable[Triple] = ()) -> None:
        self.triples = dict.fromkeys(triples)
        self.ontology = dict.fromkeys(ontology)
        self.classes: dict[str, list[str]] = defaultdict(list)
        self.outgoing: Links = defaultdict(dict)
        self.incoming: Links = defaultdict(dict)
        self.pairs: dict[str, list[tuple[str, str]]] = defaultdict(list)
        for subject, link, value in self.triples:
            if not is_iri(subject) or not (is_iri(value) or is_literal(value)) or value in _SAYING_NOTHING:
                continue
            if link == TYPE:
                self.classes[subject].append(value)
                continue
            self.pairs[link].append((subject, value))
            self.outgoing[subject].setdefault(link, []).append(value)
            if is_iri(value):
                self.incoming[value].setdefault(link, []).append(subject)
        self.members = self._members()

    def _members(self) -> dict[str | None, list[str]]:
        """The linked individuals of each class. Those that have no class are under None."""
        linked = list(self.outgoing | self.incoming)
        typed_or_subjects = [each for each in linked if each in self.outgoing or each in self.classes]
        individuals = [each for each in typed_or_subjects if not self._is_vocabulary(each)]
        members: dict[str | None, list[str]] = {}
        for each in individuals if len(individuals) >= _FEW_INDIVIDUALS else typed_or_subjects:
            for name in self.classes.get(each) or [None]:
                members.setdefault(name, []).append(each)
        return members

    def _is_vocabulary(self, term: str) -> bool:
        return any(map(is_built_in, self.classes.get(term, ()))) or SUBCLASS in self.outgoing.get(term, ())

    @cached_property
    def terms(self) -> set[str]:
        return {term for triple in self.triples | self.ontology for term in triple}

    @cached_property
    def axioms(self) -> list[Triple]:
        """The axioms between two names, from the ontology or else from the data."""
        triples = self.ontology or self.triples
        return [each for each in triples if is_built_in(each[1]) and is_iri(each[0]) and is_iri(each[2])]

    @cached_property
    def parents(self) -> dict[str, list[str]]:
        parents = defaultdict(list)
        for child, link, parent in self.axioms:
            if link == SUBCLASS:
                parents[child].append(parent)
        return parents

    @cached_property
    def namespace(self) -> str:
        """The namespace of most of the properties."""
        spaces = [split_iri(link)[0] for link in self.pairs]
        return max(dict.fromkeys(spaces), key=spaces.count)

    def distance(self, start: str, end: str) -> int:
        """The fewest links, in either direction, from one class to another that it is connected with."""
        reached, steps = {start}, 0
        while end not in reached:
            reached |= {other for name in reached for other in self._neighbours[name]}
            steps += 1
        return steps

    @cached_property
    def _neighbours(self) -> dict[str, set[str]]:
        """The classes whose members are linked to those of each class. An individual without one stands for itself."""
        neighbours = defaultdict(set)
        for pair in (pair for pairs in self.pairs.values() for pair in pairs if is_iri(pair[1])):
            for one, other in product(*(self.classes.get(each) or [each] for each in pair)):
                neighbours[one].add(other)
                neighbours[other].add(one)
        return neighbours

    def label(self, individual: str) -> str | None:
        """A literal by which people would call the individual."""
        for link, values in self.outgoing[individual].items():
            if link.lower().endswith(("label>", "name>", "title>")) and is_literal(values[0]):
                return values[0]
        return None
