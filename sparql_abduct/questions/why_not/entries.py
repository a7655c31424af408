"""The entries of a result: how many the search must find, and how its families become entries."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import chain, count, islice
from typing import Literal

from sparql_abduct.abduction.abducer import Batch, ResultLimit
from sparql_abduct.abduction.canonical_forms import column
from sparql_abduct.abduction.families import Family, interleaved
from sparql_abduct.abduction.minimality import AssumedFacts
from sparql_abduct.fixes.data.twins import Spelling
from sparql_abduct.logic.atoms import as_atom, as_triple
from sparql_abduct.logic.terms import THING, Atom, Term, Triple, is_blank
from sparql_abduct.options import Options
from sparql_abduct.owl.ontology import Ontology
from sparql_abduct.questions.why_not.question import Question
from sparql_abduct.reasoner.datalog.tbox import CompiledTBox
from sparql_abduct.reasoner.hierarchy import told_hierarchy
from sparql_abduct.reasoner.values.witness import describe
from sparql_abduct.results.identity import id_of
from sparql_abduct.results.model import Choice, Condition, Explanation
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.conjunctive.model import Observation

_SAMPLE = 5
# In order of likelihood, the search goes on until it has more than so many, however few are asked for.
_FAMILIES_RANKED = 10
_EXPLANATIONS_RANKED = 30
# So many entries are listed however late it is.
BETWEEN_CHECKS = 1_000


class Quota:
    """How many entries the search for one observation must find, and which of them count."""

    def __init__(self, question: Question, observation: Observation, tbox: CompiledTBox) -> None:
        self._question = question
        self._asked = observation.predicates
        self._tbox = tbox

    @cached_property
    def limit(self) -> ResultLimit:
        options = self._question.options

        def is_sought(family: Family) -> bool:
            return id_of(family_entry(family, is_whole=True)) == options.family

        only_smallest = options.minimal == "cardinality"
        wanted, sought = self._question.entries_wanted, is_sought if options.family else None
        if options.order == "size":
            return ResultLimit(wanted, options.group, only_smallest, sought)
        return ResultLimit(max(wanted, self.pool_size), options.group, only_smallest, sought, self.spelling.kept)

    @property
    def pool_size(self) -> float:
        """How many entries are ranked together."""
        options = self._question.options
        if options.limit == math.inf:
            return math.inf
        return _FAMILIES_RANKED if lists_families(options) else _EXPLANATIONS_RANKED

    @cached_property
    def spelling(self) -> Spelling:
        """The choice among twins. With `nontrivial`, a twin in the query's own words may have been dropped."""
        question = self._question
        dropped = self._asked if question.options.nontrivial else ()
        classes, properties = question.allows("classes"), question.allows("properties")
        return Spelling(
            told_hierarchy(self._tbox),
            lambda name: classes(name) and name not in dropped and name != THING,
            lambda name: properties(name) and name not in dropped,
            self._asked,
        )


def lists_families(options: Options) -> bool:
    """Whether the entries are families, and not single explanations."""
    return options.group and not options.family


def end_of_page(options: Options) -> int | None:
    """The position at which listing stops: one past the limit, which shows whether there are more."""
    return None if options.limit == math.inf else options.offset + int(options.limit) + 1


def entries_by_size(batches: Sequence[Batch], options: Options, deadline: Deadline) -> Iterator[Explanation]:
    """Lists the entries from the offset to the end of the page, smallest first."""
    entries: Iterator[Explanation]
    if lists_families(options):
        entries = (family_entry(family, batch.is_whole) for batch in batches for family in batch.families)
    else:
        entries = chain.from_iterable(_single_entries(batch.families) for batch in batches)
    for position, entry in enumerate(islice(entries, end_of_page(options)), 1):
        if position > options.offset:
            yield entry
        if position % BETWEEN_CHECKS == 0:
            deadline.check()


def _single_entries(families: Sequence[Family]) -> Iterator[Explanation]:
    """Lists the families' members. Different canonical forms come before many of one form."""
    conditions = {tests: conditions_of(tests) for tests in {family.conditions for family in families}}
    for family, facts in interleaved(families):
        yield Explanation(tuple(map(as_triple, facts)), conditions[family.conditions])


def family_entry(family: Family, is_whole: bool) -> Explanation:
    """The entry for a whole family, with a variable in each place in which its members differ."""
    choices: dict[str, Choice] = {}
    numbers = {kind: count(1) for kind in ("individual", "class", "property")}

    def place(kind: Literal["individual", "class", "property"], values: Sequence[Term]) -> Term:
        if len(values) == 1:
            return values[0]
        variable = f"?{kind}{next(numbers[kind])}"
        choices[variable] = Choice(kind, len(values), tuple(values[:_SAMPLE]))
        return variable

    columns = enumerate(zip(*family.rows, strict=True))
    names = {column(number): place("individual", list(dict.fromkeys(values))) for number, values in columns}
    facts = []
    for predicates, ends in zip(family.predicate_choices, family.ends, strict=True):
        predicate = place("class" if len(ends) == 1 else "property", predicates)
        facts.append(as_triple((predicate, *(names.get(end, end) for end in ends))))
    example = {variable: choice.sample[0] for variable, choice in choices.items()}
    is_exact = is_whole or not family.rows[0]
    return Explanation(
        tuple(facts), conditions_of(family.conditions), choices, example, count=family.size(), count_is_exact=is_exact
    )


def ground_facts(entry: Explanation) -> list[Atom]:
    """The entry's facts, with its example for each choice and each value still to choose."""
    values = dict(entry.example)
    for condition in entry.conditions:
        values.update(condition.example)
    return [as_atom((values.get(s, s), values.get(p, p), values.get(o, o))) for s, p, o in entry.facts]


def blank_values(facts: Sequence[Triple], ontology: Ontology, takes_values: Callable[[Term], bool]) -> tuple[Term, ...]:
    """The blank nodes that stand for literals. `takes_values` decides where the ontology does not say."""
    terms = [term for fact in facts for term in fact]
    return tuple(
        value
        for _, name, value in facts
        if is_blank(value) and terms.count(value) == 1 and name not in ontology.object_properties
        if name in ontology.data_properties or takes_values(name)
    )


def conditions_of(tests: tuple[Atom, ...]) -> tuple[Condition, ...]:
    if not tests:
        return ()
    return (Condition(describe(tests), AssumedFacts((), tests).example() or {}),)
