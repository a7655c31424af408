"""Fixes on graphs in the shapes of Wikidata and DBpedia: opaque names, crowded items, and no summary."""

from collections.abc import Iterator

import pytest

from sparql_abduct import KnowledgeBase
from sparql_abduct.errors import InputError
from sparql_abduct.fixes.diagnosis import Diagnosis

SITE = "http://wiki.example"
NAMESPACES = {
    "wd": f"{SITE}/entity/",
    "wds": f"{SITE}/entity/statement/",
    "wdt": f"{SITE}/prop/direct/",
    "p": f"{SITE}/prop/",
    "ps": f"{SITE}/prop/statement/",
    "pq": f"{SITE}/prop/qualifier/",
    "wikibase": "http://wikiba.se/ontology#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "schema": "http://schema.org/",
    "o": "http://pedia.example/ontology/",
    "raw": "http://pedia.example/property/",
    "r": "http://pedia.example/resource/",
}
PROLOGUE = "".join(f"PREFIX {prefix}: <{namespace}>\n" for prefix, namespace in NAMESPACES.items())
# No number is the one that Wikidata has.
PROPERTIES = ["instance of", "subclass of", "place of birth", "country", "occupation", "citizenship", "spouse", "since"]
ITEMS = ["human", "town", "state", "job", "poet", "writer", "Norland", "Oakham", "Oakham", "Ada", "Bob"]


def wikibase() -> Iterator[str]:
    """Ada (Q10) and Bob (Q11) among other people, who are born in towns of Norland (Q7). Two are called Oakham."""

    def claim(item: int, name: int, value: int, more: str = "; a wikibase:BestRank", *, is_direct: bool = True) -> str:
        statement = f"wds:Q{item}-{name}-{value}"
        direct = f"wd:Q{item} wdt:P{name} wd:Q{value} ." * is_direct
        return f"{direct} wd:Q{item} p:P{name} {statement} . {statement} ps:P{name} wd:Q{value} {more} ."

    for number, label in enumerate(PROPERTIES, 1):
        yield f'wd:P{number} rdfs:label "{label}"@en ; wikibase:directClaim wdt:P{number} .'
    for number, label in enumerate(ITEMS, 1):
        yield f'wd:Q{number} rdfs:label "{label}"@{"mul" if label == "Bob" else "en"} .'
    yield 'wd:Q8 schema:description "town by the sea"@en . wd:Q9 schema:description "town in the hills"@en .'
    yield '<http://pedia.example/Ada> schema:about wd:Q10 ; schema:name "Ada"@en .'
    yield from (claim(5, 1, 4), claim(6, 1, 4), claim(5, 2, 6), claim(7, 1, 3), claim(99, 1, 5))
    for town in 8, 9, *range(20, 26):
        yield claim(town, 1, 2) + claim(town, 4, 7)
    for person in range(100, 144):
        yield (
            claim(person, 1, 1) + claim(person, 5, 5 + person % 2) + claim(person, 6, 7) + claim(person, 7, person ^ 1)
        )
        yield claim(person, 3, [8, *range(20, 26)][person % 7])
    yield from (claim(10, 1, 1), claim(10, 3, 9), claim(10, 5, 5), claim(10, 6, 7, "; pq:P8 1900"), claim(10, 7, 11))
    yield from (claim(11, 1, 1), claim(11, 3, 20, is_direct=False), claim(11, 5, 6, "", is_direct=False))
    for number in range(300):
        yield f'wd:Q10 rdfs:label "Ada"@x-l{number} ; wdt:P{1000 + number} "{number}" .'


