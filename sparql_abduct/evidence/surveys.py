"""The bounded samples from which likelihood is judged: peers, their links, and the paths beside those links.

A survey is a SELECT over ?x, ?y, ?z and ?w. Many go into one request. A `Population` says whom a survey is about.
"""

from bisect import bisect
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from heapq import nsmallest
from itertools import accumulate
from typing import NewType, ParamSpec, TypeAlias, TypeVar

from sparql_abduct.errors import AbductError
from sparql_abduct.evidence.groups import PeerGroup
from sparql_abduct.evidence.names.wikibase import ABOUT, BEST_RANK, PropertyForm, WikibaseIri, no_statement
from sparql_abduct.logic.rules import Role, inverse, is_inverse, property_of
from sparql_abduct.logic.terms import TYPE, Term, can_be_named
from sparql_abduct.reasoner.datalog.tbox import CompiledTBox
from sparql_abduct.reasoner.values.literals import literal_parts
from sparql_abduct.runtime.caches import CacheOwner, Recent, kept_by_owner
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.text.pattern_text import MOST_CHARACTERS, union, values_clause
from sparql_abduct.store.base import Store
from sparql_abduct.store.embedded import EmbeddedStore
from sparql_abduct.store.summary import Summary

T = TypeVar("T")
_Asked = ParamSpec("_Asked")

Survey = NewType("Survey", str)
# A pattern that binds ?x to a bounded number of individuals.
Population = NewType("Population", str)
# One or two roles in a row.
RolePath: TypeAlias = tuple[Role, ...]

# Counts stop here, and so do searches through a class. Both then cost the same on a store of any size.
MOST_COUNTED = 2_000
MOST_SEARCHED = 10_000
MOST_LINKS = 240
MOST_REACHED = 48
_MOST_MIXED = 1_000
_MOST_SURVEYS = 96
# The characters that it takes to join one more survey to a request.
_WRAPPING = 40
_MOST_KEPT = 2_048
_MOST_CLASSES_KEPT = 16

# Ways in which one or two links may join ?x and ?y, by the directions of their steps. These steps are read from their
# subjects, since an individual has few links of its own and may have millions that point to it.
_ONE_STEP = {">": "?x ?z ?y", "<": "?y ?z ?x"}
_TWO_STEPS = {">>": ("?x ?z ?m", "?m ?w ?y"), "><": ("?x ?z ?m", "?y ?w ?m"), "<<": ("?y ?w ?m", "?m ?z ?x")}

# ?z is the number of members that the class ?x has among the store's first.
FIRST_CLASSES = Survey(f"SELECT ?x (COUNT(*) AS ?z) {{ SELECT ?x {{ ?y a ?x }} LIMIT {MOST_SEARCHED} }} GROUP BY ?x")


class SurveyRows(list[dict[str, Term]], CacheOwner):
    """The reply to a survey. What is worked out from it lasts as long as the reply does, so nobody may change it."""


@kept_by_owner
def _general_replies(_summary: Summary) -> dict[Survey, SurveyRows]:
    return {}


@kept_by_owner
def _members_by_class(_summary: Summary) -> Recent[list[Term]]:
    return Recent(_MOST_CLASSES_KEPT)


