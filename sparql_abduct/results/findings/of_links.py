"""The findings about a link: the data joins the terms in another way than a pattern of the query does."""

from collections.abc import Sequence

from sparql_abduct.evidence.names.wikibase import PropertyForm
from sparql_abduct.logic.terms import Triple
from sparql_abduct.results.findings.kinds import FindingKind
from sparql_abduct.results.model import Finding

_USES: dict[str, str] = {
    PropertyForm.ENTITY: "is the page of a property, and links nothing",
    PropertyForm.DIRECT: "leads from an item straight to a value",
    PropertyForm.CLAIM: "leads from an item to a statement",
    PropertyForm.VALUE: "leads from a statement to its value",
    PropertyForm.QUALIFIER: "leads from a statement to a qualifier",
}

# The reasons to doubt a link. A finding opens with one.


def no_match(pattern: str) -> str:
    return f"{pattern} has no match."


def no_class(term: str) -> str:
    return f"{term} is no class of the data, but something that it links to."


def unused_property(name: str) -> str:
    return f"The ontology declares {name}, but the data never uses it."


def no_member_has(class_name: str, name: str, *, is_incoming: bool, is_whole: bool) -> str:
    return f"No {class_name} in {_data(is_whole)} {_has(name, is_incoming)}."


def one_member_has(class_name: str, name: str, *, is_incoming: bool) -> str:
    return f"At most one {class_name} in the data {_has(name, is_incoming)}."


def nothing_alike_has(individual: str, name: str, *, is_incoming: bool, is_whole: bool) -> str:
    return f"Nothing like {individual} in {_data(is_whole)} {_has(name, is_incoming)}."


def nothing_of_literal(literal: str, name: str, *, is_incoming: bool) -> str:
    return f"{literal} is no value of {name}." if is_incoming else f"{literal} is a literal, and so cannot have {name}."


def never_joined(start: str, name: str, end: str) -> str:
    return f"No {start} in the data is linked by {name} to a member of {end}."


def _data(is_whole: bool) -> str:
    return "the data" if is_whole else "a sample of the data"


def _has(name: str, is_incoming: bool) -> str:
    return f"is the value of {name}" if is_incoming else f"has {name}"


def seldom_by(individual: str, value: str, name: str, holders: int, *, is_whole: bool) -> str:
    alike = f"Only {holders:,} like" if holders else "Nothing like"
    return f"{alike} {individual} in {_data(is_whole)} {'have' if holders > 1 else 'has'} {value} as a value of {name}."


def beyond_value(pattern: str, value: str, given: str) -> str:
    return f"{pattern} asks for {given}, and the data has the more exact {value}."


def value_for_node(variable: str, pattern: str) -> str:
    return f"The query reads {variable} as a node, but {pattern} leads to a literal."


def node_for_value(variable: str, pattern: str) -> str:
    return f"The query reads {variable} as a value, but {pattern} leads to a node."


# The link was meant as another route.


def reversed_link(pattern: str, example: Sequence[str], counts_as: str | None, stored: tuple[Triple, ...]) -> Finding:
    """The finding for a link that is stored the other way round. `example` has the names of a stored fact, if any.

    Where that fact has another property, such as the inverse, `counts_as` is the one that the query has.
    """
    shown = f": {' '.join(example)}" if example else ""
    remark = f", which counts as a link by {counts_as}" if counts_as else ""
    return Finding("reversed", f"The data has the link of {pattern} the other way round{shown}{remark}.", stored=stored)


def reversed_path(pattern: str) -> Finding:
    return Finding("reversed", f"The data has the whole path of {pattern} the other way round.")


def other_link(kind: FindingKind, reason: str, name: str, stored: tuple[Triple, ...], *, is_turned: bool) -> Finding:
    way = ", the other way round" if is_turned else ""
    return Finding(kind, f"{reason} The data has {name} there{way}.", stored=stored)


def longer_path(kind: FindingKind, reason: str, steps: int, path: str, stored: tuple[Triple, ...]) -> Finding:
    return Finding(kind, f"{reason} The data gets there in {steps} steps: {path}.", stored=stored)


def own_class_links(own: Sequence[str], written: Sequence[str]) -> Finding:
    asked = " and ".join(f"`{each}`" for each in written)
    return Finding("other-property", f"The data gives classes by {' and '.join(own)}, and not by {asked}.")


