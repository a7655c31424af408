"""A fact as a short sentence."""

import itertools
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from sparql_abduct.logic.terms import STORED_BLANK, TYPE, Term, Triple, is_blank
from sparql_abduct.results.model import Explanation, first_member
from sparql_abduct.results.names import Names
from sparql_abduct.results.nouns import is_verb, noun_of
from sparql_abduct.results.prose import quoted, with_articles


class Sentences:
    """A writer of the facts of one explanation, proof or conflict as sentences.

    It keeps the names of their unnamed individuals.
    """

    def __init__(
        self,
        names: Names,
        descriptions: Mapping[Term, Sequence[Triple]],
        suggested: Sequence[Triple] = (),
        values: Iterable[Term] = (),
        conditioned: Iterable[Term] = (),
    ) -> None:
        """Sets up the writing of one explanation or proof.

        `values` are the blank nodes that stand for a value, and a condition will mention the `conditioned`.
        """
        self._names = names
        self._descriptions = descriptions
        self._fresh = Counter(term for fact in suggested for term in fact if is_blank(term))
        self._suggested = suggested
        self._conditioned = set(conditioned)
        self._values = self._conditioned.union(values)
        self._classes: dict[Term, Term] = {}
        self._letters = itertools.chain("XYZ", (f"X{n}" for n in itertools.count(4)))
        self.nicknames: dict[Term, str] = {}

    def suggestions(self, *, last_mention: bool) -> list[str]:
        """The suggested facts. A fresh individual that is linked is introduced by its class: a new Sensor."""
        linked = {term for fact in self._suggested if fact[1] != TYPE for term in fact}
        typings = {fact[0]: fact for fact in reversed(self._suggested) if fact[1] == TYPE}
        for term, typing in typings.items():
            if is_blank(term) and term in linked:
                self._classes[term] = typing[2]
                self._fresh[term] -= 1
        rest = (fact for fact in self._suggested if fact[1] != TYPE or self._classes.get(fact[0]) != fact[2])
        return [self.fact(fact, last_mention=last_mention) for fact in rest]

    def fact(self, triple: Triple, *, last_mention: bool = False) -> str:
        subject, value = (self._term(term, last_mention) for term in triple[::2])
        if triple[1] == TYPE:
            return f"{subject} is {with_articles(f'a {value}')}"
        verb = self._names.verb(triple[1])
        if triple[2] in self._values and value.startswith("a value"):
            return f"{subject} has {value} for {quoted(verb)}"
        if (noun := noun_of(verb)) and is_blank(triple[2]):
            return f"{subject} has {value} as its {noun}"
        if noun == verb:
            return f"{subject} has the {noun} {value}"
        # Words that make no sentence of the triple are quoted, to show where its subject ends.
        return f"{subject} {quoted(verb) if ' ' in verb and not is_verb(verb) else verb} {value}"

    def _term(self, term: Term, last_mention: bool) -> str:
        if term in self.nicknames:
            return self.nicknames[term]
        if term.startswith(STORED_BLANK):
            kind, clue = "a stored blank node", self._clue(term)
        elif is_blank(term):
            noun = self._names.label(self._classes[term]) if term in self._classes else "individual"
            kind = "a value" if term in self._values else f"a new {noun}" if term in self._fresh else "something"
            clue = ""
            if last_mention and self._fresh[term] == 1 and term not in self._conditioned:
                return kind
        else:
            return self._names.label(term)
        self.nicknames[term] = next(self._letters)
        return f"{kind} {self.nicknames[term]}{clue}"

    def _clue(self, node: Term) -> str:
        for subject, predicate, value in self._descriptions.get(node, ()):
            if value == node and not subject.startswith(STORED_BLANK):
                return f" (reached from {self._names.label(subject)} by {self._names.label(predicate)})"
        return ""


def sentences_of(
    entry: Explanation, names: Names, descriptions: Mapping[Term, Sequence[Triple]]
) -> tuple[Sentences, list[str]]:
    """A line for each fact and condition of the entry's first member, and the writer with which its proof goes on."""
    values = [*entry.values, *(placeholder for condition in entry.conditions for placeholder in condition.example)]
    # "A value" says as much.
    conditions = [each for each in entry.conditions if not re.fullmatch(r"isLiteral\(\?\w+\)", each.expression)]
    conditioned = [placeholder for condition in conditions for placeholder in condition.example]
    sentences = Sentences(names, descriptions, first_member(entry), values, conditioned)
    lines = [f"+ {line}" for line in sentences.suggestions(last_mention=entry.proof is None)]
    nickname = sentences.nicknames.get
    for condition in conditions:
        expression = names.expression(condition.expression)
        for placeholder in condition.example:
            expression = re.sub(rf"\?{re.escape(placeholder[2:])}\b", nickname(placeholder, placeholder), expression)
        example = ", ".join(f"{nickname(p, p)} = {names.short(value)}" for p, value in condition.example.items())
        lines.append(f"where {expression}" + (f", for example {example}" if example else ""))
    return sentences, lines
