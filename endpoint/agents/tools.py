"""The tools that an agent may call: what each takes, and what it replies."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from endpoint.agents import advice
from endpoint.agents.fitting import REPLY_BYTES, ReplyPart, clipped, fitted
from endpoint.agents.guard import permitted_query
from endpoint.agents.rows import RowFetcher, as_table
from endpoint.agents.slips import of_unbound_variables, of_unknown_names
from endpoint.formats import answer_in_json
from endpoint.schemas import QUERY
from endpoint.settings import Settings
from endpoint.terms import TERMS_OPTIONS, TermsOptions, look_up_terms
from sparql_abduct import KnowledgeBase
from sparql_abduct.errors import AbductError, InputError
from sparql_abduct.logic.terms import STANDARD_PREFIXES
from sparql_abduct.questions.answering.answers import as_pasted, of_empty_data
from sparql_abduct.results.result import Result
from sparql_abduct.runtime.deadline import Deadline, OutOfTime
from sparql_abduct.runtime.option_tables import BOOLEAN, Option, ValueType, read_values, whole_number
from sparql_abduct.sparql.text.pasted import PastedQuery
from sparql_abduct.sparql.text.syntax import Query
from sparql_abduct.sparql.text.term_syntax import shorten

_ANSWER = Option(
    "answer",
    ValueType("an object", "VARIABLE=TERM", answer_in_json),
    None,
    'The row, as a term for some or all variables, such as {"x": ":mary"}. A label will do for a term.',
)
_ROWS = Option("limit", whole_number(1, 1000), 20, "The most rows returned.")
_REASONING = Option("reasoning", BOOLEAN, True, "Whether rows that follow from the ontology count.")
_BYTES_A_ROW = 180
_BYTES_FOR_ONE_ROW = 450
_BYTES_FOR_WARNINGS = 700
_LEAST_SECONDS = 0.01
_CHECK_SECONDS = 3


@dataclass(frozen=True)
class ToolCall:
    """One call of a tool, with what it may read and the time that it has."""

    knowledge_base: KnowledgeBase
    settings: Settings
    deadline: Deadline
    language: str

    def query(self, query: str, limit: int, reasoning: bool) -> str:
        pasted, parsed = self._read(query)
        fetcher = RowFetcher(self.knowledge_base.reasoner, self.deadline, reasoning)
        with pasted.own_lines():
            found = fetcher.first_rows(parsed, limit)
        remarks = [*of_unbound_variables(parsed), *found.caveats]
        prefixes = {**STANDARD_PREFIXES, **self.knowledge_base.prefixes, **parsed.prefixes}
        if not found.rows or (len(found.rows) == 1 and fetcher.aggregates_nothing(parsed)):
            opening = ["False." if parsed.form == "ASK" else "No rows."]
            if found.rows:
                opening = [as_table(found, limit, prefixes, _BYTES_FOR_ONE_ROW), "An aggregate is over no match."]
            return fitted([*opening, *self._verdict(query), *advice.warnings([*remarks, *pasted.warnings])])
        size = max(REPLY_BYTES, limit * _BYTES_A_ROW)
        rows = "True." if parsed.form == "ASK" else as_table(found, limit, prefixes, size - _BYTES_FOR_WARNINGS)
        return fitted([rows, *advice.warnings([*of_unknown_names(parsed, fetcher.reasoner), *remarks])], size)

    def why_not(self, query: str, answer: Mapping[str, str] | None) -> str:
        self._read(query)
        return fitted(advice.of_missing_answer(self._why_not(query, answer), query))

    def why(self, query: str, answer: Mapping[str, str] | None) -> str:
        self._read(query)
        result = self.knowledge_base.why(query, answer, limit=5, timeout=self._seconds_left(), language=self.language)
        return fitted(advice.of_present_answer(result, query))

    def terms(self, search: str) -> str:
        knowledge_base = self.knowledge_base
        listing = look_up_terms(knowledge_base, TermsOptions(search, language=self.language))
        summary = knowledge_base.reasoner.statistics()
        uses = {**summary.classes, **summary.properties} if summary else {}

        def line(entry: Mapping[str, Any]) -> str:
            label, count = entry["label"] or "", uses.get(entry["term"], 0)
            name = shorten(entry["term"], knowledge_base.prefixes)
            return "\t".join(filter(None, [name, " ".join(label.split()), f"{count:,} stored" * bool(count)]))

        sorts = [sort for sort in ("classes", "properties", "individuals") if listing.get(sort)]
        parts = []
        for sort in sorts:
            entries = sorted(listing[sort], key=lambda entry: -uses.get(entry["term"], 0))
            lines = advice.short_list([*map(line, entries)], REPLY_BYTES // len(sorts) - 100)
            parts.append("\n".join([f"{sort.capitalize()}:", *lines]))
        if listing.get("timed_out"):
            parts.append("The search for individuals ran out of time, so there may be more.")
        return fitted(parts) or "No term was found. Search for one word or a part of one, or leave search out."

    def _read(self, query: str) -> tuple[PastedQuery, Query]:
        if len(query.encode(errors="replace")) > self.settings.request_bytes_cap:
            raise InputError(f"The query is over {self.settings.request_bytes_cap:,} bytes. Send a shorter one.")
        pasted = as_pasted(self.knowledge_base.reasoner, query, reasoning=True)
        return pasted, permitted_query(pasted, self.settings.allowed_iris)

    def _why_not(self, query: str, answer: Mapping[str, str] | None) -> Result:
        return self.knowledge_base.why_not(
            query, answer, order="likely", limit=5, timeout=self._seconds_left(), language=self.language
        )

    def _verdict(self, query: str) -> Iterable[ReplyPart]:
        """Whether a query that has no match is broken. Its result stands even if that cannot be found out."""
        try:
            result = self._why_not(query, None)
            blames_data = result.cause and result.cause.kind == "data"
            # Where no data was given at all, it would mislead to call a query rightly empty.
            if blames_data and (
                remarks := of_empty_data(self.knowledge_base.reasoner, query, Deadline(_CHECK_SECONDS))
            ):
                return [f"{advice.NOT_KNOWN} {clipped(remarks[0])}"]
            return advice.of_no_match(result, query)
        except (AbductError, OutOfTime) as error:
            return [f"{advice.NOT_KNOWN} {clipped(str(error))}"]

    def _seconds_left(self) -> float:
        return max(self.deadline.remaining(), _LEAST_SECONDS)


class Tool(NamedTuple):
    """A tool: the method that replies, what the agent is told of it, and its arguments."""

    reply: Callable[..., str]
    description: str
    arguments: tuple[Option, ...]
    required: tuple[str, ...] = ()

    def read(self, given: Mapping[str, object]) -> dict[str, Any]:
        """The checked arguments, with the defaults of those that are not given."""
        rows = {row.name: row for row in self.arguments}
        values = {name: row.default for name, row in rows.items()} | read_values(given, rows, "argument")
        for name in self.required:
            if not values[name]:
                raise InputError(f"The argument {name} is missing. {rows[name].help}")
        return values


TOOLS = {
    "query": Tool(
        ToolCall.query,
        "Runs a SPARQL query and returns its first rows. If it has none, aggregates over no match or does not parse,"
        " the reply says whether the query is broken or rightly empty, with a corrected query and its confidence.",
        (QUERY, _ROWS, _REASONING),
        ("query",),
    ),
    "why_not": Tool(
        ToolCall.why_not,
        "Says why a query does not return a row that you expected, and how to mend the query or the data.",
        (QUERY, _ANSWER),
        ("query",),
    ),
    "why": Tool(
        ToolCall.why,
        "Says why a query returns a row, or returns it several times: the stored facts and axioms that it rests on,"
        " and what would remove it.",
        (QUERY, _ANSWER),
        ("query",),
    ),
    "terms": Tool(
        ToolCall.terms,
        "Finds classes, properties and individuals by a part of their name or label. With no search, it lists the"
        " classes and properties that the data uses most. Use it before you guess a name.",
        (TERMS_OPTIONS["search"],),
    ),
}
