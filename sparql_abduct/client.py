"""A running service, with the methods and the result objects of KnowledgeBase."""

import ast
import json
import math
from collections.abc import Iterable, Iterator, Mapping
from http.client import HTTPException, HTTPResponse
from typing import Any, Never
from urllib.error import HTTPError
from urllib.parse import urlsplit

import rdflib
from SPARQLWrapper import POST, POSTDIRECTLY, SPARQLWrapper
from SPARQLWrapper.SPARQLExceptions import SPARQLWrapperException

from sparql_abduct.errors import (
    AbductError,
    InputError,
    StoreError,
    StoreTimeoutError,
    SyntaxFix,
    UnsupportedQueryError,
)
from sparql_abduct.options import OPTIONS, Minimality, Mode, Order
from sparql_abduct.questions.answering.exchange import form_of, reported
from sparql_abduct.questions.answering.rdflib_results import QueryResult, graph_result, table_result
from sparql_abduct.questions.audit.options import AUDIT_OPTIONS
from sparql_abduct.questions.audit.result import Audit
from sparql_abduct.questions.exploration.options import EXPLORE_OPTIONS
from sparql_abduct.questions.exploration.result import Exploration
from sparql_abduct.questions.why.options import WHY_OPTIONS
from sparql_abduct.questions.why.result import WhyResult
from sparql_abduct.results.result import Result
from sparql_abduct.runtime.deadline import DEFAULT_MEGABYTES, Deadline
from sparql_abduct.runtime.option_tables import BOUND, Bound, named_in
from sparql_abduct.store.protocol import JSON_RESULTS, joined
from sparql_abduct.store.replies import read_table, read_triples

__all__ = ["Client", "ServiceError"]

_JSON = "application/json"
_ANSWERS = f"{JSON_RESULTS}, application/n-triples, text/turtle;q=0.9"
# The service ends a request at its timeout. This much later, the client gives up on the service.
_GRACE_SECONDS = 15
_LAG_SECONDS = 0.5
_CHUNK = 1 << 16
_DEFAULT_SECONDS = 300


class ServiceError(AbductError):
    """A failure of the service itself.

    The service cannot be reached (`status` is None), is busy, or does not allow the request.
    """

    def __init__(self, message: str, status: int | None = None, retry_after: float | None = None) -> None:
        super().__init__(message)
        self.status = status
        self.retry_after = retry_after


