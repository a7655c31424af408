"""/sparql: the SPARQL 1.1 Protocol."""

import errno
import logging
from collections.abc import Generator
from contextlib import closing
from urllib.parse import quote, urlsplit

from flask import Blueprint, Response, request
from werkzeug.exceptions import Forbidden, MethodNotAllowed

from endpoint.access import check_writer, is_loopback
from endpoint.admission import unqueued
from endpoint.protocol import SparqlRequest, fields_of, read_request
from endpoint.proxy import Proxy
from endpoint.service import ServiceState
from endpoint.service_description import describe_service
from sparql_abduct.errors import AbductError, InputError
from sparql_abduct.runtime.deadline import Deadline, OutOfTime
from sparql_abduct.store.base import CutReply
from sparql_abduct.store.outside_calls import is_update
from sparql_abduct.store.protocol import Reply

# A reply is held back up to this size, so that one that fails early gets a status that says so.
_HELD_BYTES = 1 << 18
_log = logging.getLogger(__name__)


def blueprint(service: ServiceState) -> Blueprint:
    routes = Blueprint("sparql", __name__)
    settings = service.settings

    @routes.route("/sparql", methods=["GET", "POST"], strict_slashes=False)
    @unqueued
    def sparql() -> Response:
        fields = fields_of(request)
        if request.method != "POST" and not any(name in ("query", "update") for name, _ in fields):
            return describe_service(request, settings)
        asked = read_request(fields, request.headers.get("Accept", ""), settings)
        proxy = Proxy(service, _is_own, Deadline(asked.timeout, settings.query_memory))
        if asked.operation == "update" or is_update(asked.text):
            check_update(asked)
            response = relayed(proxy.update(asked))
        else:
            response = relayed(proxy.query(asked))
        response.vary.add("Accept")
        # A store may reply with a page of its own, which must not run with our origin's rights.
        response.headers["Content-Security-Policy"] = "sandbox"
        if asked.ignored:
            response.headers["X-Ignored-Parameters"] = ", ".join(quote(name[:40]) for name in asked.ignored[:20])
        return response

    def check_update(asked: SparqlRequest) -> None:
        if not settings.allow_updates:
            raise Forbidden("This service takes no updates. Send it to the store, or have allow_updates set.")
        if asked.operation != "update":
            raise InputError("The query is an update. Send it by POST, as the parameter update.")
        if request.method != "POST":
            raise MethodNotAllowed(["POST"])
        check_writer(settings)

    def relayed(reply: Reply) -> Response:
        start = bytearray()
        for piece in reply.body:
            start += piece
            if len(start) > _HELD_BYTES:
                response = Response(
                    streamed(start, reply), reply.status, reply.headers, content_type=reply.content_type
                )
                response.call_on_close(reply.body.close)
                return response
        return Response(bytes(start), reply.status, reply.headers, content_type=reply.content_type)

    def streamed(start: bytearray, reply: Reply) -> Generator[bytes, None, None]:
        try:
            with closing(reply.body) as rest:
                yield bytes(start)
                yield from filter(None, rest)
        except (CutReply, OutOfTime, AbductError) as error:
            service.metrics.cut.inc()
            _log.warning("A reply broke off. %s", str(error) or "Its time was up.")
            # The status has been sent. Only a body without its last chunk tells the client that rows are missing.
            raise ConnectionResetError(errno.ECONNRESET, "The reply broke off.") from error

    return routes


def _is_own(iri: str) -> bool:
    """Whether the IRI is the address of this service's /sparql.

    The Host header may be trusted here, since a clause for ourselves is answered without a request.
    """
    try:
        address = urlsplit(iri)
        is_local = is_loopback(address.hostname or "") and str(address.port or 80) == request.environ["SERVER_PORT"]
    except ValueError:
        return False
    is_here = is_local or address.netloc.lower() == request.host.lower()
    return is_here and address.scheme in ("http", "https") and address.path.rstrip("/") == f"{request.root_path}/sparql"
