"""The steps from a query and its marked terms to a compiled query space."""

import time
from collections.abc import Mapping

from sparql_abduct.errors import InputError
from sparql_abduct.logic.terms import Term, Variable, is_iri
from sparql_abduct.owl.ontology import Ontology, omissions_in_words
from sparql_abduct.questions.exploration.assertions import ListedAssertions, Memberships, StoredAssertions, is_nameable
from sparql_abduct.questions.exploration.compatibility import check_compatible
from sparql_abduct.questions.exploration.compilation import SpaceCompiler
from sparql_abduct.questions.exploration.hierarchy import EntailedHierarchy, hierarchy_of
from sparql_abduct.questions.exploration.options import MOST_QUERIES, ExploreOptions
from sparql_abduct.questions.exploration.preorder import Preorder
from sparql_abduct.questions.exploration.reformulation import Reformulations
from sparql_abduct.questions.exploration.rendering import without_blank_labels
from sparql_abduct.questions.exploration.space import QuerySpace
from sparql_abduct.questions.exploration.template import Slot, Template, VariantChoice, read_template
from sparql_abduct.reasoner.datalog.tbox import CompiledTBox
from sparql_abduct.reasoner.reasoner import UNMERGED_NAMES, Reasoner
from sparql_abduct.results.names import Names
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.runtime.suggestions import suggestion
from sparql_abduct.sparql.text.parser import parse_query
from sparql_abduct.sparql.text.term_syntax import read_term


def compile_space(
    reasoner: Reasoner, query: str, options: ExploreOptions, chosen: Ontology | None, deadline: Deadline
) -> QuerySpace:
    """Derives the queries that the marked terms give, and works out the answers of each.

    `chosen` holds the user's reformulation axioms, if there are any.
    """
    started = time.monotonic()
    known = reasoner.prefixes
    template = _template(query, options, known)
    names = Names({}, {**known, **template.query.prefixes})
    hierarchy = hierarchy_of(reasoner, deadline)
    assertions: ListedAssertions
    if chosen:
        own, hierarchy = hierarchy, EntailedHierarchy(CompiledTBox(chosen), deadline)
        check_compatible(reasoner, own, hierarchy, chosen.facts, template.graphs, names, deadline)
        assertions = ListedAssertions(chosen.facts)
    else:
        assertions = StoredAssertions(reasoner, template.graphs, deadline)

    def derive(instances: Mapping[Slot, Memberships]) -> tuple[Preorder[VariantChoice], dict[Term, int]]:
        reformulations = Reformulations(template, hierarchy, assertions, instances, options.max_queries)
        order, is_whole = reformulations.derive(deadline)
        if not is_whole:
            raise _too_large(reformulations.counts(), options.max_queries, names)
        return order, reformulations.counts()

    compiler = SpaceCompiler(reasoner, template, deadline)
    order, counts = derive(dict.fromkeys(template.narrowable, assertions.memberships()) if chosen else {})
    answers = compiler.answers(order)
    # The answers tell whether a class has few enough instances to name each. Most have not, and then this is all.
    if options.individuals and not chosen:
        own_rows = answers.rows_of(order.number[template.original])
        few = compiler.few_values({slot.variables[0] for slot in template.narrowable}, own_rows, options.individuals)
        if instances := _instances(template, few, assertions):
            order, counts = derive(instances)
            answers = compiler.answers(order)

    warnings = [f"No axiom leads from {names.short(term)} to another term." for term in counts if counts[term] == 1]
    if template.query.body.limit or template.query.body.offset:
        warnings.append("The answers are counted without LIMIT and OFFSET.")
    if reasoner.is_known_to_tie_names(deadline):
        warnings.append(UNMERGED_NAMES)
    warnings += omissions_in_words(answers.omissions, names.short)
    return QuerySpace(template, order, answers, warnings, time.monotonic() - started)


def _instances(
    template: Template, values: Mapping[Variable, set[Term]], assertions: ListedAssertions
) -> dict[Slot, Memberships]:
    concepts = assertions.concepts(set(filter(is_nameable, set[Term]().union(*values.values()))))
    named = {slot: sorted(concepts.keys() & values.get(slot.variables[0], ())) for slot in template.narrowable}
    return {slot: {term: {slot.original, *concepts[term]} for term in terms} for slot, terms in named.items() if terms}


def _template(text: str, options: ExploreOptions, known: Mapping[str, str]) -> Template:
    query = without_blank_labels(parse_query(text, known), known)
    marks = [
        [read_term(mark, query.prefixes, known) for mark in some] for some in (options.specialize, options.generalize)
    ]
    template = read_template(query, *marks)
    names = Names({}, {**known, **query.prefixes})
    valid = {slot.node.value: names.short(slot.node.value) for slot in template.slots if is_iri(slot.node.value)}
    for mark in (mark for some in marks for mark in some if mark not in valid):
        raise InputError(
            f"{names.short(mark)[:200]} is no class, property or individual of the query's patterns."
            f"{suggestion(names.short(mark), valid.values())} Mark one of {', '.join(valid.values()) or 'those'}."
        )
    return template


def _too_large(counts: Mapping[Term, int], most: int, names: Names) -> InputError:
    largest = sorted(counts, key=lambda term: -counts[term])
    sizes = ", ".join(
        f"{names.short(term)} {min(counts[term], most):,}{'+' * (counts[term] > most)}" for term in largest
    )
    return InputError(
        f"The marks give more than {most:,} queries. The choices for each term multiply: {sizes}."
        f" Unmark {names.short(largest[0])}, mark it in one direction only, or start from a term nearer to the one"
        f" you want. Lowering individuals also helps, and max_queries can go up to {MOST_QUERIES:,}."
    )
