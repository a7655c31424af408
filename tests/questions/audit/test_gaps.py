"""Who is listed in which gap, and in what order."""

from pathlib import Path

import pytest

from sparql_abduct import KnowledgeBase
from sparql_abduct.errors import InputError, StoreError, StoreTimeoutError, UnsupportedQueryError
from sparql_abduct.questions.audit import gaps, samples
from tests.questions.audit.asking import audited, each, fixes, knowledge_base, members, words
from tests.support.relay import refuse, stall
from tests.support.stand_ins import on
from tests.support.turtle import PREFIXES, PROLOGUE, graph_of, short, some

BRICK = Path(__file__).parents[4] / "shared/data/brick"
BOOKS = (
    each(6, ":book# a :Novel ; :author :writer# ; :year 200# . :writer# :born 195#")
    + ":undated a :Book ; :author :writer0 . :old a :Book ; :author :writer0 ; :year 1900 ."
    + ":anonymous a :Book ; :year 2001 . :obscure a :Book ; :year 2001 ; :author :nobody ."
    + ":film a :Film ; :year 2001 ; :author :writer0 . :blank a :Book"
)
NOVELS = ":Novel rdfs:subClassOf :Book"
DATED = "?x a :Book ; :year ?y"


@pytest.fixture(scope="module")
def books():
    return knowledge_base(BOOKS, NOVELS)


def test_each_member_is_in_the_innermost_part_that_it_fails(books):
    result = audited(books, "?x a :Book ; :year ?y ; :author ?a . ?a :born ?b FILTER(?y > 1990)")
    assert (result.answers, result.complete) == (6, True)
    assert members(result) == {
        "?x a :Book": ["film"],
        "?x :year ?y . FILTER(?y > 1990)": ["undated"],
        "FILTER(?y > 1990)": ["old"],
        "?x :author ?a . ?a :born ?b": ["anonymous"],
        "?a :born ?b": ["obscure"],
    }


def test_the_gap_whose_peers_pass_comes_before_a_smaller_one():
    data = each(20, ":unit# a :Unit ; :feeds :zone#") + each(3, ":idle# a :Unit") + ":fan a :Fan ; :feeds :zone0"
    result = audited(knowledge_base(data), "?x a :Unit ; :feeds ?z")
    assert [gap.message for gap in result.gaps] == [
        "3 of the 23 Units have no “feeds” link.",
        "1 individual matches the rest of the query, but is not known to be a Unit.",
    ]


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ("?x a :Book MINUS { ?x :year 1900 }", {"MINUS { ?x :year 1900 }": ["old"]}),
        ("?x a :Book ; :year [] OPTIONAL { ?x :no ?n } ?x :author []", {"?x a :Book": ["film"]}),
        ("?x a :Book OPTIONAL { ?x :year ?y } FILTER(BOUND(?y))", {"FILTER(BOUND(?y))": ["blank", "undated"]}),
        (f"{DATED} BIND(?y + 1 AS ?z) FILTER(?z > 1990 && ?z < 3000)", {"FILTER(?z > 1990)": ["old"]}),
        ("VALUES ?x { :old :blank } ?x :year ?y", {"?x :year ?y": ["blank"]}),
        ("?x a :Book ; :author/:born ?b", {"?x :author/:born ?b": ["anonymous", "blank", "obscure"]}),
    ],
)
def test_other_clauses(books, where, expected):
    assert expected.items() <= members(audited(books, where)).items()


def test_without_other_classes_only_those_like_the_answers_lack_the_class():
    kb = knowledge_base(":a a :Book, :Work ; :year 1 . :b a :Work ; :year 1 . :c :year 1 . :film a :Film ; :year 1")
    assert members(audited(kb, DATED)) == {"?x a :Book": ["b", "c", "film"]}
    assert members(audited(kb, DATED, other_classes=False)) == {"?x a :Book": ["b", "c"]}


def test_having_is_a_part():
    kb = knowledge_base(":a :cites :b, :c . :b :cites :c")
    result = kb.audit(f"{PROLOGUE}SELECT ?x {{ ?x :cites ?y }} GROUP BY ?x HAVING(COUNT(?y) > 1)")
    assert members(result) == {"HAVING(COUNT(?y) > 1)": ["b"]}
    assert fixes(result) == {"b": None}


def test_a_selected_variable_needs_a_stored_value():
    kb = knowledge_base(
        ":ann a :Student ; :takes :logic . :bob a :Student", f":Student rdfs:subClassOf {some(':takes', 'owl:Thing')}"
    )
    assert members(audited(kb, "?x a :Student ; :takes ?c")) == {}
    assert members(audited(kb, "?x a :Student ; :takes ?c", select="?x ?c")) == {"?x :takes ?c": ["bob"]}