class Surveyor:
    """The sender of one question's surveys, which are small sample queries. None is sent twice."""

    def __init__(
        self,
        store: Store,
        graphs: Sequence[str],
        deadline: Deadline,
        summary: Summary | None = None,
        beside: CompiledTBox | None = None,
    ) -> None:
        """Prepares to survey a store.

        Surveys of whole classes describe the data in small, as a summary does, and are kept as long as it is. The rows
        that the facts of the ontology `beside` the data give are added to each reply.
        """
        self.census = summary.census if summary else None
        self.misses = 0
        # The surveys that were read before they had a reply, each with whether it is general.
        self._wanted: dict[Survey, bool] = {}
        self._beside = beside
        self.store = store
        self._graphs = graphs
        self._deadline = deadline
        self._replies: dict[Survey, SurveyRows] = {}
        self._kept = {} if summary is None else _general_replies(summary)
        self._members = None if summary is None else _members_by_class(summary)

    def read(self, survey: Survey, *, is_general: bool = False) -> SurveyRows:
        """The reply to a survey. Without one yet, it is empty, and the survey travels with the next request.

        A general survey is about no individual of the question.
        """
        if (rows := self._replies.get(survey, self._kept.get(survey))) is not None:
            self._replies[survey] = rows
            return rows
        self._wanted[survey] = is_general
        self.misses += 1
        return SurveyRows()

    def send(self, surveys: Iterable[Survey] = (), general: Iterable[Survey] = ()) -> None:
        """Sends all surveys that have no reply yet, in batches: these, and those that were missed."""
        for some, is_general in (surveys, False), (general, True):
            for survey in some:
                self.read(survey, is_general=is_general)
        while self._wanted:
            self._request()

    def select(self, pattern: str, graphs: Sequence[str]) -> list[dict[str, Term]]:
        """The store's rows for a pattern of look-ups. The surveys that were missed travel along."""
        if self._wanted and tuple(graphs) == tuple(self._graphs):
            return self._request(pattern)
        return self.store.select(f"SELECT ?s ?p ?o ?g ?n ?values WHERE {{ {pattern} }}", self._deadline, graphs)

    def awaiting(self, question: Callable[[], T]) -> T:
        """The answer to a question that reads surveys, once all of them have their replies."""
        while True:
            misses, answer = self.misses, question()
            if misses == self.misses:
                return answer
            self.send()

    def remembering(self, question: Callable[_Asked, T]) -> Callable[_Asked, T]:
        """Wraps a question that reads surveys, so that an answer which missed none is not worked out again."""
        answers: dict[object, T] = {}

        def asked(*arguments: _Asked.args, **named: _Asked.kwargs) -> T:
            if (key := (*arguments, *named.items())) in answers:
                return answers[key]
            misses, answer = self.misses, question(*arguments, **named)
            if misses == self.misses:
                answers[key] = answer
            return answer

        return asked

    def _request(self, *others: str) -> SurveyRows:
        """Sends a batch of the surveys that are wanted, with some other patterns, and gives the rows of those."""
        sizes = accumulate(len(survey) + _WRAPPING for survey in list(self._wanted)[:_MOST_SURVEYS])
        fitting = max(bisect(list(sizes), MOST_CHARACTERS - sum(map(len, others))), not others)
        batch = {survey: self._wanted.pop(survey) for survey in list(self._wanted)[:fitting]}
        patterns = [f'{{ {survey} }} BIND("{number}" AS ?survey)' for number, survey in enumerate(batch)]
        rows = self.store.select(f"SELECT * WHERE {{ {union([*patterns, *others])} }}", self._deadline, self._graphs)
        if self._beside:
            facts = _ontology_store(self._beside)
            rows += facts.select(f"SELECT * WHERE {{ {union(patterns)} }}", Deadline(self._deadline.remaining()))
        replies = [SurveyRows() for _ in range(len(batch) + 1)]
        for row in rows:
            replies[number_in(row.pop("survey")) if "survey" in row else -1].append(row)
        self._replies.update(zip(batch, replies, strict=False))
        if len(self._kept) > _MOST_KEPT:
            self._kept.clear()
        self._kept.update({survey: self._replies[survey] for survey, is_general in batch.items() if is_general})
        return replies[-1]

    def is_whole(self, survey: Survey) -> bool:
        """Whether a survey of links has its reply, and that ended before its limit."""
        return survey in self._replies and len(self._replies[survey]) < MOST_LINKS

    def rows(self, survey: Survey) -> SurveyRows:
        """The reply to a survey. It is empty for one that was never answered."""
        return self._replies.get(survey) or SurveyRows()

    def namesakes(self, name: Term, tokens: Sequence[str], most: int) -> Population | None:
        """The members of a class whose IRIs have the most of the tokens, or None if no member is known to have any.

        With a summary, the members are read once and searched here. Otherwise the store searches them each time.
        """
        population = members(name, MOST_SEARCHED)
        if self._members is None:
            return named_like(population, tokens, most)
        known = self._members.get(name, lambda: self._listed(population))
        hits = Counter([each for token in tokens for each in known if token in each])
        return these(nsmallest(most, hits, key=lambda each: (-hits[each], len(each), each[:-1]))) if hits else None

    def _listed(self, population: Population) -> list[Term]:
        rows = self.store.select(f"{listing(population)} LIMIT {MOST_SEARCHED}", self._deadline, self._graphs)
        return [row["x"] for row in rows if can_be_named(row["x"])]


