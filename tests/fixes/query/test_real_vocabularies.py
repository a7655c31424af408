"""Missing answers in the style of DBpedia, schema.org, Brick and OBO. The expected findings are model-labelled."""

import pytest

from sparql_abduct import KnowledgeBase
from sparql_abduct.sparql.text.term_syntax import read_term

NAMESPACES = {
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "owl": "http://www.w3.org/2002/07/owl#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
    "dbo": "http://dbpedia.org/ontology/",
    "dbp": "http://dbpedia.org/property/",
    "dbr": "http://dbpedia.org/resource/",
    "schema": "http://schema.org/",
    "shop": "https://shop.example/",
    "brick": "https://brickschema.org/schema/Brick#",
    "site": "urn:site:",
    "obo": "http://purl.obolibrary.org/obo/",
    "lab": "http://lab.example/",
}
PROLOGUE = "".join(f"PREFIX {prefix}: <{iri}>\n" for prefix, iri in NAMESPACES.items())
ONTOLOGY = """
dbo:Scientist rdfs:subClassOf dbo:Person . dbo:Writer rdfs:subClassOf dbo:Person . dbo:City rdfs:subClassOf dbo:Place .
dbo:doctoralStudent owl:inverseOf dbo:doctoralAdvisor . dbo:birthPlace rdfs:range dbo:Place .
dbo:deathPlace a owl:ObjectProperty . dbo:deathDate a owl:DatatypeProperty . dbo:birthName rdfs:subPropertyOf dbo:name .
schema:MusicEvent rdfs:subClassOf schema:Event . schema:gtin13 rdfs:subPropertyOf schema:identifier .
schema:offers owl:inverseOf schema:itemOffered . schema:review a owl:ObjectProperty .
brick:feeds owl:inverseOf brick:isFedBy . brick:hasPoint owl:inverseOf brick:isPointOf .
brick:Zone_Air_Temperature_Sensor rdfs:subClassOf brick:Temperature_Sensor .
brick:Temperature_Sensor rdfs:subClassOf brick:Sensor . brick:CO2_Sensor rdfs:subClassOf brick:Sensor .
brick:AHU owl:equivalentClass brick:Air_Handling_Unit . brick:VAV a owl:Class .
obo:BFO_0000050 a owl:TransitiveProperty ; owl:inverseOf obo:BFO_0000051 .
obo:RO_0002206 owl:propertyChainAxiom (obo:RO_0002206 obo:BFO_0000050) .
obo:UBERON_0002084 rdfs:subClassOf [ owl:onProperty obo:BFO_0000050 ; owl:someValuesFrom obo:UBERON_0000948 ] .
obo:UBERON_0002107 a owl:Class .
"""
LANGUAGES = "ar ca cs da el eo es eu fi ga hu id it ja ko nl no pl pt ro ru sv tr uk"
DATA = f"""
dbr:Marie_Curie a dbo:Scientist ; dbo:birthPlace dbr:Warsaw ; dbo:birthDate "1867-11-07"^^xsd:date ;
    dbo:birthName "Maria Sklodowska"@en ; dbo:doctoralAdvisor dbr:Gabriel_Lippmann ; dbo:spouse dbr:Pierre_Curie ;
    dbo:abstract "Physikerin"@de ; dbp:nationality "Polish"@en .
dbr:Gabriel_Lippmann a dbo:Scientist ; rdfs:label "Gabriel Lippmann"@en-GB ; dbo:birthDate "1845-08-16" .
dbr:Warsaw a dbo:City ; dbo:country dbr:Poland ; dbo:populationTotal "1863056"^^xsd:nonNegativeInteger ;
    rdfs:label {", ".join(f'"Varsovia {tag}"@{tag}' for tag in LANGUAGES.split())}, "Warsaw"@en .
dbr:Poland rdfs:label "Poland"@en . dbr:France rdfs:label "France"@en .
shop:kettle a schema:Product ; schema:name "Kettle" ; schema:gtin13 "4006381333931" ;
    schema:brand [ a schema:Brand ; schema:name "ACME" ] .
shop:offer1 a schema:Offer ; schema:itemOffered shop:kettle ; schema:price "24.90" ;
    schema:availability "https://schema.org/InStock" .
shop:toaster a schema:Product ; schema:review shop:review1 . shop:review1 schema:reviewBody "Good" .
shop:gig a schema:MusicEvent ; schema:startDate "2024-06-01T20:00:00Z"^^xsd:dateTime ;
    schema:location [ schema:address [ schema:addressLocality "Porto"@pt ] ] .
site:ahu1 a brick:AHU . site:vav1 a brick:VAV ; brick:isFedBy site:ahu1 ; brick:feeds site:zone1 .
site:temp1 a brick:Zone_Air_Temperature_Sensor ; brick:isPointOf site:vav1 .
site:vav2 a brick:VAV ; brick:isFedBy site:ahu1 .
lab:gene1 a obo:SO_0000704 ; obo:RO_0002206 lab:sample1 ; rdfs:label "MYH7" .
lab:sample1 a obo:UBERON_0002084 ; obo:BFO_0000050 lab:heart1 ; owl:deprecated true .
lab:heart1 obo:BFO_0000050 lab:mouse1 . lab:mouse1 a obo:NCBITaxon_10090 .
"""
METERS = "site:co2 a brick:CO2_Sensor ; brick:isPointOf site:vav2 ."

