"""A query of the space as the user's own text, edited, and the edit in words."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import count

from sparql_abduct.logic.rules import edge, is_inverse, is_nominal, member_of, property_of
from sparql_abduct.logic.terms import Term, is_blank
from sparql_abduct.questions.exploration.hierarchy import role_in
from sparql_abduct.questions.exploration.template import Slot, Template, Variant, VariantChoice
from sparql_abduct.results.names import Names
from sparql_abduct.sparql.text.edits import TextEdit, apply_edits, replace_triples, spell
from sparql_abduct.sparql.text.parser import parse_query
from sparql_abduct.sparql.text.syntax import Node, Query, Span, TriplePattern, walk
from sparql_abduct.sparql.text.term_syntax import shorten


@lru_cache(maxsize=4096)
def term_in(variant: Variant) -> Term:
    """The class, property or individual that a variant names."""
    return member_of(variant) if is_nominal(variant) else property_of(role_in(variant) or variant)


def in_words(template: Template, source: VariantChoice, target: VariantChoice, names: Names) -> str:
    """The edit that leads from one query of the space to another, as a sentence."""

    def words(slot: Slot, variant: Variant) -> str:
        label = names.label(term_in(variant))
        if is_nominal(variant):
            return label
        if len(slot.variables) == 2:
            return f'"{label}" read backward' if is_inverse(variant) else f'"{label}"'
        if role := role_in(variant):
            return f'anything that something "{label}"' if is_inverse(role) else f'anything that "{label}" something'
        return f"any {label}"

    changes = zip(template.slots, source, target, strict=True)
    return "Replace " + ", and ".join(f"{words(s, old)} with {words(s, new)}" for s, old, new in changes if old != new)


def without_blank_labels(query: Query, prefixes: Mapping[str, str]) -> Query:
    """The query with a variable for each `_:label`, which may not occur on both sides of a VALUES clause."""
    blanks = [
        part for part in walk(query.body) if isinstance(part, Node) and is_blank(part.value) and not part.implicit
    ]
    if not blanks:
        return query
    fresh = _fresh_variables(query, "blank")
    names = {label: next(fresh) for label in dict.fromkeys(blank.value for blank in blanks)}
    edits = [*(TextEdit(blank.span, names[blank.value]) for blank in blanks), *_fixed_projection(query)]
    return parse_query(apply_edits(query.text, edits), prefixes)


def as_sparql(template: Template, choice: VariantChoice) -> str:
    """The user's text, edited into the chosen query of the space."""
    query = template.query
    fresh = _fresh_variables(query, "any")
    edits: list[TextEdit] = []
    replacements: dict[TriplePattern, str] = {}
    for positions in template.statements:
        slots = [(template.slots[position], choice[position]) for position in positions]
        changes = [(slot, variant) for slot, variant in slots if variant != slot.original]
        spans = [slot.node.span for slot, _ in slots]
        if all(spans.count(slot.node.span) == 1 and _shape(slot.original) == _shape(new) for slot, new in changes):
            edits += (TextEdit(slot.node.span, shorten(term_in(variant), query.prefixes)) for slot, variant in changes)
        else:
            for triple in dict.fromkeys(slot.triple for slot, _ in changes):
                replacements[triple] = _patterns(template, [pair for pair in slots if pair[0].triple is triple], fresh)
    if replacements:
        edits += [*replace_triples(query, replacements), *_fixed_projection(query)]
    return apply_edits(query.text, edits)


def _shape(variant: Variant) -> str:
    """The variant without its term. Variants of one shape differ in their term alone."""
    return variant.removesuffix(term_in(variant))


def _patterns(template: Template, slots: list[tuple[Slot, Variant]], fresh: Iterator[str]) -> str:
    """What stands in the place of one triple pattern. Its own slot comes after those of its constants."""
    query = template.query
    *constants, own = slots
    written = {variable: spell(query, template.nodes[variable]) for variable in own[0].variables}
    opened = []
    for slot, variant in constants:
        if not is_nominal(variant):
            written[slot.variables[0]] = next(fresh)
            opened.append((slot, variant))
        elif variant != slot.original:
            written[slot.variables[0]] = shorten(member_of(variant), query.prefixes)

    def pattern(slot: Slot, variant: Variant) -> str:
        ends, term = [written[variable] for variable in slot.variables], shorten(term_in(variant), query.prefixes)
        if is_nominal(variant):
            return f"VALUES {ends[0]} {{ {term} }}"
        if len(ends) == 1 and not role_in(variant):
            return f"{ends[0]} a {term}"
        _, subject, value = edge(role_in(variant) or variant, ends[0], ends[1] if len(ends) == 2 else "[]")
        return f"{subject} {term} {value}"

    return " . ".join(pattern(*pair) for pair in (own, *opened))


def _fresh_variables(query: Query, stem: str) -> Iterator[str]:
    used = set(re.findall(r"[?$](\w+)", query.text))
    names = (f"{stem}{number if number > 1 else ''}" for number in count(1))
    return (f"?{name}" for name in names if name not in used)


def _fixed_projection(query: Query) -> list[TextEdit]:
    """The edit that spells out a `SELECT *`, which would return the variables that other edits bring in."""
    if query.form != "SELECT" or query.body.projection is not None or not query.variables:
        return []
    end = query.body.head.end
    return [TextEdit(Span(end - 1, end), " ".join(f"?{name}" for name in query.variables))]
