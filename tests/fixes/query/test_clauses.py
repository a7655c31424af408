"""Faults of filters and other clauses, judged by the rows of the first fix. The expected rows are model-labelled."""

import pyoxigraph
import pytest

from sparql_abduct import KnowledgeBase
from tests.support.turtle import PREFIXES

PROLOGUE = """PREFIX : <http://example.org/>
PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
PREFIX geo: <http://www.opengis.net/ont/geosparql#>
PREFIX geof: <http://www.opengis.net/def/function/geosparql/>
"""
DATA = """
@prefix geo: <http://www.opengis.net/ont/geosparql#> .
:ferry1 a :Ferry ; :name "Aurora"@en, "Aurore"@fr ; :port :oslo ; :tons "950" ; :code "NO-2019-F-01" ;
    :fuel :marineGas ; :built "2019-04-02"^^xsd:date ; :motto "Fish & Ships" ; :crew 12 ; :yard :y1 ; :note "new" ;
    :draught 4 ; :at "POINT(1 1)"^^geo:wktLiteral ; :call "MS Aurora Star" .
:ferry2 a :Ferry ; :name "Boreas"@en-US, "Borée"@fr ; :port :bergen ; :tons "1.2e3" ; :code "NO-2020-F-02" ;
    :fuel :heavyOil ; :built "2020-06-01"^^xsd:date ; :motto "L\u2019été du Nord" ; :crew 30 ; :yard :y2 ; :note "old" ;
    :draught 5 ; :at "POINT(9 9)"^^geo:wktLiteral ; :call "MS Boreas" .
:ferry3 a :Ferry ; :name "Castor"@mul ; :port :bergen ; :tons "999.5" ; :code "NO-2019-R-03" ; :fuel :marineGas ;
    :built "2001-01-09"^^xsd:date ; :motto "Go (fast)" ; :crew 31 ; :note "old" ; :draught 6 ; :laidUp true ;
    :at "POINT(8 8)"^^geo:wktLiteral ; :call "Castor Inactive" .
:ferry4 a :Ferry ; :name "Dorado"@es ; :port :kiel ; :tons "80" ; :code "DE-2019-F-1004" ; :fuel :battery ;
    :built "1999-01-09"^^xsd:date ; :motto "Año Nuevo" ; :crew 40 ; :note "old" ; :draught "7" ; :laidUp true ;
    :at "POINT(7 7)"^^geo:wktLiteral ; :sister :ferry1 ; :retired 2031 .
:ferry5 a :Ferry ; :name "Eos" ; :port :kiel ; :tons "20" ; :crew 45 ; :draught 3 ; :yard :y3 ;
    :page <http://example.org/wiki/Eos_of%20Kiel> .
:y1 a :Yard ; :town "Ulstein" . :y2 a :Yard ; :town "Turku" . :y3 a :Yard .
:ferry3 :flag :NO . :ferry4 :flag :NO, :DE . :ferry5 :flag :DE .
:tug1 a :Tug . :tug2 a :Tug . :Tug rdfs:subClassOf :Boat .
:trip1 :by :ferry1 . :trip2 :by :ferry1 . :trip3 :by :ferry2 . :trip4 :by :ferry3 .
GRAPH :north { :buoy1 a :Buoy } GRAPH :south { :buoy2 a :Buoy } GRAPH :west { :buoy3 a :Buoy }
"""


@pytest.fixture(scope="module")
def kb(tmp_path_factory):
    path = tmp_path_factory.mktemp("ferries") / "data.trig"
    path.write_text(PREFIXES + DATA, encoding="utf-8")
    made = KnowledgeBase(data=path)
    made.summaries.refresh()
    return made


@pytest.fixture(scope="module")
def store():
    made = pyoxigraph.Store()
    made.load(PREFIXES + DATA, pyoxigraph.RdfFormat.TRIG)
    return made


def ask(kb, query, expected=None):
    text = query if query.startswith("SELECT") else f"SELECT ?x {{ {query} }}"
    return kb.why_not(PROLOGUE + text, {"x": f":{expected}"} if expected else {}, order="likely", limit=3)


def rows_of(store, query):
    """Each row as its values' last parts, joined by `=`."""
    return sorted("=".join(term.value.rpartition("/")[2] for term in row if term) for row in store.query(query))