def encyclopedia() -> Iterator[str]:
    """People with many classes and page links. Some have their birthplace only by the property of the raw data."""
    for town in "Oakham", "Oakham_(Sunland)", "Elm":
        yield f'<{NAMESPACES["r"]}{town}> a o:Town ; rdfs:label "{town.replace("_", " ")}"@en .'
    for number in range(40):
        links = ["o:birthPlace", "raw:birthPlace", "o:birthPlace r:Oakham ; raw:birthPlace"][number % 3]
        yield f"r:p{number} a o:Person ; {links} r:Oakham ; o:nationality r:Norland ; o:wikiPageWikiLink r:Norland ."
        yield from (f"r:p{number} a <http://a.example/kind{number // 4}-{each}> ." for each in range(14))
    yield "r:Oakham o:country r:Norland . r:Elm o:country r:Norland ."
    yield "r:Ada a o:Person ; o:birthPlace <http://pedia.example/resource/Oakham_(Sunland)> ; o:nationality r:Norland ."
    yield from (f"r:Ada o:wikiPageWikiLink r:page{number} ." for number in range(400))


def opened(folder, triples, **settings) -> KnowledgeBase:
    (folder / "data.ttl").write_text(PROLOGUE + "\n".join(triples), encoding="utf-8")
    return KnowledgeBase(data=[folder / "data.ttl"], summary_max_age=0, **settings)


@pytest.fixture(scope="module")
def wiki(tmp_path_factory) -> KnowledgeBase:
    return opened(tmp_path_factory.mktemp("wiki"), wikibase())


@pytest.fixture(scope="module")
def pedia(tmp_path_factory) -> KnowledgeBase:
    return opened(tmp_path_factory.mktemp("pedia"), encyclopedia())


def ask(kb: KnowledgeBase, pattern: str, expected: str | None):
    return kb.why_not(f"{PROLOGUE}SELECT ?x {{ {pattern} }}", expected and {"x": expected}, order="likely", limit=5)


def first_pattern(result) -> str:
    assert result.cause.kind == "query"
    return " ".join(result.fixes[0].query.partition("{")[2].rpartition("}")[0].split())


@pytest.mark.parametrize(
    ("written", "expected", "corrected"),
    [
        ("?x wdt:P1 wd:Q1 ; wdt:P4 wd:Q7", "wd:Q10", "?x wdt:P1 wd:Q1 ; wdt:P6 wd:Q7"),
        ("?x wdt:P1 wd:Q1 ; wdt:P4 wd:Q7", None, "?x wdt:P1 wd:Q1 ; wdt:P6 wd:Q7"),
        ("?x wdt:P1 wd:Q6", "wd:Q101", "?x wdt:P5 wd:Q6"),
        ("?x wdt:P5 wd:Q6", "wd:Q10", "?x wdt:P5/wdt:P2* wd:Q6"),
        ("?x wdt:P3 wd:Q7", "wd:Q10", "?x wdt:P3/wdt:P4 wd:Q7"),
        ("?x wdt:P3 wd:Q8", "wd:Q10", "?x wdt:P3 wd:Q9"),
        ("wd:Q9 wdt:P3 ?x", "wd:Q10", "?x wdt:P3 wd:Q9"),
        ("?x a wd:Q1", "wd:Q10", "?x wdt:P1 wd:Q1"),
        ("?x wdt:P5 wd:Q6", "wd:Q11", "?x p:P5/ps:P5 wd:Q6"),
        ("wd:Q10 p:P6 ?s . ?s wdt:P6 ?x", None, "wd:Q10 p:P6 ?s . ?s ps:P6 ?x"),
        (
            "wd:Q10 wdt:P6 ?x ; pq:P8 ?since",
            None,
            "wd:Q10 p:P6 ?statement . ?statement ps:P6 ?x . ?statement pq:P8 ?since",
        ),
        ('?x rdfs:label "Bob"@en', None, '?x rdfs:label "Bob"@mul'),
    ],
)
def test_a_query_of_a_wikibase_is_corrected(wiki, written, expected, corrected) -> None:
    assert first_pattern(ask(wiki, written, expected)) == corrected


def test_a_lost_direct_link_is_told_by_labels_with_peers_of_its_class(wiki) -> None:
    result = ask(wiki, "?x wdt:P3 wd:Q20", "wd:Q11")

    fix = result.fixes[0]
    assert fix.insert == ((f"<{SITE}/entity/Q11>", f"<{SITE}/prop/direct/P3>", f"<{SITE}/entity/Q20>"),)
    assert fix.confidence > 0.9
    reasons = " ".join(fix.reasons)
    assert all(words in reasons for words in ("Bob has no place of birth", "31 humans", "best rank"))
    assert "Q11-" not in result.to_text()


