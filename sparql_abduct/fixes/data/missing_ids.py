"""An identifier that nothing has, and the individual that lacks it, whose IRI spells it.

the query wants          the data has                                   the fix adds
?c :code "MIN:212"       :MIN_104 :code "MIN:104" .  :MIN_212 a :Ore    :MIN_212 :code "MIN:212"
"""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from sparql_abduct.evidence.groups import PeerGroup
from sparql_abduct.evidence.names.local_names import valid_iris
from sparql_abduct.fixes.candidates import Candidate, Signal
from sparql_abduct.fixes.case import Case
from sparql_abduct.fixes.data.slips import is_described
from sparql_abduct.fixes.situation import Situation
from sparql_abduct.logic.terms import Term, is_iri, is_literal, is_variable
from sparql_abduct.reasoner.change_check import Change, ChangeCheck
from sparql_abduct.reasoner.values.equality import stored_form
from sparql_abduct.reasoner.values.literals import literal_parts
from sparql_abduct.results.additions import addition_in_words
from sparql_abduct.results.model import Fix
from sparql_abduct.results.prose import quoted
from sparql_abduct.results.statements import link_noun
from sparql_abduct.sparql.text.syntax import Node, Operation, SparqlExpression

# The share of the identifiers in a sample that are spelt by their holders' IRIs in the same way.
SPELT_BY_IRI = Signal("identifier-spelt-by-iri", 4)

# A short text with a digit, and no space.
_IDENTIFIER = re.compile(r"(?=.*\d)\S{1,40}")
_SEPARATOR = re.compile(r"[\W_]")
_MOST_TRIED = 2


class _Spelling(NamedTuple):
    """How an IRI is made of an identifier: what stands before it, and what takes the place of its separators."""

    start: str
    separator: str | None

    def iri_text(self, identifier: Term) -> str:
        text = literal_parts(identifier).lexical
        return self.start + (text if self.separator is None else _SEPARATOR.sub(self.separator, text))


def missing_ids(situation: Situation, check: ChangeCheck) -> Iterator[Candidate]:
    """The candidates that give an identifier to its owner. With an expected tuple, abduction finds that owner."""
    asked = [] if situation.case.answer else list(_identifiers_in(situation.case))
    for name, identifier in asked[:_MOST_TRIED]:
        yield from _for_owner(name, identifier, situation, check)


def _identifiers_in(case: Case) -> Iterator[tuple[Term, Term]]:
    """Each identifier by which the query looks an individual up, after its property."""
    given = {each.variable: each.nodes[0].value for each in case.listings if len(each.nodes) == 1}
    for _, test in case.tests:
        if isinstance(test, Operation) and test.operator == "=":
            sides = [each.value for each in map(_without_str, test.operands) if isinstance(each, Node)]
            given.update(zip(sides, reversed(sides), strict=True))
    for link in case.links:
        value = given.get(link.end, link.end) if is_variable(link.end) else link.end
        is_identifier = is_literal(value) and _IDENTIFIER.fullmatch(literal_parts(value).lexical)
        if is_identifier and link.predicate.is_constant and not case.fixed(link.start):
            yield link.predicate.value, stored_form(value)


def _without_str(expression: SparqlExpression) -> SparqlExpression:
    return expression.operands[0] if isinstance(expression, Operation) and expression.operator == "STR" else expression


def _for_owner(name: Term, identifier: Term, situation: Situation, check: ChangeCheck) -> Iterator[Candidate]:
    evidence = situation.evidence
    holders = evidence.awaiting(lambda: evidence.peers.sample(PeerGroup(name), name)).of_peers
    pairs = [(holder, value) for holder, values in holders.items() for value in values if is_literal(value)]
    spellings = Counter(spelling for holder, value in pairs if (spelling := _spelling_of(holder, value)))
    for spelling, count in spellings.most_common(1):
        for owner in valid_iris([spelling.iri_text(identifier)]):
            facts = ((owner, name, identifier),)
            if _lacks(owner, name, situation) and check.mends(Change((), facts)):
                reason = (
                    f"In a sample of {len(pairs)} values of {quoted(name)}, {count} are part of their subject's IRI."
                )
                sentence = f"{owner} has no {link_noun(name, is_text=True)}, though its IRI ends like {identifier}."
                fix = Fix("data", addition_in_words(facts), insert=facts)
                yield Candidate("data", sentence, (SPELT_BY_IRI.of(count / (len(pairs) + 1), reason),), fix)


def _spelling_of(holder: Term, identifier: Term) -> _Spelling | None:
    """How the holder's IRI ends in the identifier, if it does."""
    for separator in (None, "_", "-", "/", "") if is_iri(holder) else ():
        ending = _Spelling("", separator).iri_text(identifier)
        if ending and holder[1:-1].endswith(ending):
            return _Spelling(holder[1:-1].removesuffix(ending), separator)
    return None


def _lacks(owner: Term, name: Term, situation: Situation) -> bool:
    """Whether the data says something of the individual, and nothing by this property."""
    evidence = situation.evidence
    return evidence.awaiting(lambda: is_described(owner, situation)) and name not in evidence.neighbourhood.links(owner)
