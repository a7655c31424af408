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
    return f"{term} is not used as a class in the data, but as the value of a link."


def unused_property(name: str) -> str:
    return f"The ontology declares {name}, but the data never uses it."


def no_member_has(class_name: str, name: str, *, is_incoming: bool, is_whole: bool) -> str:
    if is_incoming:
        return f"In {_data(is_whole)}, {name} never points to any {class_name}."
    return f"No {class_name} in {_data(is_whole)} has {name}."


def one_member_has(class_name: str, name: str, *, is_incoming: bool) -> str:
    if is_incoming:
        return f"In the data, {name} points to at most one {class_name}."
    return f"At most one {class_name} in the data has {name}."


def nothing_alike_has(individual: str, name: str, *, is_incoming: bool, is_whole: bool) -> str:
    if is_incoming:
        return f"In {_data(is_whole)}, {name} never points to anything like {individual}."
    return f"Nothing like {individual} in {_data(is_whole)} has {name}."


def nothing_of_literal(literal: str, name: str, *, is_incoming: bool) -> str:
    return (
        f"{literal} is not a value of {name}." if is_incoming else f"{literal} is a literal, and so cannot have {name}."
    )


def never_joined(start: str, name: str, end: str) -> str:
    return f"In the data, {name} never leads from any {start} to any {end}."


def _data(is_whole: bool) -> str:
    return "the data" if is_whole else "a sample of the data"


def seldom_by(individual: str, value: str, name: str, holders: int, *, is_whole: bool) -> str:
    alike = f"Only {holders:,} like" if holders else "Nothing like"
    return f"{alike} {individual} in {_data(is_whole)} {'have' if holders > 1 else 'has'} {value} as a value of {name}."


def beyond_value(value: str, given: str) -> str:
    return f"The query asks for {given}, but the data has the more exact {value}."


def value_for_node(variable: str, pattern: str) -> str:
    return f"The query treats {variable} as an individual, but {pattern} leads to a literal."


def node_for_value(variable: str, pattern: str) -> str:
    return f"The query treats {variable} as a literal, but {pattern} leads to an individual."


# The link was meant as another route.


def reversed_link(pattern: str, example: Sequence[str], counts_as: str | None, stored: tuple[Triple, ...]) -> Finding:
    """The finding for a link that is stored the other way round. `example` has the names of a stored fact, if any.

    Where that fact has another property, such as the inverse, `counts_as` is the one that the query has.
    """
    shown = f": `{' '.join(example)}`" if example else ""
    remark = f", which counts as a link by {counts_as}" if counts_as else ""
    return Finding(
        "reversed",
        f"{pattern} points the wrong way. The data has it the other way round{shown}{remark}.",
        stored=stored,
    )


def reversed_path(pattern: str) -> Finding:
    return Finding("reversed", f"{pattern} points the wrong way. The data has the whole path the other way round.")


def other_link(kind: FindingKind, reason: str, name: str, stored: tuple[Triple, ...], *, is_turned: bool) -> Finding:
    way = ", the other way round" if is_turned else ""
    return Finding(kind, f"{reason} The nearest link that the data has there is {name}{way}.", stored=stored)


def longer_path(kind: FindingKind, reason: str, steps: int, path: str, stored: tuple[Triple, ...]) -> Finding:
    return Finding(kind, f"{reason} The data has that link as a path of {steps} steps: {path}.", stored=stored)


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
    message = f"{reason} The query takes one step too many: the data has these facts on {kept}, not on {gone}."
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
        f"The query requires {variable} to have {' and '.join(values)} at once, "
        f"and nothing in {_data(is_whole)} has more than one of them."
    )
    return Finding("exclusive-values", message)


def invented_value(pattern: str) -> Finding:
    return Finding("required-pattern", f"Nothing in the data matches {pattern}. The rest of the query matches.")


def said_by_restriction(pattern: str, subclass_of: str, filler: str) -> Finding:
    message = (
        f"{pattern} asks for a plain triple, but the data says this in an OWL restriction: "
        f"`{subclass_of} [ … {filler} … ]`."
    )
    return Finding("missing-hop", message)


# The link misses some of the data, and a wider path takes that in.


def under_alias(pattern: str, *, alias: str) -> Finding:
    remark = f"misses facts that are stored under another IRI, which {alias} leads to"
    return _widening("missing-hop", pattern, remark)


def in_statement_node(pattern: str) -> Finding:
    return _widening("missing-hop", pattern, "misses values that only a statement node has")


def in_list(pattern: str) -> Finding:
    return _widening("missing-hop", pattern, "misses the values that are stored inside an RDF list")


def under_namesake(pattern: str, *, namesake: str) -> Finding:
    remark = f"misses the facts that use {namesake}, since the data has that name in two namespaces"
    return _widening("other-namespace", pattern, remark)


def in_chain(pattern: str) -> Finding:
    return _widening("repeated-link", pattern, "follows only one link, but the data has a chain of them")


def in_hierarchy(pattern: str, *, top: str, link: str) -> Finding:
    return _widening("repeated-link", pattern, f"finds only {top} itself, and misses what {link} puts below it")


def _widening(kind: FindingKind, pattern: str, remark: str) -> Finding:
    return Finding(kind, f"{pattern} {remark}.")


# What to do.


def write_for(new: str, old: str) -> str:
    return f"Replace `{old}` with `{new}`."


def ask_the_statement(patterns: str, pattern: str, statement: str) -> str:
    return f"Replace {pattern} with `{patterns}`, and ask {statement} for its qualifiers."


def turn_round(pattern: str) -> str:
    return f"Swap the subject and the object of {pattern}."


def take_out(pattern: str, gone: str, kept: str) -> str:
    return f"Remove {pattern}, and replace `{gone}` with `{kept}`."


def give_up(pattern: str) -> str:
    return f"Remove {pattern}, if you can do without it."


def accept_any(values: Sequence[str]) -> str:
    return f"Let the query accept {' or '.join(f'`{each}`' for each in values)}."


# Where the search for a repair stopped short.


def path_cut(links: int) -> str:
    return f"The search for faults in the query followed a repeated link for {links} steps, and the data has more."


def too_far(pattern: str, steps: int, most: int) -> str:
    return f"The ends of {pattern} are at least {steps} steps apart in the data. Paths of up to {most} were tried."
