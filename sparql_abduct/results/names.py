"""Terms as a person reads them: by label, else by prefixed name."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache

import pyoxigraph as ox

from sparql_abduct.evidence.names.labels import READABLE
from sparql_abduct.evidence.names.local_names import local_name, pieces_of
from sparql_abduct.evidence.names.wikibase import is_statement
from sparql_abduct.logic.terms import STANDARD_PREFIXES, STORED_BLANK, XSD, Term, is_iri, is_literal, is_triple_term
from sparql_abduct.results.nouns import settled
from sparql_abduct.results.prose import plural, with_articles

_PREFIX = re.compile(r"([A-Za-z]([A-Za-z0-9_.-]*[A-Za-z0-9_-])?)?")
_LOCAL_NAME = re.compile(r"\w([\w.-]*[\w-])?")
_BARE_LITERAL = re.compile(rf'"([^"\\]+)"\^\^<{re.escape(XSD)}(?:integer|decimal|boolean)>')
_TERM_IN_EXPRESSION = re.compile(r'"(?:[^"\\]|\\.)*"(?:\^\^<[^<>\s]*>|@[A-Za-z0-9-]+)?|<[A-Za-z][\w+.-]*:[^<>\s]*>')
# What stands between backticks quotes the query.
_TERM_IN_SENTENCE = re.compile(rf"`[^`]*`|(?P<lead>\ba |“)?(?P<term>{_TERM_IN_EXPRESSION.pattern})(?P<plural>s\b)?")
_QUOTATION_OR_TERM = re.compile(rf"`[^`]*`|{_TERM_IN_EXPRESSION.pattern}")
_LONGEST_LITERAL = 60


def usable_prefixes(prefixes: Mapping[str, str]) -> dict[str, str]:
    """The well-known prefixes and those of the user's that Turtle can declare."""
    return {**STANDARD_PREFIXES, **{prefix: iri for prefix, iri in prefixes.items() if _is_usable(prefix, iri)}}


@lru_cache(maxsize=1024)
def _is_usable(prefix: str, iri: str) -> bool:
    try:
        ox.NamedNode(iri)
    except ValueError:
        return False
    return bool(_PREFIX.fullmatch(prefix))


def labels_in(language: str, labels: Mapping[Term, Mapping[str, str]]) -> dict[Term, str]:
    """Each term's label in the language, a variant of it, none, `mul` or English. Others say less than the IRI."""
    wanted = language.lower()
    readable = (wanted.partition("-")[0], "", *READABLE)
    chosen = {}
    for term, texts in labels.items():
        bases = ((tag, tag.lower().partition("-")[0]) for tag in texts)
        if ranks := [(tag.lower() != wanted, readable.index(base), tag) for tag, base in bases if base in readable]:
            chosen[term] = texts[min(ranks)[-1]]
    return chosen


@lru_cache(maxsize=4096)
def terms_in(sentence: str) -> list[Term]:
    """The terms that stand in a sentence in full."""
    return [term for term in _QUOTATION_OR_TERM.findall(sentence) if not _is_quotation(term)]


def _is_quotation(text: str) -> bool:
    return text.startswith("`")


def _gist(label: str) -> str:
    """The label without its case and spacing. A reader takes "Has point" and "hasPoint" for the same thing."""
    return label.replace(" ", "").replace("_", "").casefold()