@lru_cache(maxsize=1024)
def number_in(literal: Term) -> int:
    return int(literal_parts(literal).lexical)


def these(individuals: Iterable[Term]) -> Population:
    return Population(values_clause("?x", individuals))


def members(name: Term, most: int) -> Population:
    return Population(f"{{ SELECT ?x {{ ?x a {name} }} LIMIT {most} }}")


def first(group: PeerGroup, most: int) -> Population:
    """The members that the store's first so many links give."""
    return in_any([group], most)


def in_any(groups: Sequence[PeerGroup], most: int) -> Population:
    links = union(map(_membership, groups)) if groups[1:] else _membership(groups[0])
    found = f"{{ SELECT ?x {{ {links} }} LIMIT {most} }}"
    return Population(found if groups[0].value and not groups[1:] else f"{{ SELECT DISTINCT ?x {{ {found} }} }}")


def mixed(group: PeerGroup, most: int) -> Population:
    """Some members, in the order of a hash. A store's own order follows its files, in which neighbours are alike."""
    return Population(f"{{ SELECT ?x {{ {first(group, _MOST_MIXED)} }} ORDER BY MD5(STR(?x)) LIMIT {most} }}")


def having(roles: Sequence[Role], most: int) -> Population:
    return Population(f"{{ SELECT ?x {{ {_link(roles, '?any')} }} LIMIT {most} }}")


def reached(start: Term, path: RolePath) -> Population:
    return Population(f"{{ SELECT DISTINCT ?x {{ {_steps(start, path, '?x')} }} LIMIT {MOST_REACHED} }}")


def setting_out(starts: Iterable[Term], path: RolePath) -> Survey:
    """Lists those of the individuals from which the path leads anywhere."""
    # One step at a time, since a store may answer an EXISTS of two by joining all such links.
    first_step = f"{{ SELECT ?x ?m {{ {these(starts)} {_step('?x', path[0], '?m')} }} LIMIT {MOST_COUNTED} }}"
    second_step = f"FILTER EXISTS {{ {_step('?m', path[1], '?y')} }}" if path[1:] else ""
    return Survey(f"SELECT DISTINCT ?x {{ {first_step} {second_step} }}")


def lacking(name: Term, roles: Sequence[Role], most: int) -> Population:
    """Members of the class with no link by any of the roles."""
    tests = " ".join(f"FILTER NOT EXISTS {{ {_step('?x', role, '?any')} }}" for role in roles)
    return Population(f"{{ SELECT ?x {{ {members(name, MOST_SEARCHED)} {tests} }} LIMIT {most} }}")


def named_like(population: Population, tokens: Sequence[str], most: int) -> Population:
    """The individuals whose IRIs have the most of the tokens, which consist of letters and digits."""
    hits = " + ".join(f'IF(CONTAINS(STR(?x), "{token}"), 1, 0)' for token in tokens)
    found = f"{population} BIND({hits} AS ?hits) FILTER(?hits > 0)"
    return Population(f"{{ SELECT ?x {{ {found} }} ORDER BY DESC(?hits) STRLEN(STR(?x)) ?x LIMIT {most} }}")


def uses(name: Term, *, is_class: bool) -> Survey:
    """Counts a name's members or links, as ?z."""
    triple = f"?x a {name}" if is_class else f"?x {name} ?y"
    return Survey(f"SELECT (COUNT(*) AS ?z) {{ SELECT ?x {{ {triple} }} LIMIT {MOST_COUNTED} }}")


def number(population: Population, groups: Sequence[PeerGroup]) -> Survey:
    """Counts the individuals, as ?z. With groups, it counts those that are in one of them."""
    tests = " || ".join(f"EXISTS {{ {_membership(group)} }}" for group in groups)
    return Survey(f"SELECT (COUNT(*) AS ?z) {{ {population} {f'FILTER({tests})' if tests else ''} }}")


