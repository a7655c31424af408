"""The audit's reading of the store: queries under the ontology, and batches of look-ups of stored triples."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

from sparql_abduct.evidence import surveys
from sparql_abduct.evidence.odds import words_of
from sparql_abduct.evidence.peers import telling
from sparql_abduct.evidence.surveys import Survey, Surveyor
from sparql_abduct.logic.rules import Role, inverse
from sparql_abduct.logic.terms import TYPE, Term, can_be_named
from sparql_abduct.questions.answering.answers import certain_rows
from sparql_abduct.questions.audit.audited_query import AuditedQuery
from sparql_abduct.questions.audit.rounds import Postponed, in_rounds
from sparql_abduct.questions.audit.sharing import SharingReasoner
from sparql_abduct.reasoner.hierarchy import told_hierarchy
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.runtime.deadline import Deadline, OutOfTime
from sparql_abduct.sparql.text.pattern_text import union

T = TypeVar("T")
U = TypeVar("U")

_INDIVIDUALS_A_SURVEY = 250
# For each individual of a survey. It bounds the work on hubs.
_LINKS_READ = 200


@dataclass
class Profile:
    """What is stored of an individual: its classes, and for each of its roles the number of values and one of them."""

    individual: Term
    classes: frozenset[Term] = frozenset()
    degrees: dict[Role, int] = field(default_factory=dict)
    values: dict[Role, Term] = field(default_factory=dict)

    @cached_property
    def features(self) -> frozenset[str]:
        """Its roles, and the words of its name."""
        return frozenset([*self.degrees, *words_of(self.individual)])


class Lookups:
    """The sender of one audit's requests.

    Only `now` and `completed` wait for the store. The others note what they miss, and raise Postponed.
    """

    def __init__(self, reasoner: Reasoner, query: AuditedQuery, deadline: Deadline) -> None:
        self.reasoner = reasoner
        self._answerer = SharingReasoner(reasoner)
        self.hierarchy = told_hierarchy(reasoner.tbox)
        self.query = query
        self.deadline = deadline
        beside = reasoner.tbox if reasoner.ontology.facts else None
        self._surveyor = Surveyor(reasoner.store, query.graphs, deadline, None, beside)
        self._number = query.new_variable()
        self._replies: dict[str, list[dict[str, Term]]] = {}
        self._wanted_queries: dict[str, None] = {}
        self._profiles: dict[Term, Profile] = {}
        self._wanted_profiles: dict[Term, None] = {}

    def now(self, head: str, pattern: str, tail: str = "") -> list[dict[str, Term]]:
        """The certain answers of a query, with the prefixes and the graphs of the audited one."""
        text = f"{self.query.prologue}SELECT {head} {self.query.dataset} WHERE {{ {pattern} }} {tail}"
        try:
            return certain_rows(self._answerer, text, self.deadline)
        except OutOfTime:
            # What a stopped query still wanted would weigh on the next.
            self._answerer = SharingReasoner(self.reasoner)
            raise

    def completed(self, task: Callable[[], T]) -> T:
        """The result of one task, which is run until it misses nothing."""
        return in_rounds(lambda _: task(), [None], self.fetch)[0]

    def together(self, first: Callable[[], T], second: Callable[[], U]) -> tuple[T, U]:
        """The results of two tasks, so that what both miss travels in one request."""
        try:
            one = first()
        except Postponed:
            second()
            raise
        return one, second()

    def answers(self, subqueries: Sequence[str]) -> list[dict[str, Term]]:
        """The certain answers of some subqueries together."""
        if missing := [each for each in subqueries if each not in self._replies]:
            self._wanted_queries |= dict.fromkeys(missing)
            raise Postponed
        return [row for each in subqueries for row in self._replies[each]]

    def surveyed(self, asked: Iterable[Survey]) -> list[list[dict[str, Term]]]:
        """The stored rows of each survey."""
        misses = self._surveyor.misses
        replies: list[list[dict[str, Term]]] = [self._surveyor.read(survey) for survey in asked]
        if self._surveyor.misses > misses:
            raise Postponed
        return replies

    def classes(self, individuals: Sequence[Term]) -> dict[Term, frozenset[Term]]:
        """The stored classes of each of the individuals. They cost less than profiles."""
        found: dict[Term, frozenset[Term]] = dict.fromkeys(individuals, frozenset())
        for rows in self.surveyed(map(_classes_survey, batches(list(filter(can_be_named, individuals))))):
            for row in rows:
                found[row["x"]] |= telling([row["z"]])
        return found

    def profiles(self, individuals: Iterable[Term]) -> dict[Term, Profile]:
        """The profiles of those among the individuals that a request can name."""
        named = list(filter(can_be_named, individuals))
        if missing := [each for each in named if each not in self._profiles]:
            self._wanted_profiles |= dict.fromkeys(missing)
            raise Postponed
        return {each: self._profiles[each] for each in named}

    def fetch(self) -> None:
        """Sends all that was missed: one request for the stored triples, and one query under the ontology."""
        self.deadline.check()
        individuals, self._wanted_profiles = list(self._wanted_profiles), {}
        queries, self._wanted_queries = list(self._wanted_queries), {}
        asked = [_profile_surveys(some) for some in batches(individuals)]
        self._surveyor.send(survey for some in asked for survey in some)
        self._profiles |= {each: Profile(each) for each in individuals}
        for some in asked:
            self._note_profiles(*map(self._surveyor.rows, some))
        if queries:
            numbered = union(f"{{ {each} }} BIND({at} AS {self._number})" for at, each in enumerate(queries))
            rows = defaultdict(list)
            for row in self.now("*", numbered):
                rows[surveys.number_in(row.pop(self._number[1:]))].append(row)
            self._replies |= {each: rows[at] for at, each in enumerate(queries)}

    def _note_profiles(self, *replies: Sequence[Mapping[str, Term]]) -> None:
        classes, outgoing, incoming = ([row for row in rows if "z" in row] for rows in replies)
        for row in classes:
            self._profiles[row["x"]].classes |= telling([row["z"]])
        links = [*((row, row["z"]) for row in outgoing), *((row, inverse(row["z"])) for row in incoming)]
        for row, role in links:
            profile = self._profiles[row["x"]]
            profile.degrees[role] = profile.degrees.get(role, 0) + surveys.number_in(row["w"])
            profile.values[role] = row["y"]


def batches(individuals: Sequence[Term]) -> list[Sequence[Term]]:
    """The individuals in lists of a size that suits one survey."""
    starts = range(0, len(individuals), _INDIVIDUALS_A_SURVEY)
    return [individuals[start : start + _INDIVIDUALS_A_SURVEY] for start in starts]


def _profile_surveys(individuals: Sequence[Term]) -> list[Survey]:
    these, most = surveys.these(individuals), _LINKS_READ * _INDIVIDUALS_A_SURVEY
    links = (
        f"SELECT ?x ?z ?end {{ {these} {link} FILTER(?z != {TYPE}) }} LIMIT {most}"
        for link in ("?x ?z ?end", "?end ?z ?x")
    )
    counted = (f"SELECT ?x ?z (SAMPLE(?end) AS ?y) (COUNT(*) AS ?w) {{ {each} }} GROUP BY ?x ?z" for each in links)
    return [_classes_survey(individuals), *map(Survey, counted)]


def _classes_survey(individuals: Sequence[Term]) -> Survey:
    return Survey(f"SELECT ?x ?z {{ {surveys.these(individuals)} ?x a ?z }}")