# The query or its pattern, the expected ?x, and the rows of the first fix.
MENDED = {
    "regional tag, in a list": ('?x :name ?n FILTER(LANG(?n) IN ("de", "en"))', "ferry2", "ferry1 ferry2"),
    "regional tag, by BIND": ('?x :name ?n BIND(LANG(?n) AS ?t) FILTER("en" = ?t)', "ferry2", "ferry1 ferry2"),
    "tag in capitals": ('?x :name ?n FILTER(LANG(?n) = "ES")', "ferry4", "ferry4"),
    "neutral tag, beside a test": (
        '?x :name ?n ; :crew ?c FILTER(?c < 35 && (LANGMATCHES(LANG(?n), "es") || LANGMATCHES(LANG(?n), "fr")))',
        "ferry3",
        "ferry1 ferry2 ferry3",
    ),
    "untagged text": ('?x :note ?n FILTER("en" = LCASE(LANG(?n)))', None, "ferry1 ferry2 ferry3 ferry4"),
    "individuals of a listing": (
        'SELECT ?x { :ferry5 ?p ?x FILTER(LANG(?x) = "fr" || LANG(?x) = "de") }',
        "kiel",
        "DE Eos_of%20Kiel Ferry kiel y3",
    ),
    "no literal in a listing": (
        "SELECT ?x ?v { ?x a :Yard ; ?p ?v FILTER(DATATYPE(?v) = xsd:string) }",
        "y3",
        "y1=Ulstein y2=Turku y3",
    ),
    "anchor": ('?x :call ?c FILTER(REGEX(STR(?c), "^aurora", "i"))', None, "ferry1"),
    "start of a text": ('?x :call ?c FILTER(STRSTARTS(?c, "Boreas"))', "ferry2", "ferry2"),
    "year in a pattern": (r'?x :code ?c FILTER REGEX(?c, "^NO-2019-F-\\d+$")', "ferry2", "ferry1 ferry2"),
    "letter in a pattern": ('?x :code ?c FILTER REGEX(?c, "^NO-2019-[FG]-[0-9]+$")', "ferry3", "ferry1 ferry3"),
    "choice in a pattern": ('?x :code ?c FILTER REGEX(?c, "^(NO|SE)-2019-F-[0-9]+$")', "ferry4", "ferry1 ferry4"),
    "count in a pattern": ('?x :code ?c FILTER REGEX(?c, "-2019-F-[0-9]{2}$")', "ferry4", "ferry1 ferry4"),
    "brackets in a pattern": ('?x :motto ?m FILTER REGEX(?m, "Go (fast)")', "ferry3", "ferry3"),
    "entity": ('?x :motto ?m FILTER(UCASE(?m) = "FISH &amp; SHIPS")', "ferry1", "ferry1"),
    "percent-encoding": ('?x :motto ?m FILTER(STRENDS(?m, "%26%20Ships"))', None, "ferry1"),
    "wrongly decoded text": ('?x :motto ?m FILTER(CONTAINS(?m, "AÃ±o"))', "ferry4", "ferry4"),
    "apostrophe and accents": ('?x :motto ?m FILTER(REGEX(?m, "^l\'ete", "i"))', "ferry2", "ferry2"),
    "text in an IRI": ('?x :page ?p FILTER(CONTAINS(STR(?p), "Eos of Kiel"))', "ferry5", "ferry5"),
    "case under LCASE": ('?x :motto ?m FILTER(CONTAINS(LCASE(?m), "Nuevo"))', "ferry4", "ferry4"),
    "words of IRIs": (
        '?x :fuel ?f FILTER(LCASE(STR(?f)) IN ("heavy oil", "marine gas"))',
        "ferry2",
        "ferry1 ferry2 ferry3",
    ),
    "dates as strings": (
        '?x :built ?d FILTER("2000-01-01" < ?d && ?d < "2020-01-01")',
        "ferry3",
        "ferry1 ferry3",
    ),
    "shape as a string": (
        '?x :at ?p FILTER(geof:sfContains("POLYGON((0 0, 2 0, 2 2, 0 2, 0 0))", ?p))',
        "ferry1",
        "ferry1",
    ),
    "cast for a range": ("?x :tons ?t FILTER(?t >= 900) FILTER(2000 > ?t)", "ferry1", "ferry1 ferry2 ferry3"),
    "bound": ("?x :crew ?c FILTER(31 > (?c))", "ferry3", "ferry1 ferry2 ferry3"),
    "row of VALUES": ("VALUES (?p) { (:oslo) } ?x :port ?p", "ferry2", "ferry1 ferry2 ferry3"),
    "narrowest class for VALUES": ("VALUES ?c { :Yard } ?x a ?c", "tug1", "tug1 tug2 y1 y2 y3"),
    "row for the tuple": ("VALUES ?x { :ferry1 } ?x :port ?p", "ferry4", "ferry1 ferry4"),
    "row of two columns": (
        "?x :port ?p ; :fuel ?f VALUES (?p ?f) { (:oslo :marineGas) }",
        "ferry4",
        "ferry1 ferry4",
    ),
    "term of IN": ("?x :port ?p FILTER(?p IN (:oslo, :bergen))", "ferry4", "ferry1 ferry2 ferry3 ferry4 ferry5"),
    "graph of FROM": ("SELECT ?x FROM :north FROM :west { ?x a :Buoy }", "buoy2", "buoy1 buoy2 buoy3"),
    "graph of GRAPH": ("GRAPH :north { ?x a :Buoy }", "buoy2", "buoy1 buoy2"),
    "filter before its OPTIONAL": (
        'SELECT ?x ?n { FILTER(LANG(?n) = "fr" && ?c > 25) ?x :crew ?c OPTIONAL { ?x :name ?n } }',
        "ferry4",
        "ferry2=Borée ferry3 ferry4 ferry5",
    ),
    "filter on an absent value": (
        "SELECT ?x ?r { ?x :port :kiel OPTIONAL { ?x :retired ?r } FILTER(?r < 2030) }",
        "ferry5",
        "ferry4 ferry5",
    ),
    "pattern after its OPTIONAL": (
        "SELECT ?x ?t { ?x :port :kiel OPTIONAL { ?x :yard ?y } ?y :town ?t ; a :Yard }",
        "ferry5",
        "ferry4 ferry5",
    ),
    "leading OPTIONAL": ("OPTIONAL { ?x :laidUp ?l } ?x :port :bergen", "ferry2", "ferry2 ferry3"),
    "value that most lack": (
        "SELECT ?x ?s { ?x :port :kiel ; :sister ?s }",
        "ferry5",
        "ferry4=ferry1 ferry5",
    ),
    "count of none": (
        "SELECT ?x (COUNT(?t) AS ?n) { ?t :by ?x . ?x a :Ferry } GROUP BY ?x",
        "ferry5",
        "ferry1=2 ferry2=1 ferry3=1 ferry4=0 ferry5=0",
    ),
    "negation that peers meet": ("?x :port :bergen MINUS { ?x :laidUp true }", "ferry3", "ferry2 ferry3"),
}