class Client:
    """The client of a running service.

    `url` is the service's root, such as http://localhost:8000. Safe to share between threads.
    """

    def __init__(
        self,
        url: str,
        *,
        token: str | None = None,
        update_token: str | None = None,
        query_memory: float = DEFAULT_MEGABYTES,
    ) -> None:
        if not url.lower().startswith(("http://", "https://")) or "@" in urlsplit(url).netloc:
            raise InputError("The service's URL must look like http://localhost:8000. Pass a secret as token.")
        self._url = url.rstrip("/").removesuffix("/sparql")
        self._query_memory = BOUND.read(query_memory, "query_memory")
        self._token = token or update_token
        self._update_token = update_token or token

    def why_not(
        self,
        query: str,
        answer: Mapping[str, object] | None = None,
        *,
        mode: Mode | None = None,
        abducible: Iterable[str] | None = None,
        exclude: Iterable[str] | None = None,
        domain: Iterable[str] | None = None,
        minimal: Minimality | None = None,
        nontrivial: bool | None = None,
        max_size: Bound | None = None,
        order: Order | None = None,
        limit: Bound | None = None,
        offset: int | None = None,
        timeout: float | None = None,
        group: bool | None = None,
        family: str | None = None,
        proofs: bool | None = None,
        verify: bool | None = None,
        findings: bool | None = None,
        relax: bool | None = None,
        language: str | None = None,
        **unknown: Never,
    ) -> Result:
        """Why the query does not return the tuple `answer`, as `KnowledgeBase.why_not` tells it.

        An option that is None is left to the service.
        """
        options = named_in(locals(), OPTIONS) | unknown
        return Result.from_json(self._json("why-not", {"query": query, "answer": answer, **options}))

    def why(
        self,
        query: str,
        answer: Mapping[str, object] | None = None,
        *,
        limit: Bound | None = None,
        timeout: float | None = None,
        findings: bool | None = None,
        language: str | None = None,
        **unknown: Never,
    ) -> WhyResult:
        """Why the query returns the tuple `answer`, as `KnowledgeBase.why` tells it."""
        options = named_in(locals(), WHY_OPTIONS) | unknown
        return WhyResult.from_json(self._json("why", {"query": query, "answer": answer, **options}))

    def audit(
        self,
        query: str,
        *,
        limit: Bound | None = None,
        offset: int | None = None,
        fixes: bool | None = None,
        other_classes: bool | None = None,
        timeout: float | None = None,
        language: str | None = None,
        **unknown: Never,
    ) -> Audit:
        """Which individuals nearly are answers, as `KnowledgeBase.audit` tells it."""
        options = named_in(locals(), AUDIT_OPTIONS) | unknown
        return Audit.from_json(self._json("audit", {"query": query, **options}))

    def explore(
        self,
        query: str,
        specialize: Iterable[str] = (),
        generalize: Iterable[str] = (),
        *,
        axioms: str | None = None,
        at: str | None = None,
        individuals: int | None = None,
        max_queries: int | None = None,
        limit: Bound | None = None,
        sample: int | None = None,
        timeout: float | None = None,
        max_age: float | None = None,
        language: str | None = None,
        **unknown: Never,
    ) -> Exploration:
        """The narrower and broader queries that come of changing the marked terms, as in `KnowledgeBase.explore`.

        The option `axioms` is text here, not a path.
        """
        options = named_in(locals(), EXPLORE_OPTIONS) | unknown
        return Exploration.from_json(self._json("explore", {"query": query, "axioms": axioms, **options}))

    def rewrite(self, query: str, form: str = "plain") -> str:
        """SPARQL that has the certain answers on the bare store (`plain`), or on the materialized one (`combined`)."""
        body = json.dumps({"query": query, "form": form})
        return self._post("rewrite", body, _JSON, "application/sparql-query", self._token)[1].decode()

    def query(self, query: str, *, reasoning: bool | None = None, timeout: float = _DEFAULT_SECONDS) -> QueryResult:
        """The answers of a query.

        Unless `reasoning` is given, the service's setting says whether the ontology counts.
        """
        fields = {"timeout": str(timeout)} | ({} if reasoning is None else {"reasoning": str(reasoning).lower()})
        # The service is the first to notice the timeout, and has the better message.
        deadline = Deadline((timeout or math.inf) + _LAG_SECONDS, self._query_memory)
        with reported(deadline):
            media_type, body = self._post(
                "sparql", query, "application/sparql-query", _ANSWERS, self._token, timeout, fields, deadline
            )
            if media_type in (JSON_RESULTS, _JSON):
                table = read_table(body, media_type, deadline)
                return table_result(table, "ASK" if form_of(query) == "ASK" else "SELECT", deadline, normalize=True)
            return graph_result(read_triples(body, media_type, deadline), "CONSTRUCT", deadline, normalize=True)

    def update(self, update: str) -> None:
        """Runs a SPARQL Update, such as a result's `to_update()`."""
        self._post("sparql", update, "application/sparql-update", "*/*", self._update_token)

    def _json(self, route: str, parameters: Mapping[str, object]) -> Any:
        parameters = {name: value for name, value in parameters.items() if value is not None}
        timeout = parameters.get("timeout")
        seconds = timeout if isinstance(timeout, int | float) and 0 < timeout < math.inf else _DEFAULT_SECONDS
        media_type, body = self._post(route, json.dumps(_plain(parameters)), _JSON, _JSON, self._token, seconds)
        if media_type != _JSON:
            raise ServiceError(
                f"{self._url} sent {media_type}, not a result. Check that it is a sparql-abduct service."
            )
        return json.loads(body)

    def _post(
        self,
        route: str,
        body: str,
        content_type: str,
        accept: str,
        token: str | None,
        seconds: float = _DEFAULT_SECONDS,
        fields: Mapping[str, str] | None = None,
        deadline: Deadline | None = None,
    ) -> tuple[str, bytes]:
        deadline = deadline or Deadline(megabytes=math.inf)
        wrapper = SPARQLWrapper(f"{self._url}/{route}", agent="sparql-abduct client")
        wrapper.setMethod(POST)
        wrapper.setRequestMethod(POSTDIRECTLY)
        wrapper.setOnlyConneg(True)
        wrapper.setTimeout(math.ceil(min(seconds, 1e6)) + _GRACE_SECONDS)
        # setQuery would guess a query form from the text, which may be JSON.
        wrapper.queryString = body
        for name, value in (fields or {}).items():
            wrapper.addParameter(name, value)
        headers = {"Content-Type": content_type, "Accept": accept, "Authorization": token and f"Bearer {token}"}
        for name, header in headers.items():
            if header:
                wrapper.addCustomHttpHeader(name, header)
        try:
            with wrapper.query().response as response:
                return response.headers.get_content_type(), joined(_pieces(response, deadline), deadline)
        except SPARQLWrapperException as error:
            # It has read the body, and keeps it only as a repr at the end of its message.
            assert isinstance(error.__context__, HTTPError)
            said = ast.literal_eval(str(error).partition("Response:\n")[2] or "b''")
            raise _refusal(error.__context__, said) from None
        except HTTPError as error:
            raise _refusal(error, error.read()) from None
        except (OSError, HTTPException) as error:
            cause = getattr(error, "reason", error)
            raise ServiceError(f"No whole reply came from {self._url}: {cause}. Check that the service runs.") from None