def test_the_spans_are_of_the_text_as_it_was_given(books):
    query = "SELECT ?x { ?x a <http://example.org/Book> . ?x rdfs:label ?l }"
    [(start, end)] = books.audit(query).gaps[0].spans
    assert query[start:end] == "?x rdfs:label ?l"


def test_a_sole_pattern_is_audited_among_those_like_the_answers():
    data = each(4, ":part# a :Part ; :price # ; :code 'c#'") + ":free a :Part . :stray :code 'x' . :shop a :Shop"
    kb = knowledge_base(data)
    assert members(audited(kb, "?x :price ?p")) == {"?x :price ?p": ["free", "stray"]}
    assert members(kb.audit("http://example.org/Part")) == {"?x a :Part": ["stray"]}


def test_the_last_answer_is_found():
    kb = knowledge_base(":plant :feeds :unit . :unit a :Unit ; :feeds :room", ":Boiler a owl:Class")
    assert members(audited(kb, "?x a :Boiler")) == {"?x a :Boiler": ["plant", "room"]}
    assert members(audited(kb, "?x :price ?p")) == {"?x :price ?p": ["plant", "room", "unit"]}


def test_patterns_that_are_lost_with_one_fact_are_one_gap():
    kb = knowledge_base(each(3, ":s# a :Student ; :assists :logic") + ":idle a :Student", ":assists rdfs:domain :Tutor")
    result = audited(kb, "?x a :Tutor ; :assists ?c")
    assert members(result) == {"?x :assists ?c": ["idle"]}
    assert words(fixes(result)["idle"].insert) == ["idle assists _:u0"]


def test_a_defined_class_is_audited_by_the_parts_of_its_definition():
    adult = "[ a rdfs:Datatype ; owl:onDatatype xsd:integer ; owl:withRestrictions ( [ xsd:minInclusive 18 ] ) ]"
    parts = f":Person {some(':heads', ':Department')} {some(':age', adult)}"
    ontology = f":Chair owl:equivalentClass [ owl:intersectionOf ( {parts} ) ] . :age a owl:DatatypeProperty"
    data = """:math a :Department . :ann a :Person ; :heads :math ; :age 50 . :bob a :Person ; :age 40 .
        :robot a :Machine ; :heads :math ; :age 20 . :kid a :Person ; :heads :math ; :age 9"""
    result = audited(knowledge_base(data, ontology), "?x a :Chair")
    assert sorted(members(result).values()) == [["bob"], ["kid"], ["robot"]]
    assert "1 Person matches the rest of the definition, but has no “heads” link to a Department." in str(result)


def test_a_definition_that_no_pattern_tests_makes_the_audit_incomplete():
    only = "[ owl:onProperty :eats ; owl:allValuesFrom :Plant ]"
    kb = knowledge_base(":ann a :Vegan", f":Vegan owl:equivalentClass [ owl:intersectionOf ( :Person {only} ) ]")
    assert "A definition of :Vegan was not taken apart" in str(audited(kb, "?x a :Vegan"))


@pytest.mark.parametrize("place", ["data", "ontology"])
def test_names_that_are_tied_are_one_individual(place):
    sources = {"data": ":a a :Book . :b :year 1 . :c a :Book", "ontology": ":Book a owl:Class"}
    sources[place] += " . :a owl:sameAs :b"
    assert members(audited(knowledge_base(**sources), DATED)) == {"?x :year ?y": ["c"]}


def test_a_named_graph_is_read_and_written(tmp_path):
    file = tmp_path / "data.trig"
    file.write_text(f"{PREFIXES} :g {{ {each(9, ':b# a :Book ; :year 1')} :b99 :year 1 }} :other a :Book .")
    result = audited(KnowledgeBase(data=file), f"GRAPH :g {{ {DATED} }}")
    assert members(result) == {"?x a :Book": ["b99"]}
    assert "GRAPH <http://example.org/g>" in result.to_update()


