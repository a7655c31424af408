"""The triples on which the combined rewriting of any query has the certain answers."""

from sparql_abduct.logic.terms import STANDARD_PREFIXES, Triple, is_triple_term
from sparql_abduct.questions.answering.canonical import CanonicalModel, elh_rules
from sparql_abduct.questions.answering.exchange import reported
from sparql_abduct.reasoner.module.open_triples import read_whole_graph
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.text.term_syntax import shorten


def materialized(reasoner: Reasoner, deadline: Deadline, *, only_new: bool = False) -> list[Triple]:
    """The data, unless `only_new`, and then what the ontology adds to it. Reads all the data into memory."""
    prefixes = {**STANDARD_PREFIXES, **reasoner.ontology.prefixes}
    rules = elh_rules(reasoner.tbox, lambda term: shorten(term, prefixes))
    facts = reasoner.ontology.facts
    with reported(deadline):
        stored = read_whole_graph(reasoner.store, reasoner.graphs, deadline)
        model = CanonicalModel(reasoner.tbox, rules, [*stored, *facts], deadline)
        added = sorted({*facts, *deadline.watch(model.triples())}.difference(stored))
    # A range makes a triple term a member of a class, which RDF cannot write.
    added = [triple for triple in added if not is_triple_term(triple[0])]
    return added if only_new else [*sorted(stored), *added]