CURIE, LIPPMANN = "dbr:Marie_Curie", "dbr:Gabriel_Lippmann"
# The expected ?x, the pattern, the kinds of finding, and a part of the corrected query.
FAULTS = [
    (CURIE, '?x a dbo:Person ; dbo:birthPlace ?c . ?c rdfs:label "Warsaw"', "literal-mismatch", '"Warsaw"@en'),
    (CURIE, "?x a dbo:Scientist ; dbp:birthPlace ?c . ?c dbo:country dbr:Poland", "unknown-term", "dbo:birthPlace"),
    (CURIE, "?x dbo:birthplace ?c . dbr:Poland dbo:country ?c", "reversed unknown-term", "?c dbo:country dbr:Poland"),
    (CURIE, "?x dbo:birthPlace/dbo:country <http://dbpedia.org/page/Poland>", "unknown-term", "country dbr:Poland"),
    (CURIE, '?x dbo:name "Maria Sklodowska"', "literal-mismatch", '"Maria Sklodowska"@en'),
    (CURIE, "?x dbo:doctoralStudent dbr:Gabriel_Lippmann", "reversed", "Lippmann dbo:doctoralStudent ?x"),
    (CURIE, '?a dbo:doctoralStudent ?x ; rdfs:label "Gabriel Lippmann"@en', "literal-mismatch", "@en-gb"),
    (CURIE, "?x dbo:birthDate ?d FILTER(?d < 1900)", "filter", "YEAR(xsd:date(?d)) < 1900"),
    (LIPPMANN, '?x dbo:birthDate ?d FILTER(?d < "1900-01-01"^^xsd:date)', "filter", "xsd:date(?d)"),
    (LIPPMANN, '?x rdfs:label ?l FILTER(LANG(?l) = "en")', "filter", 'LANGMATCHES(LANG(?l), "en")'),
    (CURIE, '?x dbo:abstract ?a FILTER(LANGMATCHES(LANG(?a), "en"))', "filter", '|| LANG(?a) = "de"'),
    (CURIE, '?x dbo:birthPlace/rdfs:label ?l FILTER(?l = "warsaw"@en)', "literal-mismatch", '"Warsaw"@en'),
    (CURIE, '?x dbo:birthName ?n FILTER(CONTAINS(?n, "maria"))', "filter", "LCASE(?n)"),
    (CURIE, "?x a dbo:Person ; dbo:birthDate ?b ; dbo:deathDate ?d", "required-pattern", "OPTIONAL { ?x dbo:deathDate"),
    (CURIE, "?x a dbo:Person, dbo:Writer ; dbo:birthDate ?b", "required-pattern", "OPTIONAL { ?x a dbo:Writer }"),
    (CURIE, "?x dbo:birthPlace ?c . ?c dbo:country dbr:France", "required-pattern", "OPTIONAL { ?c dbo:country"),
    (CURIE, "?x dbo:spouse ?s . ?s a dbo:Person", "required-pattern", "OPTIONAL { ?s a dbo:Person }"),
    (CURIE, "?x a dbo:Person FILTER NOT EXISTS { ?y dbo:doctoralStudent ?x }", "excluded", "a dbo:Person }"),
    ("shop:kettle", "?x schema:offers ?o . ?o schema:price ?p FILTER(?p < 30)", "filter", "xsd:decimal(?p)"),
    ("shop:kettle", "?x a schema:Product ; schema:identifier 4006381333931", "literal-mismatch", '"4006381333931"'),
    ("shop:kettle", '?x a schema:product ; schema:brand/schema:name "Acme"', "literal-mismatch unknown-term", '"ACME"'),
    ("shop:kettle", "?x schema:offers/schema:availability schema:InStock", "literal-mismatch", '"https://schema.org/'),
    (
        "shop:kettle",
        "?x schema:name ?n ; schema:review ?r . ?r schema:reviewBody ?b",
        "required-pattern",
        "OPTIONAL { ?x schema:review ?r . ?r schema:reviewBody ?b }",
    ),
    (
        "shop:gig",
        '?x a schema:Event ; schema:location/schema:address/schema:addressLocality "Porto"',
        "literal-mismatch",
        '"Porto"@pt',
    ),
    ("shop:gig", '?x schema:startDate ?d FILTER(?d >= "2024-01-01"^^xsd:date)', "filter", "xsd:date(?d)"),
    ("site:temp1", "?v brick:feeds site:ahu1 . ?v brick:hasPoint ?x", "reversed", "site:ahu1 brick:feeds ?v"),
    ("site:temp1", "?x a brick:TemperatureSensor . ?v brick:hasPoint ?x", "unknown-term", "brick:Temperature_Sensor"),
    (
        "site:temp1",
        "?a a brick:Air_Handling_Unit ; brick:feed ?v . ?x brick:hasPoint ?v",
        "reversed unknown-term",
        "?v brick:hasPoint ?x",
    ),
    ("site:zone1", "site:AHU1 brick:feeds+ ?x", "unknown-term", "site:ahu1 brick:feeds+"),
    ("site:vav2", "?x brick:hasPoint ?p . ?p a brick:Sensor", "other-graph", "site:meters"),
    ("lab:gene1", "?x obo:RO_0002206 ?s . ?s a obo:UBERON:0002084", "unknown-term", "obo:UBERON_0002084"),
    ("lab:gene1", "?x obo:RO_0002206 ?s . ?s a obo:UBERON_2084", "unknown-term", "obo:UBERON_0002084"),
    ("lab:sample1", "?x obo:BFO_0000051 lab:mouse1", "reversed", "lab:mouse1 obo:BFO_0000051 ?x"),
    ("lab:gene1", '?x obo:RO_0002206 lab:mouse1 ; rdfs:label "Myh7"', "literal-mismatch", '"MYH7"'),
    ("lab:gene1", '?x obo:RO_0002206 ?s . ?s owl:deprecated "true"', "literal-mismatch", "deprecated true"),
]
# A fact is missing, and the query is as it should be.
SOUND = [
    ("dbr:Pierre_Curie", "?x a dbo:Scientist ; dbo:birthPlace ?c"),
    ("dbr:Irene_Curie", "?x a dbo:Scientist"),
    (CURIE, "?x dbo:deathPlace dbr:Warsaw"),
    (CURIE, '?x dbo:birthDate "1867-11-08"^^xsd:date'),
    (LIPPMANN, "?x dbo:birthPlace ?c . ?c dbo:populationTotal ?n FILTER(?n > 1000)"),
    ("site:vav3", "site:ahu1 brick:feeds ?x"),
    ("site:zone1", "?x brick:hasPoint ?p"),
    # The link is there the other way round, but the other VAV has it both ways.
    ("site:vav2", "?x brick:feeds ?other"),
    ("lab:gene1", "?x obo:BFO_0000050 lab:mouse1"),
    ("lab:sample1", "?x a obo:UBERON_0002107"),
    ("lab:gene1", "?x obo:RO_0002206 ?s . ?s a obo:UBERON_0002107 ; rdfs:label ?l"),
]


