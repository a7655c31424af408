"""The table of what sets each kind of store apart, and the signs by which it is recognized."""

import math
import re
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple
from urllib.parse import urlsplit

from sparql_abduct.errors import InputError
from sparql_abduct.sparql.text.well_known import WIKIDATA_PREFIXES

# The store's limit is this much later than our deadline, so that we never read a reply which that limit has cut.
_GRACE_SECONDS = 1
_TIMED_OUT = re.compile(
    rb"Query timed out"  # Fuseki
    rb"|Query evaluation took too long"  # RDF4J and GraphDB
    rb"|(?:Operation|Query) (?:\w+ ){0,2}timed out"  # QLever
    rb"|\.(?:Query)?TimeoutException"  # Blazegraph
    rb"|TimeLimitExceededException"  # Neptune
    rb"|Error SR171|exceeds the limit of \d+ \(sec\)",  # Virtuoso
    re.IGNORECASE,
)
# What a store writes after the data that it has sent by then.
_STOPPED_IN_MID_REPLY = re.compile(
    rb"Query cancelled due to timeout"  # Fuseki
    rb"|!!!!>># An error has occurred"  # QLever
    rb"|operation has been cancelled|" + _TIMED_OUT.pattern,  # Oxigraph, and the others
    re.IGNORECASE,
)
# Blazegraph adds a stack trace.
_LONGEST_ENDING = 1 << 16
# Neptune gives these the status 500, and says to try again.
_THROTTLED = re.compile(rb'"code"\s*:\s*"(?:Throttling|ConcurrentModification|QueryLimitExceeded)Exception"')
_OUT_OF_MEMORY = b"MemoryLimitExceededException"  # Neptune
_BANNED = re.compile(rb"You have been banned(?: until ([\dT:.Z+-]+\w))?")  # Wikidata
_BAN_SECONDS = 86_400.0
_LIMIT_REFUSED = b"timeout was higher than"  # QLever


class TimeLimit(NamedTuple):
    """A store's way to be told how long a query may run: a form field or a header, and the format of its value."""

    name: str
    from_seconds: str = "{}"
    is_header: bool = False


@dataclass(frozen=True)
class Dialect:
    """The peculiarities of one kind of store. The signs are regular expressions."""

    name: str
    sign_in_headers: str = ""
    sign_in_body: str = ""
    sign_in_url: str = ""
    time_limit: TimeLimit | None = None
    # A blank node has the same label in every reply.
    has_stable_blanks: bool = False
    # Its tab-separated rows keep every term whole, and it never ends them early without a sign.
    has_exact_tsv: bool = False
    # It tells "x" from "x"^^xsd:string.
    has_typed_strings: bool = False
    # It evaluates the body of an EXISTS by itself, and so reads all that the body matches.
    scans_for_exists: bool = False
    takes_url_parameters: bool = True
    # It heeds default-graph-uri.
    takes_dataset: bool = True
    # How long to keep away after a 429 that has no Retry-After.
    seconds_when_throttled: float = 0
    # The prefixes that it declares for every query.
    prefixes: Mapping[str, str] = field(default_factory=dict, compare=False)


