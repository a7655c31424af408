"""What an individual has and lacks, as parts of sentences. Terms stand in them in full, until their labels are read."""

from collections.abc import Sequence

from sparql_abduct.logic.rules import Role, is_inverse, property_of
from sparql_abduct.logic.terms import TYPE, Term, Triple, is_blank, is_literal
from sparql_abduct.results.nouns import NOUN, by_noun
from sparql_abduct.results.prose import links_in_words, quoted

_FACTS_NAMED = 2


def link_noun(name: Term, *, is_text: bool = False) -> str:
    """What one triple with the property is called: a description, or a “feeds” link."""
    return by_noun(name, NOUN, f"{quoted(name)} {'value' if is_text else 'link'}")


def has_value(name: Term, value: str, *, is_text: bool) -> str:
    """That something has a value, given as a term or a phrase: has the year 2006, or has a “feeds” link to Zone 1."""
    is_phrase = value[0].isalpha()
    as_noun = f"has {value} as its {NOUN}" if is_phrase else f"has the {NOUN} {value}"
    as_text = f"has {'the value ' * (not is_phrase)}{value} for {quoted(name)}"
    return by_noun(name, as_noun, as_text if is_text else f"has a {quoted(name)} link to {value}")


def fact_in_words(fact: Triple) -> str:
    """The triple as a clause. A blank node is one that a fix would add."""
    subject, name, value = ("something new" if is_blank(term) else term for term in fact)
    return (
        f"{subject} is a {value}" if name == TYPE else f"{subject} {has_value(name, value, is_text=is_literal(value))}"
    )


def the_facts(facts: Sequence[Triple]) -> str:
    """Some stored triples as the object of a sentence: the fact that Permit 17 is an approved permit."""
    if len(facts) > _FACTS_NAMED:
        return f"the fact that {fact_in_words(facts[0])}, and {len(facts) - 1:,} more facts"
    return f"the fact{'s' * (len(facts) > 1)} that {' and that '.join(map(fact_in_words, facts))}"


def number_of_links(individual: Term, role: Role, count: int, far_class: Term | None = None) -> str:
    """How many links an individual has by a role, as a clause.

    Abbey Road has no description
    Nothing links to Zone 1 by “feeds”
    25 wines have the body Medium
    """
    name = property_of(role)
    if not is_inverse(role):
        links = links_in_words(count, role, far_class and f"a {far_class}")
        return f"{individual} has {links if count or far_class else f'no {link_noun(name)}'}"
    noun, is_many = far_class or "individual", count > 1
    holders = f"{count:,} {noun}{'s' * is_many}" if count else f"No {noun}" if far_class else "Nothing"
    as_link = f"link{'s' * (not is_many)} to {individual} by {quoted(name)}"
    as_noun = f"{'have' if is_many else 'has'} the {NOUN} {individual}"
    return f"{holders} {by_noun(name, as_noun, as_link) if count else as_link}"