def test_reading_ahead_saves_requests_and_changes_no_fix(tmp_path, monkeypatch) -> None:
    kb = opened(tmp_path, wikibase())
    questions = [("?x wdt:P1 wd:Q1 ; wdt:P4 wd:Q7", "wd:Q10"), ("?x wdt:P3 wd:Q8", "wd:Q10")]
    ask(kb, *questions[0])
    ahead = [ask(kb, *each) for each in questions]
    monkeypatch.setattr(Diagnosis, "read_ahead", lambda _: None)
    plain = [ask(kb, *each) for each in questions]
    assert [each.fixes for each in ahead] == [each.fixes for each in plain]
    assert sum(each.stats["store_requests"] for each in ahead) < sum(each.stats["store_requests"] for each in plain)


def test_half_of_a_symmetric_link_is_added_and_not_turned(wiki) -> None:
    result = ask(wiki, "?x wdt:P7 wd:Q10", "wd:Q11")

    assert (result.cause.kind, result.fixes[0].delete, len(result.fixes[0].insert)) == ("data", (), 1)


def test_namesakes_are_described_and_never_tied(wiki) -> None:
    result = ask(wiki, "?x wdt:P3 wd:Q8", "wd:Q10")

    assert all(words in result.cause.message for words in ("wd:Q8 (Oakham)", "by the sea", "in the hills"))
    assert "same-individual" not in {finding.kind for finding in result.findings}


def test_a_label_means_the_item_and_not_its_article(wiki) -> None:
    assert ask(wiki, "?x wdt:P3 wd:Q9", "Ada").status == "answer"


def test_a_rightly_empty_query_gets_no_correction(wiki) -> None:
    result = ask(wiki, "?x wdt:P1 wd:Q1 ; wdt:P3 wd:Q9 ; wdt:P7 wd:Q100", None)

    assert result.cause.kind == "data"
    assert not [fix for fix in result.fixes if fix.query and fix.confidence > 0.2]


@pytest.mark.parametrize(
    ("written", "expected", "corrected"),
    [
        ("?x o:birthPlace r:Oakham", "r:p1", "?x o:birthPlace|raw:birthPlace r:Oakham"),
        ("?x o:country r:Norland", "r:p0", "?x o:nationality r:Norland"),
        ("?x o:country r:Norland", "r:Ada", "?x o:nationality r:Norland"),
        ("?x o:birthPlace r:Oakham", "r:Ada", "?x o:birthPlace <http://pedia.example/resource/Oakham_(Sunland)>"),
    ],
)
def test_a_query_of_an_encyclopedia_is_corrected(pedia, written, expected, corrected) -> None:
    assert first_pattern(ask(pedia, written, expected)) == corrected


def test_class_links_without_labels_are_taken_from_the_settings(tmp_path) -> None:
    unlabelled = [line for line in wikibase() if "directClaim" not in line]
    kb = opened(tmp_path, unlabelled, class_link=f"{SITE}/prop/direct/P1", subclass_link=f"{SITE}/prop/direct/P2")

    assert first_pattern(ask(kb, "?x a/rdfs:subClassOf* wd:Q6", "wd:Q99")) == "?x wdt:P1/wdt:P2* wd:Q6"


def test_a_class_link_must_be_a_whole_iri() -> None:
    with pytest.raises(InputError, match="class_link must be a whole IRI"):
        KnowledgeBase(class_link="wdt:P31")


def test_in_a_few_triples_a_value_shows_which_property_it_takes(tmp_path) -> None:
    people = [f"wd:Q{person} wdt:P1 wd:Q1 ; wdt:P5 wd:Q{5 + person % 2} ." for person in (10, 11, 12)]

    assert first_pattern(ask(opened(tmp_path, people), "?x wdt:P1 wd:Q5", "wd:Q10")) == "?x wdt:P5 wd:Q5"
