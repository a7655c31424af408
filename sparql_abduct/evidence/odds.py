"""The counts that tell a likely fact from an unlikely one. Each gives odds: above 1 speaks for the fact."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from sparql_abduct.evidence.names.local_names import local_name, split_tokens, split_words
from sparql_abduct.logic.terms import Term, is_iri

# Among so many values, one more or less is chance.
MANY_VALUES = 6
# Where no peer has a property, it is most likely not one for their kind.
_NOT_APPLICABLE = 0.02
# A token that more than this share of names have tells none of them apart.
_COMMON = 0.4
_NAMESAKES = 24


class Gap(NamedTuple):
    """An individual's number of values for a property, beside the numbers that its peers have."""

    own: int
    of_peers: tuple[int, ...]

    @property
    def peers_with_more(self) -> int:
        return _more_than(self.own, self.of_peers)

    def odds(self) -> float:
        """How much more often a peer has one value more than the individual, than as many.

        In a random graph with these degrees, that is how much likelier the data becomes with one more link at this end.
        Where links fall by chance, it is their mean number.
        """
        return _odds(self.own, self.of_peers)


@lru_cache(maxsize=1024)
def _more_than(own: int, peers: tuple[int, ...]) -> int:
    return sum(number > own for number in peers)


@lru_cache(maxsize=1024)
def _odds(own: int, peers: tuple[int, ...]) -> float:
    total = sum(peers)
    mean = (total + (0.5 if total else max(0.5 * 0.2 ** len(peers), _NOT_APPLICABLE))) / (len(peers) + 1)
    variance = sum((number - mean) ** 2 for number in peers) / (len(peers) + 1)
    if variance > mean or own >= MANY_VALUES:
        # Such counts are too scattered to compare one by one. By their moments, the rich get richer.
        # Where they are close together instead, the poor catch up.
        return max(mean / 10, mean + max(-0.5, 1 - mean / (variance or mean)) * (own - mean))
    # Smoothed by a geometric distribution.
    ratio, counts = mean / (1 + mean), Counter(peers)
    more, same = (counts[number] + ratio**number for number in (own + 1, own))
    return (own + 1) * more / same


@lru_cache(maxsize=4096)
def tokens_of(term: Term) -> frozenset[str]:
    return frozenset(split_tokens(term)) if is_iri(term) else frozenset()


def words_of(term: Term) -> set[str]:
    """The words of the local name, without numbers and single letters."""
    return {word for word in split_words(local_name(term)) if len(word) > 1 and not word.isdigit()}


@lru_cache(maxsize=4096)
def is_prefix(term: Term, other: Term) -> bool:
    """Whether the other's local name starts with this one's, and then with a new word."""
    start, whole = local_name(term), local_name(other)
    return whole.startswith(start) and not whole[len(start) : len(start) + 1].isalnum() and start != whole


def spread(terms: Sequence[Term], most: int) -> list[Term]:
    """A sample from all over, since neighbours in a list are alike."""
    return list(terms) if len(terms) <= most else [terms[step * len(terms) // most] for step in range(most)]


@lru_cache(maxsize=64)
def common_tokens(terms: frozenset[Term]) -> frozenset[str]:
    counts = Counter(chain.from_iterable(map(tokens_of, terms)))
    most = max(1, _COMMON * len(terms))
    return frozenset(token for token, count in counts.items() if count > most)


def name_shares(own: Term, candidates: Iterable[Term], common: Collection[str]) -> dict[Term, float]:
    """A share of 1, spread over the candidates whose names have rare tokens of the individual's."""
    rare = tokens_of(own).difference(common)
    shared = {term: both for term in candidates if term != own and (both := rare & tokens_of(term))}
    bearers = Counter(token for tokens in shared.values() for token in tokens)
    weights = {
        term: (sum(1 / bearers[token] for token in sorted(tokens)) * likeness(rare, tokens_of(term).difference(common)))
        ** 2
        for term, tokens in shared.items()
    }
    total = sum(weights.values())
    return {
        term: weights[term] / total for term in sorted(weights, key=lambda term: (-weights[term], term))[:_NAMESAKES]
    }


def likeness(one: Collection[str], other: Collection[str]) -> float:
    """Jaccard's index."""
    both = sum(map(other.__contains__, one))
    return both / (len(one) + len(other) - both or 1)


def fit(features: Collection[str], of_members: Mapping[Term, Collection[str]]) -> float:
    """How well an individual's properties and words fit some members of a class, from 0 to 1."""
    each = sorted(likeness(features, theirs) for theirs in of_members.values())
    return (each[-1] + sum(each) / len(each)) / 2 if each else 0