def test_pages_of_a_large_gap_fit_together_and_start_with_the_suspects(monkeypatch):
    monkeypatch.setattr(samples, "_SAMPLED", 8)
    monkeypatch.setattr(gaps, "_MEMBERS_A_PAGE", 7)
    kb = knowledge_base(each(12, ":b# a :Book ; :year 1") + each(20, ":film# a :Film ; :year 1") + ":lost :year 1")
    pages = [audited(kb, DATED, limit=10, offset=offset, fixes=False) for offset in (0, 10, 20)]
    whole = audited(kb, DATED, limit="all", fixes=False)
    assert (whole.answers, whole.gaps[0].count, whole.complete) == (12, 21, True)
    assert [member for page in pages for member in page.gaps[0].members] == list(whole.gaps[0].members)
    assert short(whole.gaps[0].members[0].individual) == "lost"
    assert [each.reason for each in pages[0].incomplete] == ["limit"]
    for text in pages[0].to_text(), pages[0].to_csv(), pages[0].to_update(), pages[0].serialize():
        assert "Gap 1 has 21 members, of which 10 are listed." in text


def test_progress_is_reported_to_its_end(books):
    seen = []
    result = audited(books, DATED, progress=lambda *step: seen.append(step))
    listed = sum(len(gap.members) for gap in result.gaps)
    assert (seen[0][0], seen[-1]) == ("Counting the answers", ("Finding fixes", listed, listed))


@pytest.mark.parametrize(
    ("query", "error", "message"),
    [
        ("SELECT ?x { ?x a :Book", InputError, "line 1, column 23"),
        ("ASK { ?x a :Book }", UnsupportedQueryError, "Ask with SELECT"),
        ("SELECT (COUNT(*) AS ?n) { ?x a :Book }", UnsupportedQueryError, r"\?n is computed"),
        ("SELECT ?y { ?x a :Book }", InputError, r"no pattern binds \?y"),
        ("SELECT ?x { SERVICE <urn:example:other> { ?x a :Book } }", UnsupportedQueryError, "calls a SERVICE"),
        (":Bok", InputError, "Did you mean ':Book'"),
        ("Book", InputError, "Give a SELECT query, or a class"),
    ],
)
def test_a_bad_query_is_refused(books, query, error, message):
    with pytest.raises(error, match=message):
        books.audit(query)


@pytest.fixture
def remote(oxigraph, relay):
    oxigraph.replace(f"{PREFIXES}{BOOKS} .")
    return KnowledgeBase(graph_of(NOVELS), store=relay.store(), summary_max_age=0)


def test_a_remote_store_gives_the_same_audit_and_is_only_read(books, remote, relay):
    assert audited(remote, DATED).gaps == audited(books, DATED).gaps
    assert not any("update" in request.form for request in relay.requests)


@pytest.mark.parametrize("where", [DATED, "?x :author ?a . ?a :born ?b", "?x :year ?y FILTER(?y > 1990)"])
def test_virtuoso_gives_the_same_gaps(virtuoso, where):
    data = f"{BOOKS} . :stray :year 2001"
    virtuoso.replace(f"{PREFIXES}{data} .")
    result = audited(KnowledgeBase(graph_of(NOVELS), store=virtuoso.url, graphs=[virtuoso.GRAPH]), where)
    assert (members(result), result.complete) == (members(audited(knowledge_base(data, NOVELS), where)), True)


def test_a_store_that_fails_is_an_error(remote, relay):
    relay.always = refuse(403, body=b"closed for the night")
    with pytest.raises(StoreError, match="403"):
        audited(remote, DATED)
    relay.always = stall
    with pytest.raises(StoreTimeoutError, match="Check the store"):
        audited(remote, DATED, timeout=0.2)


def test_a_store_that_fails_late_costs_only_the_fixes(remote, relay):
    relay.always = on("CONSTRUCT", refuse(403))
    result = audited(remote, DATED)
    assert [each.reason for each in result.incomplete] == ["store"]
    assert fixes(result) == {"blank": None, "undated": None, "film": None}


@pytest.mark.skipif(not BRICK.exists(), reason="the shared data is absent")
def test_soda_hall():
    kb = KnowledgeBase(BRICK / "Brick-1.4.ttl", BRICK / "soda_brick.ttl", summary_max_age=0)
    query = "SELECT ?v { ?v a brick:VAV ; brick:hasPoint [ a brick:Zone_Air_Temperature_Sensor ] }"
    result = kb.audit(query)
    [gap] = result.gaps
    assert gap.message == "11 of the 243 VAVs have no “has point” link to a Zone Air Temperature Sensor."
    named = {name: words(fix.insert) for name, fix in fixes(result).items() if len(fix.insert) == 1}
    assert named == {name: [f"{name} hasPoint temp_sensor_hvac_zone_R582"] for name in ("vav_R582_1", "vav_R582_2")}
    assert not result.sure_fixes
    assert result.stats["store_requests"] <= 20
