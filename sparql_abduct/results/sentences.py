"""A fact as a short sentence."""

import itertools
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from sparql_abduct.logic.terms import STORED_BLANK, TYPE, Term, Triple, is_blank
from sparql_abduct.results.names import Names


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
    ) -> None:
        self._names = names
        self._descriptions = descriptions
        self._fresh = Counter(term for fact in suggested for term in fact if is_blank(term))
        self._values = set(values)
        self._letters = itertools.chain("XYZ", (f"X{n}" for n in itertools.count(4)))
        self.nicknames: dict[Term, str] = {}

    def fact(self, triple: Triple, *, last_mention: bool = False) -> str:
        subject, predicate, value = (self._term(term, last_mention) for term in triple)
        if triple[1] != TYPE:
            # "Is fed by" is capitalized as a heading, and stands here in the middle of a sentence.
            is_heading = re.fullmatch(r"[A-Z][a-z]+( [a-z]+)*( \(.*\))?", predicate)
            return f"{subject} {predicate[0].lower() + predicate[1:] if is_heading else predicate} {value}"
        vowel = re.match(r"(?i)([\w.-]*:)?[aeio](?![\w.-]*:)", value)
        return f"{subject} is {'an' if vowel else 'a'} {value}"

    def _term(self, term: Term, last_mention: bool) -> str:
        if term in self.nicknames:
            return self.nicknames[term]
        if term.startswith(STORED_BLANK):
            kind, clue = "a stored blank node", self._clue(term)
        elif is_blank(term):
            kind = "a value" if term in self._values else "a new individual" if term in self._fresh else "something"
            clue = ""
            if last_mention and self._fresh[term] == 1 and term not in self._values:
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
