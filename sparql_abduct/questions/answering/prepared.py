"""A query to answer under the ontology: its patterns, and what the answers may lack."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from sparql_abduct.owl.ontology import omissions_in_words, unread_imports_in_words
from sparql_abduct.questions.answering.conjunctive_queries import conjunctive_queries_of
from sparql_abduct.questions.answering.patterns import BasicGraphPattern, edits_for, patterns_of
from sparql_abduct.reasoner.reasoner import UNMERGED_NAMES, Reasoner
from sparql_abduct.reasoner.schema.schema_view import SchemaView
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.text.edits import TextEdit, apply_edits
from sparql_abduct.sparql.text.parser import parse_valid_query
from sparql_abduct.sparql.text.printer import TermPrinter
from sparql_abduct.sparql.text.store_patterns import store_triples, with_searches_apart
from sparql_abduct.sparql.text.syntax import ServicePattern, walk


class PreparedQuery:
    """A parsed query, with the conjunctive queries of each of its basic graph patterns."""

    def __init__(self, reasoner: Reasoner, text: str, deadline: Deadline, finish: Callable[[str], str] = str) -> None:
        """Parses the query. `finish` puts back into each rewritten text what was kept from the parser."""
        self._finish = finish
        self.deadline = deadline
        query = with_searches_apart(parse_valid_query(text, reasoner.ontology.prefixes))
        self.schema = SchemaView(reasoner, query, deadline)
        self.reasoner, self.query = self.schema.reasoner, self.schema.query
        self._searches = store_triples(self.query)
        patterns = (pattern for pattern in patterns_of(self.query) if self._searches.isdisjoint(pattern.triples))
        # The conjunctive queries whose union is each pattern.
        self.cqs = {pattern: conjunctive_queries_of(self.query, pattern) for pattern in patterns}
        # Only the store can run a search or call a SERVICE.
        self.needs_store = bool(self._searches) or any(
            isinstance(part, ServicePattern) for part in walk(self.query.body)
        )
        self.printer = TermPrinter(self.query, reasoner.ontology.prefixes)

    def text_with(self, replacements: Mapping[BasicGraphPattern, str], edits: Iterable[TextEdit] = ()) -> str:
        """The query with other text in the place of patterns, and with further edits."""
        query, head = self.query, self.query.body.head
        further = list(edits)
        is_short_form = query.form == "CONSTRUCT" and "{" not in query.source(head)
        if is_short_form and all(head != edit.span for edit in further):
            # The short form takes its pattern for its template.
            further.append(TextEdit(head, f"{query.source(head)} {query.source(query.where.span)}"))
        text = apply_edits(query.text, [*edits_for(query, replacements), *further])
        return self.printer.declarations() + self._finish(text)

    def ties_names(self, graphs: Sequence[str]) -> bool:
        """Whether owl:sameAs occurs in the graphs that the query reads."""
        return self.reasoner.ties_names(graphs, self.deadline, in_named_graphs=self._has_graph)

    @property
    def _has_graph(self) -> bool:
        return any(pattern.graph for pattern in self.cqs)

    def caveats(self, *, with_clauses: bool = True, with_module: bool = True) -> list[str]:
        """Why the answers may differ from the certain ones.

        The combined form is run without the unfolded clauses, and only a module merges names.
        """
        reasoner, name = self.reasoner, self.printer.name
        cqs = [cq for group in self.cqs.values() for cq in group]
        omissions = [each for cq in cqs for each in cq.rewriting(reasoner, self.deadline).omissions]
        if not with_clauses:
            omissions += (each for cq in cqs for each in cq.rewriting(reasoner, self.deadline).unfolded)
        omissions += self.schema.omissions()
        if any(cq.open_links for cq in cqs):
            omissions += reasoner.tbox.omissions_for_any_goal()
        caveats = omissions_in_words(omissions, name)
        is_unmerged = bool(cqs) and (self.needs_store or not with_module)
        if is_unmerged and reasoner.is_known_to_tie_names(self.deadline, in_named_graphs=self._has_graph):
            caveats.append(UNMERGED_NAMES)
        caveats += unread_imports_in_words(reasoner.ontology)
        if schema := [*self.schema.stored_only, *(() if with_clauses else self.schema.predicates)]:
            caveats.append(f"Patterns with {', '.join(map(name, schema))} match stored triples only, not axioms.")
        if self._searches and (reasoner.ontology.rules or reasoner.ontology.facts):
            caveats.append("A search, and the pattern that binds the literal it searches, match stored triples only.")
        return caveats
