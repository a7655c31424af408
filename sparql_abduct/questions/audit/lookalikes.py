"""Lookalikes: the individuals that resemble the answers. They stand in where the rest of a query finds nobody.

One is in a class that some answer is stored in, or it has no class and shares a property with an answer.
Without any answer, the ontology says what is expected, and any individual without a class will do.
"""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property

from sparql_abduct.evidence.surveys import Survey
from sparql_abduct.logic.rules import Role, edge
from sparql_abduct.logic.terms import OWL, THING, TYPE, Term, can_be_named, is_variable
from sparql_abduct.questions.audit.lookups import Lookups
from sparql_abduct.questions.audit.parts import QueryPart
from sparql_abduct.sparql.text.pattern_text import union, values_clauses

_MOST_CLASSES = 64
_MOST_ROLES = 64
_MOST_INDIVIDUALS = 10_000
_ANY_LINK = ("?x ?link ?any", f"?any ?link ?x FILTER(?link != {TYPE})")
# Virtuoso overflows its stack on the same with NOT EXISTS.
_HAS_NO_CLASS = f"OPTIONAL {{ ?x a ?c FILTER(?c NOT IN ({THING}, <{OWL}NamedIndividual>)) }} FILTER(!BOUND(?c))"


class Lookalikes:
    """The writer of the patterns that find lookalikes."""

    def __init__(self, answers: Mapping[Term, Collection[Term]], lookups: Lookups) -> None:
        """Starts from a sample of the answers, each with its stored classes."""
        self._lookups = lookups
        self._root = lookups.query.root
        self._answers = list(answers)
        # The commonest first.
        self.classes = _commonest(list(map(sorted, answers.values())))
        # Whether there were more classes, properties or unclassified individuals than were used.
        self.is_cut = False

    def pattern(self, part: QueryPart) -> str | None:
        """The pattern for the lookalikes that may fail a part, or None if there are none."""
        hierarchy, asked = self._lookups.hierarchy, part.head.class_of(self._root)
        classes = self.classes if self._answers else self._expected_classes(part)
        classes = [name for name in classes if asked not in hierarchy.superclasses(name)]
        self.is_cut |= len(classes) > _MOST_CLASSES
        alternatives = [*(f"{self._root} a {name}" for name in classes[:_MOST_CLASSES]), *self.unclassified]
        if not self._answers and part.link and not asked:
            _, role, far = part.link
            alternatives.append(_link(self._root, role, "[]"))
            if not classes and is_variable(far) and len(part.clauses) == 1:
                # Nothing has the property, and the ontology does not say what would.
                alternatives += self._stored(["?x a ?class"], "")
        return union(alternatives) if alternatives else None

    def _expected_classes(self, part: QueryPart) -> list[Term]:
        """With no answer to go by, the narrowest classes that the ontology says one would have."""
        hierarchy = self._lookups.hierarchy
        if not part.link:
            return []
        _, role, far = part.link
        above = {*(hierarchy.superclasses(far) if role == TYPE else hierarchy.domains(role))}
        above -= {THING, *(hierarchy.equivalent_classes(far) if role == TYPE else ())}
        wider = {
            each for name in above for each in hierarchy.superclasses(name) - {*hierarchy.equivalent_classes(name)}
        }
        return sorted(above - wider)

    @cached_property
    def unclassified(self) -> list[str]:
        """Subqueries that list the lookalikes that have no class."""
        profiles = self._lookups.completed(lambda: self._lookups.profiles(self._answers))
        roles = _commonest([sorted(each.degrees) for each in profiles.values()])
        if self._answers and not roles:
            return []
        self.is_cut |= len(roles) > _MOST_ROLES
        links = [_link("?x", role, "?any") for role in roles[:_MOST_ROLES]] or _ANY_LINK
        return self._stored(links, _HAS_NO_CLASS)

    def _stored(self, patterns: Sequence[str], test: str) -> list[str]:
        """Subqueries that list the individuals ?x of the data that match one of the patterns, and pass the test."""
        holders = f"{{ SELECT DISTINCT ?x {{ {union(patterns)} }} }} FILTER(isIRI(?x)) {test}"
        survey = Survey(f"SELECT ?x {{ {holders} }} LIMIT {_MOST_INDIVIDUALS}")
        [rows] = self._lookups.completed(lambda: self._lookups.surveyed([survey]))
        self.is_cut |= len(rows) >= _MOST_INDIVIDUALS
        ontology, given = self._lookups.reasoner.ontology, self._lookups.reasoner.ontology_facts
        found = {row["x"] for row in rows if "x" in row and can_be_named(row["x"]) and not given.types(row["x"])}
        names = ontology.classes, ontology.object_properties, ontology.data_properties
        tables = values_clauses(self._root, sorted(found.difference(*names)))
        # Virtuoso gives no row at all for a UNION with a bare VALUES in it.
        return [f"{{ SELECT DISTINCT {self._root} {{ {table} }} }}" for table in tables]


def _commonest(groups: Sequence[Sequence[str]]) -> list[str]:
    return [name for name, _ in Counter(name for group in groups for name in group).most_common()]


def _link(start: str, role: Role, end: str) -> str:
    return "{1} {0} {2}".format(*edge(role, start, end))
