"""The dispatch of a SPARQL request to the why-not engine, the reasoner, or the store by itself."""

import re
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from urllib.parse import parse_qsl, urlsplit

from endpoint.admission import Lane
from endpoint.protocol import SparqlRequest, read_request
from endpoint.questions import WHY, WHY_NOT
from endpoint.service import ServiceState
from sparql_abduct.questions.answering.answers import WARNING_HEADER, as_pasted, header, respond
from sparql_abduct.questions.calls.evaluation import results_for
from sparql_abduct.questions.calls.inlining import HeldRows, inlined
from sparql_abduct.questions.calls.scratch import evaluate
from sparql_abduct.questions.calls.sites import read_call
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.text.nesting import check_nesting
from sparql_abduct.store.embedded import EmbeddedStore
from sparql_abduct.store.protocol import JSON_RESULTS, Reply

# An update that has none of these only adds or removes facts that it spells out.
_MAY_CHANGE_AXIOMS = re.compile(r"rdf-schema|2002/07/owl|\b(?:where|load|clear|drop|copy|move|add)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Proxy:
    """The handler of one SPARQL request. No step holds a turn while it waits for another, so none waits for itself."""

    service: ServiceState
    # Whether an IRI names this endpoint.
    is_own: Callable[[str], bool]
    deadline: Deadline

    def query(self, request: SparqlRequest) -> Reply:
        """Answers a query. What is passed through to a remote store stays as it is, byte for byte."""
        check_nesting(request.text)
        knowledge_base = self.service.knowledge_base
        if not request.reasoning and not isinstance(knowledge_base.store, EmbeddedStore):
            return self._answered(request)
        pasted = as_pasted(knowledge_base.reasoner, request.text, reasoning=request.reasoning)
        with pasted.own_lines():
            reply = self._answered(replace(request, text=pasted.text))
        return replace(reply, headers={**reply.headers, **header(WARNING_HEADER, pasted.warnings)})

    def _answered(self, request: SparqlRequest) -> Reply:
        knowledge_base, deadline = self.service.knowledge_base, self.deadline
        held = HeldRows()
        text = self._inlined(request.text, held)
        if call := read_call(text):
            asks = {kind.name: partial(self.service.ask, kind, within=deadline) for kind in (WHY_NOT, WHY)}
            text, graph = results_for(call, asks, held, deadline)
            return self._in_turn("questions", lambda: evaluate(text, graph, deadline, request.accept))

        def reasoned() -> Reply:
            self.service.changes.follow(deadline)
            reasoner = knowledge_base.reasoner
            return respond(
                reasoner, text, deadline, parameters=request.parameters, accept=request.accept, finish=held.put_back
            )

        def passed() -> Reply:
            whole = held.put_back(text)
            return knowledge_base.store.forward(whole, deadline, parameters=request.parameters, accept=request.accept)

        return self._in_turn("questions", reasoned) if request.reasoning else self._in_turn("store", passed)

    def update(self, request: SparqlRequest) -> Reply:
        check_nesting(request.text)
        held = HeldRows()
        text = held.put_back(self._inlined(request.text, held))
        store, changes = self.service.knowledge_base.store, self.service.changes

        def run() -> Reply:
            try:
                return store.forward(
                    text, self.deadline, operation="update", parameters=request.parameters, accept=request.accept
                )
            finally:
                # An update that failed or timed out may have been applied all the same.
                changes.data.renew()
                changes.follow_data()
                if not self.service.settings.ontology and _MAY_CHANGE_AXIOMS.search(text):
                    changes.ontology.renew()

        return self._in_turn("store", run)

    def _inlined(self, text: str, held: HeldRows) -> str:
        """The query with its SERVICE clauses for this service replaced by their rows.

        A remote store makes its own SERVICE requests.
        """
        if not isinstance(self.service.knowledge_base.store, EmbeddedStore):
            return text

        def select(iri: str, query: str) -> Reply:
            fields = [*parse_qsl(urlsplit(iri).query), ("query", query)]
            return self.query(read_request(fields, JSON_RESULTS, self.service.settings))

        return inlined(text, self.is_own, select, held, self.deadline)

    def _in_turn(self, lane: Lane, make: Callable[[], Reply]) -> Reply:
        """Makes a reply once the lane has a turn for it.

        The turn lasts until the reply's body has been read or closed.
        """
        made: list[Reply] = []

        def body() -> Generator[bytes, None, None]:
            with self.service.gate.turn(lane, self.deadline):
                made.append(make())
                with closing(made[0].body) as pieces:
                    yield b""
                    yield from pieces

        pieces = body()
        next(pieces)
        return replace(made[0], body=pieces)
