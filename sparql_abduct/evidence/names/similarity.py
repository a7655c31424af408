"""The similarity of two IRIs or two literals: whether one may have been written in mistake for the other."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from decimal import Decimal, InvalidOperation
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import quote, unquote

from pyoxigraph import Literal

from sparql_abduct.evidence.names.local_names import namespace_of, valid_iris
from sparql_abduct.logic.terms import XSD, Term, is_blank, is_iri, is_literal, split_iri
from sparql_abduct.reasoner.values.literals import DATE, DATE_TIME, NUMERIC, STRING, literal_parts, number_of, typed

MOST_EDITS = 2

_NUMBER = re.compile(r"\d+")
_PADDING = re.compile(r"(?<!\d)0+(?=\d)")
_LONGEST_RESPELT = 24
_MOST_NAMESPACES = 12


class Similarity(NamedTuple):
    """How near two IRIs are, and in words what they differ in."""

    # Lower is nearer.
    distance: int
    difference: str

    @property
    def is_same_address(self) -> bool:
        return self.distance == 0

    @property
    def is_same_name(self) -> bool:
        """Whether the local names have the same letters, in whatever namespaces."""
        return self.distance <= 2


def iri_similarity(written: Term, found: Term) -> Similarity | None:
    if written == found or not is_iri(found) or not _may_be_alike(_name_of(written), _name_of(found)):
        return None
    one, other = written[1:-1], found[1:-1]
    differences = []
    for distance, difference, plain in _LEVELLERS:
        if (plain(one) == one) != (plain(other) == other) or plain(one) == plain(other):
            differences.append(difference)
        one, other = plain(one), plain(other)
        if one == other:
            return Similarity(distance, " and ".join(differences))
    space, other_space, name, other_name = (
        namespace_of(written),
        namespace_of(found),
        _name_of(written),
        _name_of(found),
    )
    if name == other_name:
        return Similarity(1, "spelling") if space == other_space else Similarity(2, "its namespace")
    if is_misspelling(name, other_name):
        return Similarity(3, "spelling") if space == other_space else Similarity(4, "its namespace and spelling")
    return None


def plain_name(iri: Term) -> str:
    """The letters and digits of the local name, in lower case and without leading zeros."""
    return _PADDING.sub("", _letters(split_iri(iri)[1]))


_name_of = lru_cache(maxsize=1 << 12)(plain_name)


def numbers_in(name: str) -> tuple[str, ...]:
    return tuple(_NUMBER.findall(name))


def _may_be_alike(one: str, other: str) -> bool:
    """A quick test that spares nearly all names the full comparison."""
    return (
        one.endswith(other) or other.endswith(one) or (abs(len(one) - len(other)) <= 2 and len({*one} ^ {*other}) <= 4)
    )


_LEVELLERS = (
    (0, "http or https", lambda text: text.replace("https://", "http://", 1)),
    (0, "www", lambda text: text.replace("://www.", "://", 1)),
    (0, "a trailing slash", lambda text: text.rstrip("/#")),
    (0, "percent-encoding", unquote),
    (0, "Unicode normalization", lambda text: unicodedata.normalize("NFC", text)),
    (0, "# or /", lambda text: text.replace("/#", "/").replace("#", "/")),
    (1, "case", str.casefold),
    (1, "a # or / after the namespace", lambda text: text.replace("/", "")),
)


def _letters(name: str) -> str:
    if name.isascii() and name.isalnum():
        return name.lower()
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", unquote(name)).casefold()))


def is_misspelling(one: str, other: str) -> bool:
    """Whether one name may be a slip for the other.

    Names that differ in a number are those of different things, and so are very short ones.
    """
    length = max(len(one), len(other))
    if length < 4 or numbers_in(one) != numbers_in(other):
        return False
    return (
        _is_within(one, other, 1 if length < 8 else MOST_EDITS)
        or one in (f"has{other}", f"is{other}")
        or other == f"has{one}"
    )


def _is_within(one: str, other: str, edits: int) -> bool:
    """Whether so many insertions, deletions, substitutions and swaps of neighbours make the two equal."""
    if one == other or edits == 0 or abs(len(one) - len(other)) > edits:
        return one == other
    same = next((index for index, (a, b) in enumerate(zip(one, other, strict=False)) if a != b), None)
    if same is None:
        return True
    one, other = one[same:], other[same:]
    rests = [(one[1:], other), (one, other[1:]), (one[1:], other[1:])]
    rests += [(one[2:], other[2:])] if one[:2] == other[1::-1] else []
    return any(_is_within(*rest, edits - 1) for rest in rests)


def iri_variants(iri: Term, namespaces: Sequence[str]) -> list[Term]:
    """The IRIs that this one is most often a slip for. An index finds them where a search by similarity would scan."""
    space, name = split_iri(iri)
    texts = [other + name for other in [*_namespace_variants(space), *namespaces[:_MOST_NAMESPACES]]]
    texts += (space + other for other in [*_name_variants(name), *_respellings(name)])
    # A namespace that lacks its last character runs into the name.
    unended = (each for each in namespaces if each[-1:].isalnum() and iri[1:].startswith(each))
    texts += (f"{each}{mark}{iri[1 + len(each) : -1]}" for each in unended for mark in "/#")
    return [variant for variant in valid_iris(dict.fromkeys(texts)) if variant != iri]


def _namespace_variants(space: str) -> list[str]:
    """The namespace with another last character, without www, and with the other of http and https."""
    endings = [space, space[:-1] + "#", space[:-1] + "/"]
    other_scheme = [re.sub("^https?", "http" if each.startswith("https") else "https", each) for each in endings]
    return [*endings, space + "#", space.replace("://www.", "://"), *other_scheme]


def _name_variants(name: str) -> list[str]:
    """The local name in another case, padding, encoding, punctuation or Unicode form."""
    names = [name.lower(), name.upper(), name[:1].upper() + name[1:], name[:1].lower() + name[1:], name.title()]
    # OBO pads its numbers to seven digits.
    names.append(_NUMBER.sub(lambda number: number[0].zfill(7), name))
    names += [name.rstrip("/"), name + "/", unquote(name), quote(name, safe="%/"), name.replace("%20", "_")]
    names += [name.replace(":", "_"), name.replace("-", "_"), name.replace("_", "")]
    return [*names, unicodedata.normalize("NFC", name), unicodedata.normalize("NFD", name)]


def _respellings(name: str) -> Iterator[str]:
    """A short name with one letter dropped, doubled, or swapped with the next."""
    if len(name) > _LONGEST_RESPELT:
        return
    for index, letter in enumerate(name):
        if letter.isalpha():
            before, after = name[:index], name[index + 1 :]
            yield from (before + after, before + letter * 2 + after, before + after[:1] + letter + after[1:])


@lru_cache(maxsize=1 << 14)
def value_difference(written: Term, found: Term) -> str | None:
    """How two terms for the same value differ, where at least one is a literal."""
    if written == found or not (is_literal(written) or is_literal(found)) or is_blank(found):
        return None
    if is_iri(written) or is_iri(found):
        iri, literal = (written, found) if is_iri(written) else (found, written)
        text = literal_parts(literal).lexical
        similarity = iri_similarity(iri, f"<{text.strip()}>")
        is_address = text.strip() == iri[1:-1] or (similarity and similarity.is_same_address)
        is_same = is_address or _letters(text) == _letters(split_iri(iri)[1]) != ""
        return "being an IRI or a literal" if is_same else None
    one, other = literal_parts(written), literal_parts(found)
    differences = []
    if one.language != other.language:
        differences.append("its language tag")
    elif one.datatype != other.datatype:
        differences.append("its datatype")
    first, second = (unicodedata.normalize("NFKC", "".join(parts.lexical.split())) for parts in (one, other))
    if first.casefold() == second.casefold():
        if first != second:
            differences.append("case")
        if re.sub(r"\S", "x", one.lexical) != re.sub(r"\S", "x", other.lexical):
            differences.append("spacing")
    elif {one.datatype, other.datatype} & {DATE, DATE_TIME}:
        if not differences or first[:10] != second[:10]:
            return None
    elif not ({one.datatype, other.datatype} & NUMERIC and differences and _is_same_number(first, second)):
        return None
    return " and ".join(differences) or "its Unicode form"


def _is_same_number(one: str, other: str) -> bool:
    try:
        return Decimal(one) == Decimal(other)
    except InvalidOperation:
        return False


def literal_variants(literal: Term) -> list[Term]:
    text = " ".join(literal_parts(literal).lexical.split())
    texts = dict.fromkeys([text, text.lower(), text.upper(), text.title(), text.capitalize()])
    found = [str(Literal(each, language=language)) for each in texts for language in (None, "en")]
    found += (str(Literal(text, language=language)) for language in ("mul", "en-us", "en-gb", "de", "fr", "es"))
    for shape, datatypes in _SHAPES:
        found += (typed(text, XSD + name) for name in datatypes.split() if re.fullmatch(shape, text))
    return list(dict.fromkeys([literal, *found, typed(text, STRING), *valid_iris([text])]))


_SHAPES = (
    (r"[+-]?\d{1,18}", "integer"),
    (r"[+-]?\d{1,18}(\.\d+)?", "decimal double float"),
    (r"\d{4}", "gYear"),
    (r"\d{4}-(0\d|1[0-2])-([0-2]\d|3[01])", "date"),
    ("true|false", "boolean"),
    (r"\w+://\S+", "anyURI"),
)


@lru_cache(maxsize=1 << 14)
def is_same_thing(one: Term, other: Term) -> bool:
    """Whether two IRIs or literals may be two ways to write one thing, of which one is a slip."""
    if is_iri(one) and is_iri(other):
        return iri_similarity(one, other) is not None
    if value_difference(one, other):
        return True
    if is_literal(one) and is_literal(other):
        texts = _bare_text(one), _bare_text(other)
        return texts[0] == texts[1] or is_misspelling(*texts)
    iri, literal = (one, other) if is_iri(one) else (other, one)
    # The text may be a prefixed name.
    name = _letters(re.split("[:/#]", _bare_text(literal))[-1])
    return bool(name) and (name == _letters(split_iri(iri)[1]) or is_misspelling(name, plain_name(iri)))


def restatements(literal: Term, example: Term | None = None) -> list[Term]:
    """What a literal says, in other forms: tidied, then with the example's tag or datatype, then with others."""
    text, forms = _bare_text(literal), [literal, *([example] if example else [])]
    variants = literal_variants(str(Literal(text)))
    found = []
    for _, datatype, language in map(literal_parts, forms):
        restated = str(Literal(text, language=language)) if language else typed(text, datatype)
        # Only a text of the right shape is a number or a date.
        if restated in variants or number_of(literal_parts(restated)) is not None or datatype not in _SHAPED:
            found.append(restated)
    return [each for each in dict.fromkeys([*found, *variants]) if each != literal]


_SHAPED = {*NUMERIC, DATE_TIME, *(XSD + name for _, names in _SHAPES for name in names.split())}


def _bare_text(literal: Term) -> str:
    """The literal's text without stray spaces, and without the tags of XML or HTML."""
    text, datatype, _ = literal_parts(literal)
    return " ".join((re.sub("<[^<>]*>", "", text) if datatype.endswith(("#XMLLiteral", "#HTML")) else text).split())