class Names:
    """A printer of terms for people, with given labels and prefixes."""

    def __init__(self, labels: Mapping[Term, str], prefixes: Mapping[str, str]) -> None:
        self._labels = {term: " ".join(label.split()) for term, label in labels.items()}
        self._bearers = Counter(map(_gist, self._labels.values()))
        self._prefixes = sorted(usable_prefixes(prefixes).items(), key=lambda item: (-len(item[1]), len(item[0])))

    def label(self, term: Term) -> str:
        label = self._labels.get(term)
        if not label:
            return self.short(term)
        return label if self._bearers[_gist(label)] == 1 else f"{label} ({self.short(term)})"

    def verb(self, term: Term) -> str:
        """A property's name for the middle of a sentence, where a label such as "Is fed by" loses its capital."""
        label = self.label(term)
        is_heading = self._labels.get(term) and re.fullmatch(r"[A-Z][a-z]+( [a-z]+)*( \(.*\))?", label)
        return label[0].lower() + label[1:] if is_heading else label

    def in_axiom(self, term: Term) -> str:
        """The term's name in an axiom. A label of several words is quoted, as in Protégé."""
        label = self._labels.get(term)
        if not label:
            return self.short(term)
        return label if label.isidentifier() else f"'{label}'"

    def short(self, term: Term) -> str:
        """The term with a prefix, or as a bare number, where that is possible.

        This is for reading only. `term_syntax.shorten` writes a term that a query reads back the same.
        """
        if is_triple_term(term):
            return self.expression(term)
        if is_iri(term):
            for prefix, namespace in self._prefixes:
                if term.startswith(namespace, 1) and _LOCAL_NAME.fullmatch(local := term[1 + len(namespace) : -1]):
                    return f"{prefix}:{local}"
        elif bare := _BARE_LITERAL.fullmatch(term):
            return bare[1]
        elif is_literal(term) and term.endswith(">"):
            lexical, _, datatype = term.rpartition("^^")
            return f"{lexical}^^{self.short(datatype)}"
        return term

    def expression(self, expression: str) -> str:
        """A SPARQL expression with its IRIs and literals in short form."""
        return _TERM_IN_EXPRESSION.sub(lambda match: self.short(match[0]), expression)


class PlainNames(Names):
    """A printer for sentences: by label, else by local name. An IRI is whole only if nothing else sets it apart."""

    def __init__(self, labels: Mapping[Term, str], prefixes: Mapping[str, str], shown: Iterable[Term]) -> None:
        """Notes which terms share a name.

        `shown` are the terms that a reader sees together, of which no two may read alike.
        """
        super().__init__(labels, prefixes)
        self._namesakes: dict[str, set[Term]] = defaultdict(set)
        for term in filter(is_iri, {*shown, *labels}):
            self._namesakes[_gist(self._plain(term))].add(term)
        self._named: dict[Term, str] = {}

    def label(self, term: Term) -> str:
        if term not in self._named:
            self._named[term] = self._name(term)
        return self._named[term]

    def _name(self, term: Term) -> str:
        if is_triple_term(term):
            return _TERM_IN_EXPRESSION.sub(lambda part: self.label(part[0]), term)
        if not is_iri(term):
            short = self.short(term)
            return short if len(short) <= _LONGEST_LITERAL else f'{short[:_LONGEST_LITERAL]}…"'
        plain = self._plain(term)
        if not (others := self._namesakes[_gist(plain)] - {term}):
            return plain
        if (short := self.short(term)) != term:
            return f"{plain} ({short})" if self._labels.get(term) else short
        # The last piece of its IRI that none of its namesakes has.
        taken = {piece for other in others for piece in pieces_of(other)}
        qualifier = next((piece for piece in reversed(pieces_of(term)) if piece not in taken), term)
        return f"{plain} ({qualifier})"

    def sentence(self, text: str) -> str:
        """The text with a name for each term that it has in full. A property is in quotes; a plural ends in s."""

        def name(match: re.Match[str]) -> str:
            term, lead = match["term"], match["lead"] or ""
            if not term:
                return match[0]
            if match["plural"]:
                return plural(self.label(term))
            return with_articles(lead + (self.verb(term) if lead == "“" else self.label(term)))

        named = _TERM_IN_SENTENCE.sub(name, settled(text, self.verb))
        return re.sub("(?<= )a “.", lambda match: with_articles(match[0]), named)

    def _plain(self, term: Term) -> str:
        if term.startswith(STORED_BLANK):
            return "a stored blank node"
        if is_statement(term):
            return "a statement"
        if label := self._labels.get(term):
            return label
        local, short = local_name(term), self.short(term)
        if short != term:
            # A number says little without its prefix.
            return local if any(map(str.isalpha, local)) else short
        has_namespace = "://" in term or term.startswith("<urn:")
        return local if local and has_namespace else term