STANDARD = Dialect("standard")
VIRTUOSO = Dialect(
    "virtuoso",
    sign_in_headers=r"^server: .*virtuoso|^x-sparql-default-graph:",
    time_limit=TimeLimit("timeout", "{}000"),
    has_stable_blanks=True,
    has_typed_strings=True,
)
# It runs Blazegraph, behind a server that sets the time limit itself.
WIKIDATA = Dialect(
    "wikidata", sign_in_url=r"^query(?:-[\w-]+)?\.wikidata\.org/", seconds_when_throttled=60, prefixes=WIKIDATA_PREFIXES
)
NEPTUNE = Dialect("neptune", sign_in_url=r"\.neptune\.amazonaws\.com/", sign_in_body=r'"detailedMessage"\s*:')
DIALECTS = {
    dialect.name: dialect
    for dialect in (
        STANDARD,
        VIRTUOSO,
        Dialect("oxigraph", sign_in_headers="^server: .*oxigraph", has_stable_blanks=True, has_exact_tsv=True),
        Dialect("fuseki", sign_in_headers="^fuseki-request-id:|^server: .*fuseki", time_limit=TimeLimit("timeout")),
        Dialect("rdf4j", sign_in_url="/repositories/[^/]+$", time_limit=TimeLimit("timeout")),
        Dialect("graphdb", sign_in_headers="^server: .*graphdb", time_limit=TimeLimit("timeout")),
        Dialect("rdflib", sign_in_headers="^server: uvicorn", has_typed_strings=True, takes_dataset=False),
        Dialect(
            "qlever",
            sign_in_body=r'"query-time-ms"\s*:|"resultsize"\s*:|must not contain query parameters in the URL',
            sign_in_url="qlever",
            time_limit=TimeLimit("timeout", "{}s"),
            scans_for_exists=True,
            takes_url_parameters=False,
        ),
        NEPTUNE,
        WIKIDATA,
        Dialect(
            "blazegraph",
            sign_in_body=r"\bat com\.bigdata\.",
            sign_in_url=r"/(?:bigdata|blazegraph)/",
            time_limit=TimeLimit("X-BIGDATA-MAX-QUERY-MILLIS", "{}000", is_header=True),
        ),
    )
}


def dialect_named(name: str) -> Dialect:
    """The dialect that the user names. An unknown name raises InputError."""
    if name not in DIALECTS:
        raise InputError(f"The store's dialect is one of {', '.join(DIALECTS)}, not {name!r}.")
    return DIALECTS[name]


def dialect_of_url(url: str) -> Dialect | None:
    """The dialect that the host or path of a URL suggests."""
    address = urlsplit(url)
    return _showing("sign_in_url", f"{address.hostname}{address.path}")


def dialect_of_headers(headers: Mapping[str, str]) -> Dialect | None:
    """The dialect that shows in a reply's headers."""
    return _showing("sign_in_headers", "\n".join(f"{name}: {value}" for name, value in headers.items()))


def dialect_of_body(body: bytes, query: str) -> Dialect | None:
    """The dialect that shows in an error, or in the reply to a probe.

    Any other body holds data, and must not be given. An echo of the query is no sign.
    """
    dialect = _showing("sign_in_body", body.decode(errors="replace"))
    return dialect if dialect and not _showing("sign_in_body", query) else None


def _showing(place: str, text: str) -> Dialect | None:
    signs = ((getattr(dialect, place), dialect) for dialect in DIALECTS.values())
    return next((dialect for sign, dialect in signs if sign and re.search(sign, text, re.I | re.M)), None)


def seconds_allowed(remaining: float) -> float:
    """The time limit for a query that we will wait so long for."""
    return math.ceil(remaining) + _GRACE_SECONDS if remaining < 1e6 else math.inf


def is_timeout(status: int, body: bytes) -> bool:
    """Whether an error says that the query ran too long. Several stores give that the status of being busy."""
    return status in (408, 504) or (status in (429, 500, 503) and bool(_TIMED_OUT.search(body)))


def stopped_in_mid_reply(body: bytes) -> bool:
    """Whether a reply that is not whole ends in the store's message that it stopped the query."""
    return bool(_STOPPED_IN_MID_REPLY.search(body[-_LONGEST_ENDING:]))


def is_busy(status: int, body: bytes) -> bool:
    """Whether an error says that the same request may succeed later."""
    return status in (429, 503) or (status == 500 and bool(_THROTTLED.search(body)))


def is_out_of_memory(status: int, body: bytes) -> bool:
    return status == 500 and _OUT_OF_MEMORY in body


def seconds_banned(status: int, body: bytes) -> float:
    """How long the store has shut this client out, or 0 if it has not."""
    if not (ban := _BANNED.search(body) if status == 403 else None):
        return 0
    try:
        return max(datetime.fromisoformat((ban[1] or b"").decode()).timestamp() - time.time(), 1)
    except ValueError:
        return _BAN_SECONDS


def refuses_time_limit(status: int, body: bytes) -> bool:
    """Whether an error says that the store does not allow the time limit that the request set."""
    return status == 403 and _LIMIT_REFUSED in body
