"""A query to answer under the ontology: its patterns, and what the answers may lack."""

from collections.abc import Callable, Iterable, Mapping

from sparql_abduct.answering.conjunctive_queries import conjunctive_queries_of
from sparql_abduct.answering.patterns import BasicGraphPattern, edits_for, patterns_of
from sparql_abduct.deadline import Deadline
from sparql_abduct.ontology.ontology import omissions_in_words, unread_imports_in_words
from sparql_abduct.reasoner import Reasoner
from sparql_abduct.schema.schema_view import SchemaView
from sparql_abduct.sparql.edits import Edit, apply_edits
from sparql_abduct.sparql.parser import parse_query
from sparql_abduct.sparql.printer import TermPrinter


class PreparedQuery:
    """A parsed query, with the conjunctive queries of each of its basic graph patterns."""

    def __init__(self, reasoner: Reasoner, text: str, deadline: Deadline, finish: Callable[[str], str] = str) -> None:
        """`finish` puts back into each rewritten text what was kept from the parser."""
        self._finish = finish
        self.deadline = deadline
        self._schema = SchemaView(reasoner, parse_query(text, reasoner.ontology.prefixes), deadline)
        self.reasoner, self.query = self._schema.reasoner, self._schema.query
        # The conjunctive queries whose union is each pattern.
        self.cqs = {pattern: conjunctive_queries_of(self.query, pattern) for pattern in patterns_of(self.query)}
        self.printer = TermPrinter(self.query, reasoner.ontology.prefixes)

    def text_with(self, replacements: Mapping[BasicGraphPattern, str], edits: Iterable[Edit] = ()) -> str:
        """The query with other text in the place of patterns, and with further edits."""
        query, head = self.query, self.query.body.head
        further = dict(edits)
        if query.form == "CONSTRUCT" and "{" not in query.source(head):
            # The short form takes its pattern for its template.
            further.setdefault(head, f"{query.source(head)} {query.source(query.where.span)}")
        text = apply_edits(query.text, [*edits_for(query, replacements), *further.items()])
        return self.printer.declarations() + self._finish(text)

    def caveats(self) -> list[str]:
        """Why the answers may differ from the certain ones."""
        reasoner, name = self.reasoner, self.printer.name
        cqs = [cq for group in self.cqs.values() for cq in group]
        omissions = [each for cq in cqs for each in cq.rewriting(reasoner, self.deadline).omissions]
        omissions += self._schema.omissions()
        if any(cq.open_links for cq in cqs):
            omissions += [omission for omission in reasoner.tbox.omissions if omission.concludes]
        caveats = omissions_in_words(list({omission.axiom: omission for omission in omissions}.values()), name)
        caveats += unread_imports_in_words(reasoner.ontology)
        if schema := self._schema.stored_only:
            caveats.append(f"Patterns with {', '.join(map(name, schema))} match stored triples only, not axioms.")
        return caveats
