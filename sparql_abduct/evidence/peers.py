"""Peers: the individuals that are like a given one, and what a bounded sample of them has.

An individual's peers are the other members of its narrowest class, by rdf:type or else by the data's own class link.
Without such a class, they are those that have its rarest property. Reading never waits: what is not there yet is noted,
and the answer is empty until it has been fetched.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

from sparql_abduct.evidence import surveys
from sparql_abduct.evidence.comparisons import Comparison, TypedValues
from sparql_abduct.evidence.groups import PeerGroup, Share
from sparql_abduct.evidence.names.labels import is_naming
from sparql_abduct.evidence.names.local_names import namespace_of
from sparql_abduct.evidence.names.wikibase import is_entity
from sparql_abduct.evidence.surveys import Survey, Surveyor, SurveyRows
from sparql_abduct.logic.rules import Role, inverse, is_inverse, property_of
from sparql_abduct.logic.terms import OWL, THING, TYPE, Term, can_be_named, is_blank, is_iri, is_literal
from sparql_abduct.reasoner.hierarchy import ToldHierarchy
from sparql_abduct.reasoner.module.module import Module
from sparql_abduct.reasoner.reasoner import ClassLinks
from sparql_abduct.runtime.caches import kept_by_owner
from sparql_abduct.store.summary import Census

PEERS = 32
# A group with fewer members shows no habit, and serves only where the individual is in no larger one.
_SMALLEST_GROUP = 4
_MOST_GROUPS = 12
_MOST_SPELLINGS = 8
# More classes than these are of several vocabularies, or spell out a hierarchy.
_MANY_CLASSES = 6
# The samples of so many classes are asked for together with their sizes, though only one will serve.
_SAMPLED_AHEAD = 5
_PAIRS = 40
_NO_CLASSES = {THING, f"<{OWL}NamedIndividual>"}


class Peers:
    """The reader of groups and their samples, for one question. Samples are kept with the summary, if there is one."""

    def __init__(
        self,
        surveyor: Surveyor,
        hierarchy: ToldHierarchy,
        census: Census | None,
        module: Module | None = None,
        class_links: Callable[[], ClassLinks] = ClassLinks,
    ) -> None:
        """What the `module` has read of an individual is not asked for again."""
        self._surveyor = surveyor
        self._hierarchy = hierarchy
        self._census = census
        self._class_links = class_links
        self._module = module
        self._are_literals: dict[Role, set[bool]] = defaultdict(set)
        self.links_of = surveyor.remembering(self._links_of)
        self.group_of = surveyor.remembering(self._group_of)
        self.compare = surveyor.remembering(self._compare)
        self.sample = surveyor.remembering(self._sample)
        self.spellings = surveyor.remembering(self._spellings)

    def classes_of(self, individual: Term) -> frozenset[Term]:
        """The individual's stated classes, but for those that anything may have."""
        known: Collection[Term] | None = self._module.known_types(individual) if self._module else None
        if known is None and can_be_named(individual):
            known = [
                row["z"] for row in self._surveyor.read(surveys.classes(surveys.these([individual]))) if "z" in row
            ]
        return telling(known or ())

    def class_groups(self, individual: Term, role: Role | None = None) -> list[PeerGroup]:
        """The individual's classes as groups. Of many, only those that say most of who has the role."""
        if classes := self.classes_of(individual):
            return list(map(PeerGroup.of_class, self.most_telling(classes, role)))
        if not (can_be_named(individual) and (link := self._class_links().instance_of)):
            return []
        return [PeerGroup(link, name, True) for name in sorted(telling(self._values_of(individual, [link])))]

    def class_group(self, role: Role, value: Term) -> PeerGroup | None:
        """The group of a class, if the role is one that gives classes."""
        is_class = is_iri(value) and role in (TYPE, self._class_links().instance_of)
        return PeerGroup(role, value, role != TYPE) if is_class else None

    def most_telling(self, classes: Collection[Term], role: Role | None) -> list[Term]:
        """The classes in order. Of many, only the narrowest: in the role's vocabulary, or else in the ontology."""
        if len(classes) <= _MANY_CLASSES:
            return sorted(classes)
        above = {name: self._hierarchy.superclasses(name) - {name} for name in classes}
        own = [name for name in classes if role and namespace_of(name) == namespace_of(property_of(role))]
        kept = own or [name for name in classes if above[name]] or classes
        return sorted(set(kept).difference(*(above[name] for name in kept)) or kept)

    def _links_of(self, individual: Term) -> list[tuple[Role, Term]]:
        """The individual's first links in each direction."""
        asked = (first_links(individual, outward=outward) for outward in (True, False))
        outgoing, incoming = map(self._surveyor.read, asked) if can_be_named(individual) else ([], [])
        return [*((row["z"], row["y"]) for row in outgoing), *((inverse(row["z"]), row["y"]) for row in incoming)]

    def roles_of(self, individual: Term) -> list[Role]:
        """The roles of the individual's first links, other than rdf:type."""
        return sorted({role for role, _ in self.links_of(individual)} - {TYPE})

    def uses(self, name: Term, *, is_class: bool = False) -> int:
        """The number of a property's links, or of a class's members. With no summary, counting stops at a bound."""
        if self._census:
            return (self._census.classes if is_class else self._census.properties).get(name, 0)
        return self._number(surveys.uses(name, is_class=is_class)) if can_be_named(name) else 0

    def _group_of(self, individual: Term, apart_from: Role | None = None) -> PeerGroup | None:
        """The group of the individual's peers, or None if it has none.

        A group that is defined by the role `apart_from` is passed over, since it says nothing of who has that role.
        """
        misses = self._surveyor.misses
        classes = self.class_groups(individual, apart_from)
        found = self._narrowest(classes)
        if self._surveyor.misses > misses:
            # An only class is nearly sure to be the one, so its sample can travel with its count.
            if apart_from and 1 < len(classes) <= _SAMPLED_AHEAD:
                for group in classes:
                    self.sample(group, apart_from)
            return classes[0] if len(classes) == 1 else None
        if found:
            return found
        passed_over = self._hierarchy.equivalent_roles(apart_from) if apart_from else ()
        roles = [role for role in self.roles_of(individual) if role not in passed_over]
        # Anything may have a name.
        return self._narrowest(PeerGroup(role) for role in [role for role in roles if not is_naming(role)] or roles)

    def _compare(
        self, individual: Term, role: Role, group: PeerGroup | None = None, *, with_subroles: bool = False
    ) -> Comparison:
        """The individual's values for the role beside those of its peers, or of the other members of a given group."""
        group, roles = group or self.group_of(individual, role), self.spellings(role, with_subroles=with_subroles)
        own = self._values_of(individual, roles) if can_be_named(individual) else {}
        if not group:
            return Comparison(own, None, {})
        sample = self.sample(group, role, with_subroles=with_subroles)
        others = {peer: values for peer, values in sample.of_peers.items() if peer != individual}
        return Comparison(own, group, others, sample.is_whole)

    def _values_of(self, individual: Term, roles: Sequence[Role]) -> TypedValues:
        population = surveys.these([individual])

        def is_known_to_lack(role: Role) -> bool:
            if self._module and self._module.is_known_to_lack(role, individual):
                return True
            every, name = surveys.triples(population, outward=not is_inverse(role)), property_of(role)
            return self._surveyor.is_whole(every) and all(row["z"] != name for row in self._surveyor.rows(every))

        if all(map(is_known_to_lack, roles)):
            return {}
        return values_in(self._surveyor.read(surveys.links(population, roles))).get(individual, {})

    def _sample(self, group: PeerGroup, role: Role, *, with_subroles: bool = False) -> Comparison:
        """The values for the role of a well-mixed sample of the group."""
        survey = surveys.links(surveys.mixed(group, PEERS), self.spellings(role, with_subroles=with_subroles))
        rows = self._surveyor.read(survey, is_general=True) if _can_be_asked(group) else SurveyRows()
        members = values_in(rows)
        self._are_literals[role] |= _whether_literal(rows)
        return Comparison({}, group, members, len(members) < PEERS and len(rows) < surveys.MOST_LINKS, False)

    def surveys_of(self, individual: Term, group: PeerGroup, role: Role) -> list[Survey]:
        """The surveys that a comparison rests on."""
        populations = surveys.these([individual]), surveys.mixed(group, PEERS)
        return [surveys.links(population, self.spellings(role)) for population in populations]

    def takes_values(self, name: Term) -> bool:
        """Whether the links by the property that samples have shown all lead to literals. It reads nothing."""
        return self._are_literals.get(name) == {True}

    def beside(self, role: Role, value: Term, other: Term) -> Share:
        """Of those that have the value by the role, the ones that have the other value too."""
        return self.sample(PeerGroup(role, value), role).with_value(other)

    def among(self, group: PeerGroup, others: Sequence[PeerGroup], most: int | None = None) -> Share:
        """The members of a group that are in one of the others too, in a mixed sample or among its first so many."""
        members = surveys.first(group, most) if most else surveys.mixed(group, PEERS)
        counted, have = (self._number(surveys.number(members, tests)) for tests in ((), others[:_MOST_GROUPS]))
        return Share(have, counted, group, counted < (most or PEERS))

    def roles_to(self, value: Term, classes: Sequence[PeerGroup]) -> Counter[Term]:
        """How many of the first links to a value come from members of the classes, by property."""
        rows = self._surveyor.read(surveys.arriving(value, classes[:_MOST_GROUPS]))
        return Counter({row["y"]: surveys.number_in(row["z"]) for row in rows if "y" in row})

    def is_symmetric(self, name: Term) -> bool:
        """Whether most of the property's first links, of which it has many, are stored in both directions."""
        return 2 * self._number(surveys.reciprocated(name, _PAIRS)) > _PAIRS

    def usual_roles(self, group: PeerGroup, *, incoming: bool = False) -> dict[Role, Share]:
        """How many of a sample of the group have each of the properties, or with `incoming` each inverse."""
        if not _can_be_asked(group):
            return {}
        population = surveys.mixed(group, PEERS)
        size = len(self._surveyor.read(surveys.listing(population), is_general=True))
        holders = _holders_in(
            self._surveyor.read(surveys.properties(population, outward=not incoming), is_general=True)
        )
        return {inverse(name) if incoming else name: Share(have, size, group, size < PEERS) for name, have in holders}

    def count(self, group: PeerGroup, role: Role, value: Term | None = None) -> Share:
        """The members with a link by the role, as the store counts them among thousands.

        It costs more than a sample, and is for a sentence that is shown. Nothing else can say that no member has one.
        """
        if not (_can_be_asked(group) and _can_be_asked(PeerGroup(role, value))):
            return Share(0, 0, group, is_whole=False)
        links = [PeerGroup(each, value) for each in self.spellings(role)]
        members = surveys.first(group, surveys.MOST_COUNTED)
        counted, have = (self._number(surveys.number(members, tests)) for tests in ((), links))
        if not (self._census and group.class_name) or self.uses(group.class_name, is_class=True) < surveys.MOST_COUNTED:
            return Share(have, counted, group, counted < surveys.MOST_COUNTED)
        # The class is too large to go through, but the links may be few.
        if sum(self.uses(property_of(link.role)) for link in links) < surveys.MOST_SEARCHED:
            have = self._number(surveys.number(surveys.in_any(links, surveys.MOST_SEARCHED), [group]))
            return Share(have, max(have, self.uses(group.class_name, is_class=True)), group, is_whole=True)
        return Share(have, counted, group, is_whole=False)

    def _spellings(self, role: Role, *, with_subroles: bool = False) -> list[Role]:
        """The role and its equivalents and inverses, less those that the summary shows to be unused."""
        if property_of(role) == TYPE:
            return [role]
        roles = self._hierarchy.roles.subs(role) if with_subroles else self._hierarchy.equivalent_roles(role)
        named = (each for each in dict.fromkeys([role, *roles]) if is_iri(property_of(each)))
        used = [each for each in named if not self._census or self.uses(property_of(each))]
        return sorted(used[:_MOST_SPELLINGS]) or [role]

    def _narrowest(self, groups: Iterable[PeerGroup]) -> PeerGroup | None:
        misses = self._surveyor.misses
        sizes = {group: self._size_of(group) for group in list(groups)[: None if self._census else _MOST_GROUPS]}
        shared = [group for group, size in sizes.items() if size > 1 and self._surveyor.misses == misses]
        # A class link gives many classes that are hardly used.
        enough = PEERS if any(group.is_by_class_link for group in shared) else _SMALLEST_GROUP
        return min(shared, key=lambda group: (-min(sizes[group], enough), sizes[group]), default=None)

    def _size_of(self, group: PeerGroup) -> int:
        if group.is_by_class_link:
            return self._number(surveys.number(surveys.first(group, surveys.MOST_COUNTED), ()))
        return self.uses(group.class_name or property_of(group.role), is_class=bool(group.class_name))

    def _number(self, survey: Survey) -> int:
        return sum(surveys.number_in(row["z"]) for row in self._surveyor.read(survey, is_general=True) if "z" in row)