@pytest.mark.parametrize(("query", "expected", "rows"), MENDED.values(), ids=MENDED)
def test_the_first_fix_keeps_the_meaning(kb, store, query, expected, rows):
    result = ask(kb, query, expected)
    assert (result.cause.kind, result.fixes[0].kind) == ("query", "query")
    assert rows_of(store, result.fixes[0].query) == rows.split(), result.fixes[0].query


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("?x :draught ?d FILTER(?d > 2)", "ferry4"),
        ("SELECT ?x ?f { ?x a :Ferry ; :fuel ?f }", "ferry5"),
        ("?x a :Ferry ; :sister ?s", "ferry5"),
        ('?x :name ?n FILTER(LANG(?n) = "fr")', "ferry4"),
        ("?x :crew ?c FILTER(?c > 20)", "ferry1"),
        ("?x a :Ferry FILTER NOT EXISTS { ?x :flag :NO }", "ferry4"),
    ],
)
def test_the_odd_one_out_is_the_datas_fault(kb, query, expected):
    result = ask(kb, query, expected)
    assert (result.cause.kind, result.fixes[0].kind) == ("data", "data")


@pytest.mark.parametrize(
    "pattern",
    [
        "?x :crew ?c FILTER(?c > 45)",
        '?x :call ?c FILTER(REGEX(?c, "^active", "i"))',
        '?x :code ?c FILTER(REGEX(?c, "^NO-2024-F-[0-9]+$"))',
        '?x :name ?n FILTER(CONTAINS(?n, "Zephyr"))',
        "?x :port ?p FILTER(?p IN (:calais, :dover))",
    ],
)
def test_a_filter_that_nothing_meets_stays(kb, pattern):
    result = ask(kb, pattern)
    assert result.cause.kind == "data"
    assert [each.query for each in (*result.fixes, *result.findings) if each.query] == []


def test_a_filter_that_rejects_most_peers_is_the_cause_and_shows_its_calculation(kb):
    result = ask(kb, "?x :crew ?c BIND(?c * 2 AS ?beds) FILTER(?beds < 30)", "ferry4")
    assert result.cause.kind == "query"
    assert "rejects ?c = 40. ?beds is 80." in result.cause.message
    assert all(fix.confidence < 0.5 for fix in result.fixes)


def test_a_row_in_the_middle_is_not_said_to_be_last(kb):
    result = ask(kb, "SELECT ?x { ?x :crew ?c } ORDER BY ?c LIMIT 3", "ferry4")
    assert result.cause.message == ("LIMIT cuts the row off, because `ORDER BY ?c` sorts it to the wrong end.")


def test_optional_is_no_sure_fix_for_a_link_that_nothing_alike_has(kb):
    result = ask(kb, "SELECT ?x ?s { ?x a :Tug ; :sister ?s }", "tug1")
    (optional,) = (fix for fix in result.fixes if fix.query and "OPTIONAL" in fix.query)
    assert optional.confidence < 0.6