@pytest.fixture(scope="module", params=["embedded", "oxigraph"])
def kb(request, tmp_path_factory):
    ontology, data = (tmp_path_factory.mktemp("vocabularies") / name for name in ("ontology.ttl", "data.trig"))
    ontology.write_text(PROLOGUE + ONTOLOGY)
    if request.param == "embedded":
        data.write_text(f"{PROLOGUE}{DATA} GRAPH site:meters {{ {METERS} }}")
        return KnowledgeBase(ontology, data, summary_max_age=0)
    server = request.getfixturevalue("oxigraph")
    store = server.replace(PROLOGUE + DATA)
    server.load(PROLOGUE + METERS, "urn:site:meters")
    return KnowledgeBase(ontology, store=store, summary_max_age=0)


def ask(kb, expected, pattern):
    return kb.why_not(f"{PROLOGUE}SELECT * {{ {pattern} }}", {"x": expected}, max_size=2, limit=3)


@pytest.mark.parametrize(("expected", "pattern", "kinds", "mend"), FAULTS)
def test_the_fault_is_named_and_mended(kb, expected, pattern, kinds, mend):
    result = ask(kb, expected, pattern)
    assert sorted(finding.kind for finding in result.findings) == kinds.split()
    [corrected] = {finding.query for finding in result.findings}
    assert mend in corrected.removeprefix(PROLOGUE)
    assert read_term(expected, NAMESPACES) in {row["x"].n3() for row in kb.query(corrected, reasoning=True)}


def test_of_two_mended_filters_the_one_that_loses_no_row_comes_first(kb):
    result = ask(kb, CURIE, '?x dbo:birthDate ?d FILTER(?d < "1900-01-01")')
    first, second = (fix for fix in result.fixes if fix.query)
    assert ('STR(?d) < "1900-01-01"' in first.query, first.rows.lost) == (True, 0)
    assert ('"1900-01-01"^^xsd:date' in second.query, second.rows.lost) == (True, 1)


@pytest.mark.parametrize(("expected", "pattern"), SOUND)
def test_a_sound_query_gets_no_finding(kb, expected, pattern):
    result = ask(kb, expected, pattern)
    assert (result.status, result.findings) == ("explained", ())
