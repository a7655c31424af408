"""Who an individual's peers are, what they have, and how a count over them is worded."""

from collections.abc import Callable

import pytest
from rdflib import Graph

from sparql_abduct import KnowledgeBase
from sparql_abduct.evidence.evidence import Evidence
from sparql_abduct.evidence.groups import PeerGroup, Share
from sparql_abduct.runtime.deadline import Deadline

SONG, HIT, GENRE, TITLE, ABOUT, RARE = (f"<urn:{name}>" for name in ("Song", "Hit", "genre", "title", "about", "rare"))
DATA = "".join(
    [
        *(f'<urn:s{n}> a {SONG} ; {TITLE} "t{n}"@en . ' for n in range(2100)),
        *(f"<urn:s{n}> a {HIT} ; {GENRE} <urn:pop> . " for n in range(1, 6)),
        f"<urn:s0> a {HIT}, <urn:Sogn> . <urn:s1> {GENRE} <urn:rock> . <urn:s7> {RARE} 1 .",
        *(f'<urn:n{n}> {ABOUT} <urn:s{n}> ; {TITLE} "n" . ' for n in range(5)),
    ]
)
Sampler = Callable[[], tuple[Evidence, Deadline]]


@pytest.fixture(scope="module", params=["summary", "no summary"])
def sampler(request: pytest.FixtureRequest) -> Sampler:
    kb = KnowledgeBase(data=[Graph().parse(data=DATA)])
    if request.param == "summary":
        kb.summaries.refresh()
    else:
        kb.reasoner.summaries = None

    def evidence() -> tuple[Evidence, Deadline]:
        deadline = Deadline(30)
        return Evidence(kb.reasoner, (), deadline), deadline

    return evidence


def test_peers_are_of_the_narrowest_class_that_has_other_members(sampler: Sampler) -> None:
    evidence, _ = sampler()
    comparison = evidence.awaiting(lambda: evidence.peers.compare("<urn:s0>", GENRE))
    assert comparison.with_any().in_words() == f"All 5 other {HIT}s have one."
    assert comparison.with_value("<urn:rock>").in_words() == f"1 of the 5 other {HIT}s has one."
    assert comparison.with_more_than(1).have == 1


def test_without_a_class_peers_are_those_with_the_rarest_property(sampler: Sampler) -> None:
    evidence, _ = sampler()
    assert evidence.awaiting(lambda: evidence.peers.group_of("<urn:n0>")) == PeerGroup(ABOUT)
    assert evidence.awaiting(lambda: evidence.peers.group_of("<urn:n0>", apart_from=ABOUT)) == PeerGroup(TITLE)
    assert evidence.awaiting(lambda: evidence.peers.group_of("<urn:nobody>")) is None


def test_a_sample_is_called_one(sampler: Sampler) -> None:
    evidence, _ = sampler()
    sample = evidence.awaiting(lambda: evidence.peers.sample(PeerGroup.of_class(SONG), TITLE))
    assert sample.with_form_of('"x"@en').in_words() == f"All 32 {SONG}s in a sample have one."
    assert sample.with_form_of('"x"').in_words() == f"None of 32 {SONG}s in a sample has one."
    usual = evidence.awaiting(lambda: evidence.peers.usual_roles(PeerGroup.of_class(HIT)))
    assert usual[GENRE] == Share(5, 6, PeerGroup.of_class(HIT), is_whole=True)


def test_the_store_counts_what_a_sample_would_miss(sampler: Sampler) -> None:
    evidence, _ = sampler()
    share = evidence.awaiting(lambda: evidence.peers.count(PeerGroup.of_class(SONG), RARE))
    if evidence.surveyor.census:
        assert share.in_words() == f"1 of the 2,100 {SONG}s has one."
    else:
        assert (share.counted, share.is_whole) == (2000, False)
    share = evidence.awaiting(lambda: evidence.peers.count(PeerGroup.of_class(HIT), GENRE, "<urn:pop>"))
    assert share.in_words() == f"5 of the 6 {HIT}s have one."


def test_surveys_and_triples_share_one_request(sampler: Sampler) -> None:
    evidence, deadline = sampler()

    def read() -> tuple[Share, list[str]]:
        evidence.neighbourhood.follow(["<urn:n1>"], ABOUT)
        beside = evidence.peers.beside(GENRE, "<urn:pop>", "<urn:rock>")
        return beside, list(evidence.neighbourhood.neighbours("<urn:n1>", ABOUT))

    assert evidence.awaiting(read) == (Share(1, 5, PeerGroup(GENRE, "<urn:pop>"), is_whole=True), ["<urn:s1>"])
    assert deadline.requests == 1


def test_links_that_a_whole_description_rules_out_are_not_asked_for(sampler: Sampler) -> None:
    evidence, deadline = sampler()
    evidence.awaiting(lambda: (evidence.peers.links_of("<urn:s0>"), evidence.peers.compare("<urn:s1>", GENRE)))
    requests = deadline.requests
    comparison = evidence.awaiting(lambda: evidence.peers.compare("<urn:s0>", GENRE, PeerGroup.of_class(HIT)))
    assert (comparison.own, comparison.with_any().have, deadline.requests) == ({}, 5, requests)
