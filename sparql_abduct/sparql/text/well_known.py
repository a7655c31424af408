"""The prefixes that public endpoints and W3C documents take for granted."""

from collections.abc import Mapping

from sparql_abduct.logic.terms import ABD, STANDARD_PREFIXES

_WIKIDATA = "http://www.wikidata.org/"

# Those that Wikidata's endpoints declare for every query.
WIKIDATA_PREFIXES: Mapping[str, str] = {
    **STANDARD_PREFIXES,
    "bd": "http://www.bigdata.com/rdf#",
    "bds": "http://www.bigdata.com/rdf/search#",
    "cc": "http://creativecommons.org/ns#",
    "dct": "http://purl.org/dc/terms/",
    "gas": "http://www.bigdata.com/rdf/gas#",
    "geo": "http://www.opengis.net/ont/geosparql#",
    "geof": "http://www.opengis.net/def/function/geosparql/",
    "hint": "http://www.bigdata.com/queryHints#",
    "mediawiki": "https://www.mediawiki.org/ontology#",
    "mwapi": "https://www.mediawiki.org/ontology#API/",
    "ontolex": "http://www.w3.org/ns/lemon/ontolex#",
    "p": f"{_WIKIDATA}prop/",
    "pq": f"{_WIKIDATA}prop/qualifier/",
    "pqn": f"{_WIKIDATA}prop/qualifier/value-normalized/",
    "pqv": f"{_WIKIDATA}prop/qualifier/value/",
    "pr": f"{_WIKIDATA}prop/reference/",
    "prn": f"{_WIKIDATA}prop/reference/value-normalized/",
    "prov": "http://www.w3.org/ns/prov#",
    "prv": f"{_WIKIDATA}prop/reference/value/",
    "ps": f"{_WIKIDATA}prop/statement/",
    "psn": f"{_WIKIDATA}prop/statement/value-normalized/",
    "psv": f"{_WIKIDATA}prop/statement/value/",
    "schema": "http://schema.org/",
    "skos": "http://www.w3.org/2004/02/skos/core#",
    "wd": f"{_WIKIDATA}entity/",
    "wdata": f"{_WIKIDATA}wiki/Special:EntityData/",
    "wdno": f"{_WIKIDATA}prop/novalue/",
    "wdref": f"{_WIKIDATA}reference/",
    "wds": f"{_WIKIDATA}entity/statement/",
    "wdsubgraph": "https://query.wikidata.org/subgraph/",
    "wdt": f"{_WIKIDATA}prop/direct/",
    "wdtn": f"{_WIKIDATA}prop/direct-normalized/",
    "wdv": f"{_WIKIDATA}value/",
    "wikibase": "http://wikiba.se/ontology#",
}

WELL_KNOWN_PREFIXES: Mapping[str, str] = {
    **WIKIDATA_PREFIXES,
    "abd": ABD,
    "dc": "http://purl.org/dc/elements/1.1/",
    "dcat": "http://www.w3.org/ns/dcat#",
    "dcterms": "http://purl.org/dc/terms/",
    "foaf": "http://xmlns.com/foaf/0.1/",
    "obo": "http://purl.obolibrary.org/obo/",
    "oboInOwl": "http://www.geneontology.org/formats/oboInOwl#",
    "org": "http://www.w3.org/ns/org#",
    "qb": "http://purl.org/linked-data/cube#",
    "sh": "http://www.w3.org/ns/shacl#",
    "skosxl": "http://www.w3.org/2008/05/skos-xl#",
    "sosa": "http://www.w3.org/ns/sosa/",
    "ssn": "http://www.w3.org/ns/ssn/",
    "time": "http://www.w3.org/2006/time#",
    "vcard": "http://www.w3.org/2006/vcard/ns#",
    "void": "http://rdfs.org/ns/void#",
    "uom": "http://www.opengis.net/def/uom/OGC/1.0/",
    # Virtuoso
    "bif": "bif:",
    # DBpedia
    "dbc": "http://dbpedia.org/resource/Category:",
    "dbo": "http://dbpedia.org/ontology/",
    "dbp": "http://dbpedia.org/property/",
    "dbr": "http://dbpedia.org/resource/",
    "yago": "http://dbpedia.org/class/yago/",
}
