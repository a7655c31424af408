"""The prefixes that public endpoints and W3C documents take for granted."""

from collections.abc import Mapping

from sparql_abduct.logic.terms import ABD, STANDARD_PREFIXES

_WIKIDATA = "http://www.wikidata.org/"

WELL_KNOWN_PREFIXES: Mapping[str, str] = {
    **STANDARD_PREFIXES,
    "abd": ABD,
    "dc": "http://purl.org/dc/elements/1.1/",
    "dcat": "http://www.w3.org/ns/dcat#",
    "dct": "http://purl.org/dc/terms/",
    "dcterms": "http://purl.org/dc/terms/",
    "foaf": "http://xmlns.com/foaf/0.1/",
    "geo": "http://www.opengis.net/ont/geosparql#",
    "geof": "http://www.opengis.net/def/function/geosparql/",
    "obo": "http://purl.obolibrary.org/obo/",
    "oboInOwl": "http://www.geneontology.org/formats/oboInOwl#",
    "org": "http://www.w3.org/ns/org#",
    "prov": "http://www.w3.org/ns/prov#",
    "qb": "http://purl.org/linked-data/cube#",
    "schema": "http://schema.org/",
    "sh": "http://www.w3.org/ns/shacl#",
    "skos": "http://www.w3.org/2004/02/skos/core#",
    "skosxl": "http://www.w3.org/2008/05/skos-xl#",
    "sosa": "http://www.w3.org/ns/sosa/",
    "ssn": "http://www.w3.org/ns/ssn/",
    "time": "http://www.w3.org/2006/time#",
    "vcard": "http://www.w3.org/2006/vcard/ns#",
    "void": "http://rdfs.org/ns/void#",
    "uom": "http://www.opengis.net/def/uom/OGC/1.0/",
    # Stores' own
    "bds": "http://www.bigdata.com/rdf/search#",
    "bif": "bif:",
    "hint": "http://www.bigdata.com/queryHints#",
    # DBpedia
    "dbc": "http://dbpedia.org/resource/Category:",
    "dbo": "http://dbpedia.org/ontology/",
    "dbp": "http://dbpedia.org/property/",
    "dbr": "http://dbpedia.org/resource/",
    "yago": "http://dbpedia.org/class/yago/",
    # Wikidata
    "bd": "http://www.bigdata.com/rdf#",
    "p": f"{_WIKIDATA}prop/",
    "pq": f"{_WIKIDATA}prop/qualifier/",
    "pqv": f"{_WIKIDATA}prop/qualifier/value/",
    "pr": f"{_WIKIDATA}prop/reference/",
    "ps": f"{_WIKIDATA}prop/statement/",
    "psv": f"{_WIKIDATA}prop/statement/value/",
    "wd": f"{_WIKIDATA}entity/",
    "wdno": f"{_WIKIDATA}prop/novalue/",
    "wds": f"{_WIKIDATA}entity/statement/",
    "wdt": f"{_WIKIDATA}prop/direct/",
    "wdtn": f"{_WIKIDATA}prop/direct-normalized/",
    "wikibase": "http://wikiba.se/ontology#",
}