def other_form(written: str, form: str, meant: str, meant_form: str, stored: tuple[Triple, ...]) -> Finding:
    """The finding for a Wikibase property in the wrong one of its forms."""
    use = _USES.get(form, "is the property in another form")
    return Finding("other-namespace", f"{written} {use}. It is {meant} that {_USES[meant_form]}.", stored=stored)


def misplaced_qualifier(qualifier: str, direct: str) -> Finding:
    message = f"{qualifier} is a qualifier, which only a statement has. {direct} passes over the statement."
    return Finding("missing-hop", message)


def needless_hop(reason: str, gone: str, kept: str) -> Finding:
    message = f"{reason} The step is needless: what the query asks of {gone}, the data says of {kept}."
    return Finding("needless-hop", message)


def joined_to_id(variable: str, reference: str, identifier: str, owner: str) -> Finding:
    message = (
        f"{variable} is an individual in {reference} and a literal in {identifier}, so the two never join. "
        f"The data links to {owner} itself."
    )
    return Finding("missing-hop", message)


def compared_with_id(reference: str, identifier: str, owner: str) -> Finding:
    message = (
        f"{reference} is an individual and {identifier} a literal, so the two are never equal. "
        f"The data links to {owner} itself."
    )
    return Finding("missing-hop", message)


def exclusive_values(variable: str, values: Sequence[str], *, is_whole: bool) -> Finding:
    message = (
        f"The query asks that {variable} has {' and '.join(values)} at once, "
        f"and nothing in {_data(is_whole)} has more than one of them."
    )
    return Finding("exclusive-values", message)


def invented_value(pattern: str) -> Finding:
    return Finding(
        "required-pattern", f"Nothing in the data matches {pattern}, and the rest of the query matches the tuple."
    )


def said_by_restriction(pattern: str, subclass_of: str, filler: str) -> Finding:
    message = (
        f"{pattern} asks for a triple, and the data says it of a class, with an OWL "
        f"restriction: {subclass_of} some node with {filler}."
    )
    return Finding("missing-hop", message)


# The link misses some of the data, and a wider path takes that in.


def under_alias(pattern: str, path: str, *, alias: str) -> Finding:
    remark = f"misses facts that are stored under another IRI, which {alias} leads to"
    return _widening("missing-hop", pattern, remark, path)


def in_statement_node(pattern: str, path: str) -> Finding:
    return _widening("missing-hop", pattern, "misses values that only a statement node has", path)


def in_list(pattern: str, path: str) -> Finding:
    return _widening("missing-hop", pattern, "ends at an RDF list, and not at its members", path)


def under_namesake(pattern: str, path: str, *, namesake: str) -> Finding:
    remark = f"misses the facts that use {namesake}, since the data has that name in two namespaces"
    return _widening("other-namespace", pattern, remark, path)


def in_chain(pattern: str, path: str) -> Finding:
    return _widening("repeated-link", pattern, "follows one link, and the data has a chain of them", path)


def in_hierarchy(pattern: str, path: str, *, top: str, link: str) -> Finding:
    return _widening("repeated-link", pattern, f"misses what lies below {top} by {link}", path)


def _widening(kind: FindingKind, pattern: str, remark: str, path: str) -> Finding:
    return Finding(kind, f"{pattern} {remark}. Write {path}.")


# What to do.


def write_for(new: str, old: str) -> str:
    return f"Write `{new}` for `{old}`."


def ask_the_statement(patterns: str, pattern: str, statement: str) -> str:
    return f"Write `{patterns}` for {pattern}, and ask {statement} for its qualifiers."


def turn_round(pattern: str) -> str:
    return f"Turn {pattern} round."


def take_out(pattern: str, gone: str, kept: str) -> str:
    return f"Take out {pattern}, and write `{kept}` for `{gone}`."


def give_up(pattern: str) -> str:
    return f"Take out {pattern}, if the question can do without it."


def accept_any(values: Sequence[str]) -> str:
    return f"Accept {' or '.join(f'`{each}`' for each in values)}."


# Where the search for a repair stopped short.


def path_cut(links: int) -> str:
    return f"The search for faults in the query followed a repeated link for {links} steps, and the data has more."


def too_far(pattern: str, steps: int, most: int) -> str:
    return f"The ends of {pattern} are at least {steps} steps apart in the data. Paths of up to {most} were tried."