def listing(population: Population) -> Survey:
    return Survey(f"SELECT ?x {{ {population} }}")


def classes(population: Population) -> Survey:
    """Lists the classes ?z of each ?x, if it has any."""
    return Survey(f"SELECT ?x ?z {{ {population} OPTIONAL {{ ?x a ?z }} }} LIMIT {MOST_COUNTED}")


def links(population: Population, roles: Sequence[Role]) -> Survey:
    """Lists the values ?y of each ?x, if it has any, with their classes ?z. Of several roles, ?w is the property."""
    spelt = union(f"{_step('?x', role, '?y')} BIND({property_of(role)} AS ?w)" for role in roles)
    optional = f"OPTIONAL {{ {spelt if roles[1:] else _link(roles, '?y')} OPTIONAL {{ ?y a ?z }} }}"
    return Survey(f"SELECT ?x ?y ?z ?w {{ {population} {optional} }} LIMIT {MOST_LINKS}")


def value_counts(group: PeerGroup, roles: Sequence[Role]) -> Survey:
    """Counts how often, as ?z, each value ?y occurs among the first links of the group's first members."""
    members = "" if group.role in roles and not group.value else first(group, _MOST_MIXED)
    found = f"SELECT ?y {{ {members} {_link(roles, '?y')} }} LIMIT {MOST_LINKS if members else _MOST_MIXED}"
    return Survey(f"SELECT ?y (COUNT(*) AS ?z) {{ {found} }} GROUP BY ?y")


def degrees(population: Population, roles: Sequence[Role]) -> Survey:
    """Counts the values of each ?x, as ?y, and lists its classes ?z."""
    optional = f"OPTIONAL {{ ?x a ?z }} OPTIONAL {{ {_link(roles, '?value')} }}"
    rows = f"SELECT ?x ?z ?value {{ {population} {optional} }} LIMIT {MOST_COUNTED}"
    return Survey(f"SELECT ?x ?z (COUNT(DISTINCT ?value) AS ?y) {{ {rows} }} GROUP BY ?x ?z")


def properties(population: Population, *, outward: bool) -> Survey:
    """Lists the properties ?z of which each ?x is a subject, or else an object."""
    triple = "?x ?z ?y" if outward else "?y ?z ?x"
    return Survey(f"SELECT DISTINCT ?x ?z {{ SELECT ?x ?z {{ {population} {triple} }} LIMIT {MOST_COUNTED} }}")


def triples(population: Population, *, outward: bool) -> Survey:
    """Lists the links ?z from each ?x to some ?y, or else from ?y to ?x."""
    return Survey(f"SELECT ?x ?y ?z {{ {population} {'?x ?z ?y' if outward else '?y ?z ?x'} }} LIMIT {MOST_LINKS}")


def item_links(item: Term, *, outward: bool) -> Survey:
    """Lists the links ?z between a Wikibase item and others ?y, without its statements, texts and articles."""
    return Survey(
        f"SELECT ?z ?y {{ {_links_among(item, MOST_SEARCHED if outward else MOST_LINKS, outward)} }} LIMIT {MOST_LINKS}"
    )


def one_arriving_by_each(individual: Term) -> Survey:
    """Lists the properties ?z of the first links to an individual, each with one subject ?x."""
    found = _links_among(individual, MOST_COUNTED, is_outward=False)
    return Survey(f"SELECT ?z (SAMPLE(?y) AS ?x) {{ {found} }} GROUP BY ?z LIMIT {MOST_LINKS}")


def _links_among(individual: Term, most: int, is_outward: bool) -> str:
    triple = f"{individual} ?z ?y" if is_outward else f"?y ?z {individual}"
    return f"{{ SELECT ?z ?y {{ {triple} }} LIMIT {most} }} FILTER(isIRI(?y) && {no_statement('?y')} && ?z != {ABOUT})"


def arriving(value: Term, groups: Sequence[PeerGroup]) -> Survey:
    """Counts, as ?z, the first links to a value that come from a member of one of the groups, by their property ?y."""
    tests = " || ".join(f"EXISTS {{ {_membership(group)} }}" for group in groups)
    found = f"{{ SELECT ?x ?y {{ ?x ?y {value} }} LIMIT {MOST_COUNTED} }}"
    return Survey(f"SELECT ?y (COUNT(*) AS ?z) {{ {found} FILTER({tests}) }} GROUP BY ?y")


