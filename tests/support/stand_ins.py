"""Faults that make a relay before Oxigraph behave as a store that cannot be run here is known to."""

import json
import re

from tests.support.relay import altered, passed, refuse

TIMEOUTS = {
    "fuseki": refuse(503, body=b"Query timed out"),
    "rdf4j": refuse(503, body=b"Query evaluation took too long"),
    "qlever": refuse(429, body=b'{"exception": "Operation timed out. Last operation: Sort", "resultsize": 0}'),
    "blazegraph": refuse(500, body=b"SPARQL-QUERY: " + b"x" * 9000 + b"\njava.util.concurrent.TimeoutException"),
    "gateway": refuse(504),
}
# The body of an EXISTS that is one triple of variables.
FULL_SCAN = r"EXISTS \{ \?\w+ \?\w+ \?\w+ \}"


def query_of(exchange):
    return exchange.form["query"][0]


def on(pattern, fault, otherwise=passed):
    """The fault for the queries that have the regular expression."""
    return lambda exchange: (fault if re.search(pattern, query_of(exchange)) else otherwise)(exchange)


blazegraph_triples = on(r"\bGRAPH\b", refuse(400, body=b"QuadsOperationInTriplesModeException"))
ontop = on(r"\bEXISTS\b|[>\w)][*+] ", refuse(500, body=b"OntopUnsupportedKGQueryException"))


def with_rows(change):
    """Changes the rows of a SELECT."""

    def rewritten(body):
        reply = json.loads(body)
        reply["results"]["bindings"] = change(reply["results"]["bindings"])
        return json.dumps(reply).encode()

    return altered(rewritten)


def qlever(exchange):
    """With a time limit of 30 s."""
    if "?" in exchange.path:
        refuse(400, body=b"URL-encoded POST requests must not contain query parameters in the URL")(exchange)
    elif int(exchange.form.get("timeout", ["0s"])[0].removesuffix("s")) > 30:
        refuse(403, body=b"User submitted timeout was higher than what is currently allowed (30s)")(exchange)
    else:
        altered(lambda body: re.sub(rb'^\{"head"', b'{"meta":{"query-time-ms":1},"head"', body))(exchange)


def comunica(exchange):
    altered(lambda body: re.sub(rb'"head":\{[^}]*\}(?=,"results":\{"bindings":\[\])', b'"head":{}', body))(exchange)


def _as_decimals(body):
    """In JSON, and in N-Triples."""
    return re.sub(
        rb'"([^"]+)"(,"datatype":"|\^\^<)(http://www.w3.org/2001/XMLSchema#)double',
        lambda found: b'"%.13g"%s%sdecimal' % (float(found[1]), found[2], found[3]),
        body,
    )


qlever_doubles = altered(_as_decimals)
