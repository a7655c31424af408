"""The classes and properties to try where a query has a variable in their place."""

from collections.abc import Collection, Mapping, Sequence
from functools import cache
from itertools import compress

from sparql_abduct.evidence import samples
from sparql_abduct.evidence.samples import NameSample, NameSort
from sparql_abduct.logic.atoms import predicate_of, variables_of
from sparql_abduct.logic.terms import TYPE, Argument, Atom, Term, can_be_named, is_iri, is_literal
from sparql_abduct.questions.why_not.value_samples import Sampler, way_to_a_term
from sparql_abduct.reasoner.hierarchy import told_hierarchy
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.reasoner.schema.classification import RELATIONS
from sparql_abduct.reasoner.values.evaluate import passing
from sparql_abduct.results.model import Incompleteness
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.conjunctive.flattening import OpenPlace
from sparql_abduct.sparql.conjunctive.formulas import as_test, extensions_in, variables_in
from sparql_abduct.sparql.conjunctive.model import Conjunction, Observation
from sparql_abduct.sparql.conjunctive.symbolic_solutions import SymbolicTriple
from sparql_abduct.sparql.text import syntax
from sparql_abduct.sparql.text.syntax import Query

_MOST_INDIVIDUALS = 48
_MOST_NAMES = 48
# A pattern that must be absent needs all of its names, and costs no search for explanations.
_MOST_NAMES_ABSENT = 400