def first_links(individual: Term, *, outward: bool) -> Survey:
    """The survey of a few of an individual's links: their properties ?z and their other ends ?y."""
    if is_entity(individual):
        return surveys.item_links(individual, outward=outward)
    return surveys.triples(surveys.these([individual]), outward=outward)


def telling(names: Iterable[Term]) -> frozenset[Term]:
    """The classes that tell one individual from another."""
    return frozenset(name for name in names if can_be_named(name) and name not in _NO_CLASSES)


@kept_by_owner
def values_in(rows: SurveyRows) -> Mapping[Term, TypedValues]:
    """The reply to `surveys.links`: each individual's values, with their classes."""
    found: dict[Term, dict[Term, set[Term]]] = defaultdict(dict)
    for row in rows:
        values = found[row["x"]]
        if "y" in row:
            classes = values.setdefault(row["y"], set())
            if "z" in row and is_iri(row["z"]):
                classes.add(row["z"])
    if len(rows) >= surveys.MOST_LINKS and len(found) > 1:
        # The reply ends in the middle of this one's values.
        del found[rows[-1]["x"]]
    return dict(found)


@kept_by_owner
def _whether_literal(rows: SurveyRows) -> set[bool]:
    return {is_literal(value) for some in values_in(rows).values() for value in some}


@kept_by_owner
def _holders_in(rows: SurveyRows) -> list[tuple[Term, int]]:
    """The reply to `surveys.properties`: each property, with the number of individuals that have it."""
    return sorted(Counter(name for _, name in {(row["x"], row["z"]) for row in rows}).items())


def _can_be_asked(group: PeerGroup) -> bool:
    value = group.value
    return value is None or (not is_blank(value) and (can_be_named(value) or is_literal(value)))
