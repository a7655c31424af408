"""A why-not question, with its terms resolved."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import pyoxigraph
import rdflib

from sparql_abduct.errors import InputError
from sparql_abduct.logic.terms import STANDARD_PREFIXES, Term
from sparql_abduct.options import Options, read_options
from sparql_abduct.runtime.suggestions import suggestion
from sparql_abduct.sparql.conjunctive.model import Observation
from sparql_abduct.sparql.conjunctive.templates import is_triple, tuples_for
from sparql_abduct.sparql.text.parser import parse_valid_query
from sparql_abduct.sparql.text.pasted import with_plain_characters
from sparql_abduct.sparql.text.syntax import Query, terms_of
from sparql_abduct.sparql.text.term_syntax import STAND_IN_BASE, read_term, shorten
from sparql_abduct.sparql.text.well_known import WELL_KNOWN_PREFIXES

_SORTS = ("classes", "properties")
# What may be a label: it does not start as an IRI, a blank node or a variable does.
_BARE = re.compile(r"""(?![<?:]|_:|\w+://)[^\ud800-\udfff]{1,1000}""")


@dataclass(frozen=True)
class Question:
    """The query, the tuple that was expected of it, and the options."""

    query: Query
    answer: Mapping[str, Term]
    options: Options
    # The query's prefixes, and then the ontology's.
    prefixes: Mapping[str, str]
    # The expected terms that were given as text, which a corrected PREFIX line reads anew.
    written: Mapping[str, str]
    # Why each expected text that is no term cannot be read as one. `answer` has it as a string, to be looked up.
    unreadable: Mapping[str, str] = field(default_factory=dict)
    # The guesses that were made in reading the question.
    remarks: tuple[str, ...] = ()
    # The names that no suggested fact may use: those of axioms, and of the query's class expressions.
    never_assumed: frozenset[Term] = frozenset()

    @classmethod
    def read(
        cls, text: str, answer: Mapping[str, object] | None, options: Mapping[str, object], known: Mapping[str, str]
    ) -> "Question":
        """Parses the query, and checks the tuple and the options. `known` has the ontology's and data's prefixes."""
        checked = read_options(options)
        if answer is not None and not isinstance(answer, Mapping):
            raise InputError('The answer must map variables to terms, such as {"x": ":mary"}.')
        query = parse_valid_query(text, known, STAND_IN_BASE)
        given = {str(name).lstrip("?$"): value for name, value in (answer or {}).items()}
        written = {name: _as_typed(value) for name, value in given.items() if type(value) is str}
        # geo: is a scheme of IRIs as well.
        used = {text.partition(":")[0] for text in written.values() if ":" in text} - {"geo"}
        well_known = {prefix: iri for prefix, iri in WELL_KNOWN_PREFIXES.items() if prefix in used}
        prefixes = {**well_known, **STANDARD_PREFIXES, **known, **query.prefixes}
        expected, unreadable = {}, {}
        for name, value in (given | written).items():
            try:
                expected[name] = _read_value(value, prefixes)
            except InputError as error:
                if name not in written or not _BARE.fullmatch(written[name]):
                    raise
                expected[name], unreadable[name] = str(pyoxigraph.Literal(written[name])), str(error)
        return cls(query, expected, checked, prefixes, written, unreadable)

    def per_tuple(self) -> list["Question"]:
        """The question itself, or for an expected triple, one for each pattern of the template that could give it."""
        if not is_triple(self.query, self.answer):
            return [self]
        return [replace(self, answer=row, written={}) for row in tuples_for(self.query, self.answer)]

    def max_size(self, observation: Observation) -> float:
        return self.options.max_size or observation.patterns + 2

    @property
    def entries_wanted(self) -> float:
        return math.inf if self.options.limit == math.inf else self.options.offset + self.options.limit

    @property
    def individuals(self) -> list[Term]:
        """The individuals of the expected tuple and of the domain."""
        return [*self.answer.values(), *self.terms(self.options.domain or ())]

    def renamed(self, names: Mapping[Term, Term]) -> "Question":
        """The same question, with other names for its individuals."""
        if not names:
            return self
        domain = self.options.domain and tuple(
            sorted(names.get(term, term) for term in self.terms(self.options.domain))
        )
        answer = {variable: names.get(term, term) for variable, term in self.answer.items()}
        return replace(self, answer=answer, options=replace(self.options, domain=domain))

    def terms(self, written: Iterable[str]) -> set[Term]:
        return {read_term(text, self.prefixes) for text in written if text not in _SORTS}

    @cached_property
    def _listed(self) -> tuple[set[Term], set[Term]]:
        return self.terms(self.options.abducible or ()), self.terms(self.options.exclude)

    def allows(self, sort: str) -> Callable[[Term], bool]:
        """Whether a name of this sort, classes or properties, is abducible."""
        options, (included, excluded) = self.options, self._listed
        excluded = excluded | self.never_assumed
        is_whole_sort = options.abducible is None or sort in options.abducible
        return lambda name: (is_whole_sort or name in included) and sort not in options.exclude and name not in excluded

    def warnings(self, *known: Collection[Term]) -> list[str]:
        return [
            *self.remarks,
            *self._of_missing_answer(),
            *self._of_relative_iris(),
            *self._of_unknown_abducibles(known),
        ]

    def _of_missing_answer(self) -> list[str]:
        if self.answer or not self.query.variables:
            return []
        return [
            "No expected answer was given, so the question is whether the query has any row at all."
            f" To ask about one row, give an answer for ?{self.query.variables[0]}."
        ]

    def _of_relative_iris(self) -> list[str]:
        if not any(term.startswith(f"<{STAND_IN_BASE}") for term in terms_of(self.query.body)):
            return []
        return [f"The query has relative IRIs and no BASE, so they were read under <{STAND_IN_BASE}>."]

    def _of_unknown_abducibles(self, known: Sequence[Collection[Term]]) -> list[str]:
        """Warns of each listed abducible that nothing knows, which is most likely a slip."""
        unknown = sorted(name for names in self._listed for name in names if not any(name in some for some in known))
        valid = [shorten(name, self.prefixes) for some in known for name in some] if unknown else []
        names = [shorten(name, self.prefixes) for name in unknown[:5]]
        return [f"{name} is in neither the ontology nor the query.{suggestion(name, valid)}" for name in names]


def _as_typed(text: str) -> str:
    text = text.strip()
    return text if text[:1].isalnum() else with_plain_characters(text)


def _read_value(value: object, prefixes: Mapping[str, str]) -> Term:
    if isinstance(value, bool | int | float):
        value = str(value).lower()
    elif isinstance(value, rdflib.URIRef):
        value = f"<{value}>"
    elif isinstance(value, rdflib.Literal | rdflib.BNode):
        value = value.n3()
    if not isinstance(value, str):
        raise InputError(f'An expected term must be text, such as ":mary", not {type(value).__name__}.')
    return read_term(value, prefixes)