class OpenNames:
    """The classes or properties to try for the variable in `?x a ?c` or `?x ?p ?o`.

    They come from a sample of the data, the ontology, the summary and the question's individuals.
    """

    def __init__(self, reasoner: Reasoner, deadline: Deadline, sample: Sampler) -> None:
        self._sample = sample
        self._reasoner = reasoner
        self._read = cache(lambda sample: sample.read(reasoner.store, deadline))
        self.incomplete: dict[Incompleteness, None] = {}

    def of(self, sort: NameSort, query: Query, answer: Mapping[str, Term]) -> list[Term]:
        reasoner, ontology = self._reasoner, self._reasoner.ontology
        sample = self._sample_for(sort, query)
        found, is_whole = self._read(sample)
        names: list[Collection[Term]] = [found]
        names += [ontology.classes] if sort == "classes" else [ontology.object_properties, ontology.data_properties]
        if not is_whole:
            if own := _individuals_of(query, answer):
                names.append(self._read(sample._replace(around=own))[0])
            summary = None if sample.with_named_graphs else reasoner.summary(_graphs_of(query))
            if summary:
                names.append(summary.classes if sort == "classes" else summary.properties)
            if not (summary and reasoner.knows_every_change):
                self.incomplete[_not_all_tried(sort, summary.age if summary else None)] = None
        return sorted(filter(is_iri, set[Term]().union(*names)))

    def narrowed(self, query: Query, place: OpenPlace, known: Sequence[Term]) -> Sequence[Term]:
        """The names to try in one place, where the known ones are too many. Those in the data there come first."""
        _, predicate, target = place.triple
        sort: NameSort = "classes" if predicate == TYPE else "properties"
        variable = target if predicate == TYPE else predicate
        most = _MOST_NAMES_ABSENT if place.is_absent else _MOST_NAMES
        names, are_all, is_read = self._allowed(query, variable, place, known)
        if are_all and len(names) <= most:
            return names
        # Whatever is in one of the classes is in one of the widest, if nothing else tells them apart.
        widest = self._widest(names) if sort == "classes" and not is_read else names
        if place.is_absent and are_all and len(widest) <= most:
            return widest
        allowed = set(names if are_all else self._passing(variable, place, known)[0])
        present = [name for name in self._present(query, sort, place) if name in allowed]
        # A name that the data has there is enough for a match, unless more is asked of it.
        spare = [] if present and not (is_read or place.is_absent) else widest
        self.incomplete[_only_some_tried(sort, is_absent=place.is_absent)] = None
        return list(dict.fromkeys([*present, *spare[: most // 3]]))[:most]

    def _allowed(
        self, query: Query, variable: Argument, place: OpenPlace, known: Sequence[Term]
    ) -> tuple[list[Term], bool, bool]:
        """The names that pass the variable's own tests and links, whether those are all, and whether more reads it."""
        names, is_read = self._passing(variable, place, known)
        is_read |= place.is_read_by_negation or any(variable in triple for triple in place.others)
        atoms = _atoms_of(place.others)
        links = [atom for atom in atoms if variable in variables_of([atom]) and predicate_of(atom) in RELATIONS]
        if not links:
            return names, True, is_read
        # No explanation adds an axiom, so only the names that have these links can match.
        rows, is_whole = self._sample(self._observation(query, links, variable), [variable])
        linked = {name for (name,) in rows}
        return [name for name in names if name in linked], is_whole, is_read

    def _passing(self, variable: Argument, place: OpenPlace, known: Sequence[Term]) -> tuple[list[Term], bool]:
        """The names that pass the tests of the variable alone, and whether it has other tests."""
        names, has_others = list(known), False
        for formula in (each for each in place.tests if variable in variables_in(each)):
            test = predicate_of(as_test(formula))
            if len(variables_in(formula)) > 1 or extensions_in(test):
                has_others = True
            else:
                names = list(compress(names, passing(test, [(name,) for name in names])))
        return names, has_others

    def _widest(self, names: Sequence[Term]) -> list[Term]:
        """The classes that lie strictly below none of the others."""
        hierarchy, given = told_hierarchy(self._reasoner.tbox), set(names)

        def is_below_another(name: Term) -> bool:
            return any(
                each in given and name not in hierarchy.superclasses(each) for each in hierarchy.superclasses(name)
            )

        return [name for name in names if not is_below_another(name)]

    def _present(self, query: Query, sort: NameSort, place: OpenPlace) -> list[Term]:
        """The names that the data has at the individuals which can stand in the place, and then those above them."""
        subject, _, target = place.triple
        ends = [subject] if sort == "classes" else [subject, target]
        around = [end for end in ends if isinstance(end, str) and not is_literal(end)]
        if not around and (way := way_to_a_term(subject, _atoms_of(place.others))):
            around = sorted({term for (term,) in self._sample(self._observation(query, way, subject), [subject]).rows})
        sample, named = self._sample_for(sort, query), tuple(filter(can_be_named, around))[:_MOST_INDIVIDUALS]
        stored = sorted(self._read(sample._replace(around=named))[0])
        if len(named) < len(around):
            stored += sorted(self._read(sample)[0].difference(stored))
        if sort == "properties":
            return stored
        given = self._reasoner.ontology_facts
        stored += sorted(name for individual in around for name in given.types(individual))
        hierarchy = told_hierarchy(self._reasoner.tbox)
        return list(dict.fromkeys([*stored, *(above for name in stored for above in hierarchy.superclasses(name))]))

    def _sample_for(self, sort: NameSort, query: Query) -> NameSample:
        graphs = _graphs_of(query)
        with_named_graphs = not graphs and any(isinstance(part, syntax.Graph) for part in syntax.walk(query.body))
        return NameSample(sort, graphs or self._reasoner.graphs, with_named_graphs)

    def _observation(self, query: Query, atoms: Sequence[Atom], variable: Argument) -> Observation:
        named = frozenset(each for each in variables_of(atoms) if each == variable)
        return Observation((Conjunction(tuple(atoms), named),), len(atoms), graphs=_graphs_of(query))


def _graphs_of(query: Query) -> tuple[str, ...]:
    return tuple(clause.graph.value[1:-1] for clause in query.dataset)


def _atoms_of(triples: Sequence[SymbolicTriple]) -> list[Atom]:
    """The triples that name their class or property."""
    atoms: list[Atom] = []
    for subject, predicate, target in triples:
        name = target if predicate == TYPE else predicate
        if isinstance(name, str) and is_iri(name):
            atoms.append((name, subject) if predicate == TYPE else (name, subject, target))
    return atoms


def _only_some_tried(sort: NameSort, *, is_absent: bool) -> Incompleteness:
    message = f"The query leaves more {sort} open than can be tried, so only some were, those in the data there first."
    doubt = " Since they are in a negated pattern, an explanation may bring in another that rules the tuple out."
    return Incompleteness("limit", message + doubt * is_absent)


def _individuals_of(query: Query, answer: Mapping[str, Term]) -> tuple[Term, ...]:
    ends = (node.value for triple in query.triples for node in (triple.subject, triple.object))
    return tuple(dict.fromkeys(filter(is_iri, (*answer.values(), *ends))))[:_MOST_INDIVIDUALS]


def _not_all_tried(sort: NameSort, summary_age: float | None) -> Incompleteness:
    if summary_age is None:
        rest = (
            "there is no summary to list those of the data. Only those of the ontology, of the question's individuals"
            f" and of {samples.MOST_TRIPLES:,} triples were tried."
        )
    else:
        rest = f"those of the data come from a summary that is {summary_age:.0f} s old. Newer ones may be missing."
    return Incompleteness("store", f"The query leaves its {sort} open, and {rest}")