def _pieces(response: HTTPResponse, deadline: Deadline) -> Iterator[bytes]:
    while piece := response.read1(_CHUNK):
        deadline.check()
        yield piece
    # Unlike read1, this fails if the body was shorter than its Content-Length.
    yield response.read()


def _refusal(reply: HTTPError, body: bytes) -> AbductError:
    """The error that KnowledgeBase would have raised, where there is one."""
    is_problem = reply.headers.get_content_type() == "application/problem+json"
    problem = json.loads(body) if is_problem else {}
    message = problem.get("detail") or body[:1000].decode(errors="replace") or f"The service answered {reply.code}."
    if reply.code in (400, 413, 422):
        kind = UnsupportedQueryError if reply.code == 422 else InputError
        fixes = [SyntaxFix(each["query"], each["message"], each["confidence"]) for each in problem.get("fixes", ())]
        return kind(message, line=problem.get("line"), column=problem.get("column"), fixes=fixes)
    if reply.code in (502, 504):
        return (StoreTimeoutError if reply.code == 504 else StoreError)(message)
    wait = reply.headers.get("Retry-After", "")
    return ServiceError(message, reply.code, float(wait) if wait.isdecimal() else None)


def _plain(value: object) -> object:
    """The value as JSON can hold it, with terms as the service reads them."""
    match value:
        case rdflib.URIRef():
            return f"<{value}>"
        case rdflib.Literal() | rdflib.BNode():
            return value.n3()
        case float() if value == math.inf:
            return "all"
        case None | str() | int() | float():
            return value
        case Mapping():
            return {str(name): _plain(member) for name, member in value.items()}
        case set() | frozenset():
            return [_plain(member) for member in sorted(value)]
        case Iterable():
            return [_plain(member) for member in value]
    raise InputError(f"A value of the type {type(value).__name__} cannot be sent to a service. Give it as text.")