def statements(item: Term, name: WikibaseIri) -> Survey:
    """Lists the values ?y of an item's statements for a Wikibase property. One of the best rank binds ?z."""
    values = f"{item} {name.in_form(PropertyForm.CLAIM)} ?x . ?x {name.in_form(PropertyForm.VALUE)} ?y"
    return Survey(f"SELECT ?y ?z {{ {values} OPTIONAL {{ ?x a ?z FILTER(?z = {BEST_RANK}) }} }} LIMIT {MOST_LINKS}")


def reciprocated(name: Term, most: int) -> Survey:
    """Counts, as ?z, those of a property's first links that are stored the other way round too."""
    found = f"{{ SELECT ?x ?y {{ ?x {name} ?y }} LIMIT {most} }}"
    return Survey(f"SELECT (COUNT(*) AS ?z) {{ {found} FILTER EXISTS {{ ?y {name} ?x }} }}")


def mention(term: Term) -> Survey:
    """Asks whether any triple has the term. If so, the reply has one row."""
    return Survey(f"SELECT ?y {{ {union([f'{term} ?z ?y', f'?y ?z {term}', f'?y {term} ?z'])} }} LIMIT 1")


def routes(pairs: Sequence[tuple[Term, Term]]) -> dict[str, Survey]:
    """The properties ?z and ?w of each route between ?x and ?y, for these pairs. `path_in` reads a row."""
    given = values_clause("(?x ?y)", (f"({one} {other})" for one, other in pairs))
    patterns = {route: f"{given} {step}" for route, step in _ONE_STEP.items()}
    # Without the subquery, Virtuoso may start from all the links that point to a hub.
    patterns |= {
        route: f"{{ SELECT * {{ {given} {start} }} LIMIT {MOST_COUNTED * len(pairs)} }} {end}"
        for route, (start, end) in _TWO_STEPS.items()
    }
    patterns["<>"] = union(
        f"{{ SELECT ?m ?z {{ ?m ?z {one} }} LIMIT {MOST_REACHED} }} ?m ?w {other} BIND({one} AS ?x) BIND({other} AS ?y)"
        for one, other in pairs
    )
    return {
        route: Survey(f"SELECT DISTINCT ?x ?y ?z ?w {{ SELECT * {{ {pattern} }} LIMIT {MOST_COUNTED} }}")
        for route, pattern in patterns.items()
    }


def path_in(route: str, row: dict[str, Term]) -> RolePath | None:
    """The path that a row of `routes` stands for.

    None for a route through a class, which says no more than that the two are peers.
    """
    names = [row[variable] for variable in "zw"[: len(route)]]
    if TYPE in names:
        return None
    return tuple(name if way == ">" else inverse(name) for name, way in zip(names, route, strict=True))


def _membership(group: PeerGroup) -> str:
    return _step("?x", group.role, group.value or "?any")


def _link(roles: Sequence[Role], value: str) -> str:
    return union(_step("?x", role, value) for role in roles) if roles[1:] else _step("?x", roles[0], value)


def _steps(start: str, path: RolePath, end: str) -> str:
    """The pattern of a path. The first of two steps has a limit, since a hub's neighbours may all lack the second."""
    if not path[1:]:
        return _step(start, path[0], end)
    return f"{{ SELECT ?m {{ {_step(start, path[0], '?m')} }} LIMIT {MOST_COUNTED} }} {_step('?m', path[1], end)}"


def _step(start: str, role: Role, end: str) -> str:
    return f"{end} {role[1:]} {start}" if is_inverse(role) else f"{start} {role} {end}"


@kept_by_owner
def _ontology_store(tbox: CompiledTBox) -> EmbeddedStore:
    """The ontology's facts as a store, to be surveyed like the data. It is empty if SPARQL cannot write one of them."""
    store = EmbeddedStore()
    with suppress(AbductError):
        store.update(f"INSERT DATA {{ {' . '.join(' '.join(fact) for fact in tbox.ontology.facts)} }}")
    return store
