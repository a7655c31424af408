"""The local name of an IRI."""

import re
from urllib.parse import unquote

from sparql_abduct.logic.terms import Term


def local_name(iri: Term) -> str:
    """What follows the last #, / or colon, without percent-encoding."""
    return unquote(re.split("[#/:]", iri[1:-1].rstrip("/#"))[-1])
