"""Whatever name we print for a term is accepted as an answer, and is found by /terms."""

import random
from urllib.parse import quote

import pytest
from pyoxigraph import Literal

from endpoint.app import create_app
from sparql_abduct import InputError, KnowledgeBase
from sparql_abduct.evidence.names import name_search
from sparql_abduct.evidence.names.local_names import local_name, namespace_of, split_words
from sparql_abduct.results.names import PlainNames
from sparql_abduct.sparql.text.term_syntax import read_term

PLACES = "PREFIX : <http://e/> SELECT ?x { ?x a :Place }"
CAPITALS = "PREFIX : <http://e/> SELECT ?x { ?x a :Capital }"
LABEL = "<http://www.w3.org/2000/01/rdf-schema#label>"
SAO_PAULO = "<http://other/S%C3%A3o_Paulo>"
PRINTED = {
    SAO_PAULO: "São_Paulo",
    "<http://other/Krak%c3%b3w>": "Kraków",
    "<http://other/Zürich>": "Zürich",
    "<http://other/Besançon%20Nord>": "Besançon Nord",
    "<http://other/Biel%2FBienne>": "Biel/Bienne",
    "<http://other/Paris_(Texas)>": "Paris_(Texas)",
    "<http://other/Category:Ports>": "Category:Ports",
    "<http://other/oslo/>": "oslo",
    "<http://other/K%F6ln>": "K%F6ln",
    "<http://other/1066>": "1066",
    "<http://other/'s-Hertogenbosch>": "'s-Hertogenbosch",
    "<urn:place:bern>": "bern",
    "<http://north/twin>": "twin (north)",
    "<http://south/twin>": "twin (south)",
    "<http://e/a1>": "Springfield (:a1)",
    "<http://e/a2>": "Springfield (:a2)",
    "<http://e/b>": "Old Harbour",
    "<http://e/c>": "Land's End",
}
LABELS = f"""
<http://e/a1> {LABEL} "Springfield" . <http://e/a2> {LABEL} "Springfield" .
<http://e/b> {LABEL} " Old\\n  Harbour" . <http://e/c> <http://e/name> "Land's End" .
"""


def generated(seed, count):
    """Distinct names of letters, signs and spaces, as labels and as local names in several encodings."""
    rng = random.Random(seed)
    for number in range(count):
        middle = "".join(rng.choices("abZé東Ж _-.,'()&+%/#?:*$[\\|\"", k=rng.randint(1, 6)))
        name = f"{rng.choice('nNÉж')}{middle}{number}x"
        if rng.random() < 0.3:
            yield f"<http://e/g{number}>", f"<http://e/g{number}> {LABEL} {Literal(name)}{rng.choice(['', '@en'])} ."
        else:
            kept = rng.choice(["", "(),'&+", "é東ЖÉж", "é(:*$"])
            local = "".join(letter if letter in kept else quote(letter, safe="") for letter in name)
            namespace = rng.choice(["http://e/", "http://other/ns#", "https://far/a/"])
            yield f"<{namespace}{local}{rng.choice(['', '', '/'])}>", ""


GENERATED = dict(generated(seed=0, count=25))


@pytest.fixture(scope="module", params=["embedded", "oxigraph", "virtuoso"])
def kb(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("names") / "data.ttl"
    places = [f"{term} a <http://e/Place> ." for term in (*PRINTED, *GENERATED)]
    path.write_text("\n".join(["@prefix : <http://e/> .", *places, LABELS, *GENERATED.values()]), "utf-8")
    ontology = path.with_name("ontology.ttl")
    ontology.write_text("@prefix : <http://e/> . :name a <http://www.w3.org/2002/07/owl#DatatypeProperty> .")
    if request.param == "embedded":
        return KnowledgeBase(ontology, data=path)
    server = request.getfixturevalue(request.param)
    server.clear()
    server.load(path, "http://e/graph")
    return KnowledgeBase(ontology, store=server.url, graphs=["http://e/graph"], summary_max_age=0)


def printed_names(kb, terms):
    """As a result would name the terms if it showed them all."""
    labels = {}
    for term in terms:
        labels |= kb.why_not(CAPITALS, {"x": term}, order="likely", limit=1, findings=False).labels
    names = PlainNames(labels, kb.prefixes, terms)
    return {term: names.label(term) for term in terms}


def read_as(kb, name):
    try:
        result = kb.why_not(PLACES, {"x": name}, findings=False)
    except InputError as error:
        return str(error)
    assert result.status == "answer", name
    return read_term(result.warnings[-1].rpartition(" was read as ")[2].removesuffix("."), result.prefixes)


def assert_round_trip(kb, printed):
    assert {term: read_as(kb, name) for term, name in printed.items()} == {term: term for term in printed}
    client = create_app(kb).test_client()
    found = {term: client.get("/terms", query_string={"search": name}).json for term, name in printed.items()}
    assert [term for term in found if term not in [entry["term"] for entry in found[term]["individuals"]]] == []


def test_the_name_in_the_text_of_a_result_is_an_answer(kb):
    assert "São_Paulo" in kb.why_not(CAPITALS, {"x": SAO_PAULO}).to_text()
    assert [read_as(kb, name) for name in ("São_Paulo", "são paulo", "S%C3%A3o_Paulo")] == [SAO_PAULO] * 3


def test_each_kind_of_printed_name_leads_back_to_its_term(kb):
    assert printed_names(kb, PRINTED) == PRINTED
    assert_round_trip(kb, PRINTED)


def test_generated_names_lead_back_to_their_terms(kb):
    assert_round_trip(kb, printed_names(kb, GENERATED))


def test_an_encoded_name_is_found_past_the_scan(kb, monkeypatch):
    monkeypatch.setattr(name_search, "SCANNED_FOR_WHOLE", 1)
    monkeypatch.setattr(name_search, "SCANNED_FOR_PART", 1)
    assert_round_trip(kb, {SAO_PAULO: "São_Paulo", "<http://other/Biel%2FBienne>": "Biel/Bienne"})


@pytest.mark.parametrize(
    ("iri", "namespace", "name"),
    [
        ("<http://e/ns#hasPart>", "http://e/ns#", "hasPart"),
        ("<http://e/Alien:_Resurrection>", "http://e/", "Alien:_Resurrection"),
        ("<http://e/a/b/>", "http://e/a/", "b"),
        ("<urn:isbn:123>", "urn:isbn:", "123"),
        ("<http://e/two%0Alines>", "http://e/", "two%0Alines"),
    ],
)
def test_an_iri_has_a_namespace_and_a_local_name(iri, namespace, name):
    assert (namespace_of(iri), local_name(iri)) == (namespace, name)


def test_a_name_splits_into_words():
    assert split_words("hasVAVBox2_Café-noir") == ["has", "vav", "box", "2", "cafe", "noir"]
