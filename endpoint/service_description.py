"""The SPARQL 1.1 Service Description, which a GET without a query receives."""

from urllib.parse import quote

import pyoxigraph
from flask import Request, Response

from endpoint.formats import MEDIA_TYPES
from endpoint.parameters import negotiate
from endpoint.settings import Settings
from sparql_abduct.logic.terms import ABD
from sparql_abduct.results.formats.as_rdf import SYNTAXES

_PREFIXES = {
    "sd": "http://www.w3.org/ns/sparql-service-description#",
    "formats": "http://www.w3.org/ns/formats/",
    "abd": ABD,
}


def describe_service(request: Request, settings: Settings) -> Response:
    """The description, in the syntax that the client prefers.

    It claims no entailment regime, since the supported logic is none of the standard ones.
    """
    syntax = negotiate(request, {name: MEDIA_TYPES[name] for name in SYNTAXES})
    turtle = "".join(f"PREFIX {prefix}: <{namespace}>\n" for prefix, namespace in _PREFIXES.items())
    turtle += f"""
        [] a sd:Service ;
            sd:endpoint <{quote(request.base_url, safe=":/[]%")}> ;
            sd:supportedLanguage sd:SPARQL11Query{", sd:SPARQL11Update" if settings.allow_updates else ""} ;
            sd:resultFormat formats:SPARQL_Results_JSON, formats:SPARQL_Results_XML, formats:SPARQL_Results_CSV,
                formats:SPARQL_Results_TSV, formats:Turtle, formats:N-Triples, formats:RDF_XML, formats:JSON-LD ;
            sd:propertyFeature abd:query .
    """
    triples = pyoxigraph.parse(turtle, pyoxigraph.RdfFormat.TURTLE, lenient=True)
    body = pyoxigraph.serialize(triples, format=SYNTAXES[syntax], prefixes=_PREFIXES if syntax == "turtle" else None)
    return Response(body, mimetype=MEDIA_TYPES[syntax], headers={"Vary": "Accept"})
