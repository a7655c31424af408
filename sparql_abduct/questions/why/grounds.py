"""The stage that decides whether the tuple is an answer, and builds its proof graph."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace

from sparql_abduct.logic.terms import SAME_AS, Triple
from sparql_abduct.owl.ontology import omissions_in_words, unread_imports_in_words
from sparql_abduct.questions.why.all_names import AllNamesModule
from sparql_abduct.questions.why.grounding import Grounder
from sparql_abduct.questions.why.proof_graph import ProofGraph
from sparql_abduct.questions.why_not.entries import Quota
from sparql_abduct.questions.why_not.incompleteness import of_schema
from sparql_abduct.questions.why_not.inquiry import Inquiry
from sparql_abduct.questions.why_not.observer import Observer
from sparql_abduct.questions.why_not.omitted_axioms import bearing_omissions, idle_omissions
from sparql_abduct.questions.why_not.question import Question
from sparql_abduct.reasoner.change_check import Change, ChangeCheck
from sparql_abduct.reasoner.entailment_check import Decision, EntailmentCheck, Trial
from sparql_abduct.reasoner.reasoner import Reasoner, constants_in
from sparql_abduct.reasoner.schema.schema_view import SchemaView
from sparql_abduct.results.model import Incompleteness
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.conjunctive.model import Observation
from sparql_abduct.sparql.text.syntax import Query

# Unless the limit is higher, a rule is followed to so many of its matches.
MOST_MATCHES = 2_000


class Grounds:
    """All that a tuple rests on. It keeps what it has reached when the time runs out."""

    def __init__(self, reasoner: Reasoner, question: Question, deadline: Deadline) -> None:
        """Decides whether the tuple is an answer."""
        self.deadline = deadline
        # The user's own text, which fixes edit. That of the inquiries has names for its class expressions.
        self.query = question.query
        self.schema = SchemaView(reasoner, question.query, deadline, question.answer, with_truisms=False)
        self.observer = Observer(self.schema.reasoner, deadline)
        self.graph = ProofGraph(deadline)
        self._grounders: list[Grounder] = []
        self._is_built = False
        decided = list(self._decided(replace(question, query=self.schema.query)))
        holding = [pair for pair in decided if pair[0].is_answer]
        # The first inquiry that holds, if one does. Nearly always there is just one.
        self.inquiry = (holding or decided)[0][0]
        if self.inquiry.observation.reads_other_graphs:
            # Each observation has one graph's share of the same matches, so the others are no alternatives.
            holding = [pair for pair in holding if pair[0].observation.graphs == self.inquiry.observation.graphs]
        self._holding = holding
        self.graphs = list(dict.fromkeys(name for _, each in holding for name in each.graphs or reasoner.graphs))

    def _decided(self, question: Question) -> Iterator[tuple[Inquiry, Observation]]:
        """Each inquiry with its observation as it was written. The inquiry's own has representatives for names."""
        reasoner = self.schema.reasoner
        for each in question.per_tuple():
            for observation in self.observer.observations(each.query, each.answer):
                decision = Decision(reasoner, observation, self.deadline)
                decision.run()
                quota = Quota(each, observation, reasoner.tbox)
                yield Inquiry(each, decision, quota, None, None, is_finished=True), observation

    def build(self, limit: float) -> None:
        """Builds the proof graph."""
        for inquiry, observation in self._holding:
            trial = self._exact_trial(inquiry, observation)
            module, rewriting = inquiry.module, trial.rewriting
            assert module
            if module.merges is not False:
                preferred = [*sorted(rewriting.program.individuals), *constants_in(observation)]
                module = AllNamesModule(
                    module.reader, inquiry.reasoner.ontology_facts, preferred, module.reader.properties
                )
            self._grounders.append(Grounder(self.graph, rewriting, module, self.schema.axioms_behind))
            self._grounders[-1].run(max(MOST_MATCHES, limit + 1))
        self._is_built = True

    def build_from_partial_rules(self) -> None:
        """Builds a proof graph from the rules that decided the tuple, if compiling all of them took too long."""
        trial, module = self.inquiry.decision.trial, self.inquiry.module
        if not self._grounders and trial and module and not module.merges:
            self._grounders.append(Grounder(self.graph, trial.rewriting, module, self.schema.axioms_behind))
            self._grounders[-1].run(MOST_MATCHES)

    def _exact_trial(self, inquiry: Inquiry, observation: Observation) -> Trial:
        """Moves the decision on to the exact rewriting, where a cheaper one has settled it."""
        reasoner, decision = inquiry.reasoner, inquiry.decision
        rewriting = reasoner.rewrite(observation, self.deadline)
        if not decision.trial or decision.trial.rewriting is not rewriting:
            constants = constants_in(observation)
            decision.module = reasoner.module([rewriting.program], constants, observation.graphs, self.deadline)
            decision.trial = Trial(rewriting, decision.module, self.deadline)
        return decision.trial

    @property
    def is_whole(self) -> bool:
        """Whether the proof graph has every inference."""
        return self._is_built and not any(each.is_cut for each in self._grounders)

    def change_checks(self) -> list[ChangeCheck]:
        return [ChangeCheck(each.decision, self.schema, each.module) for each, _ in self._holding if each.module]

    def is_removed_by(self, deleted: tuple[Triple, ...]) -> bool:
        """Whether the reasoner confirms that the tuple is gone without these triples. It cannot untie names."""
        if any(name == SAME_AS for _, name, _ in deleted):
            return False
        return not any(check.holds_after(Change(deleted)) for check in self.change_checks())

    def returns_tuple(self, query: Query) -> bool:
        """Whether another query has the tuple under the ontology."""
        check = EntailmentCheck(self.inquiry.decision, self.observer.observations, shares_module=self._is_built)
        return check.holds(query, self.inquiry.question.answer)

    def gaps(self) -> Iterator[Incompleteness]:
        """The reasons, other than time, for which the proof graph may lack a way to the tuple."""
        if any(each.is_cut for each in self._grounders):
            message = f"A rule has more than {MOST_MATCHES:,} matches, and only those were followed. Set limit to all."
            yield Incompleteness("limit", message)
        if any(each.has_tested_tied_names for each in self._grounders):
            yield Incompleteness(
                "ontology",
                "A FILTER or a count reads an individual with several names. It may turn out otherwise once an"
                " owl:sameAs link is removed, and that was not tried.",
            )
        if self.inquiry.is_answer and self.inquiry.observation.reads_other_graphs:
            place = f"the graph <{self.inquiry.graph}>" if self.inquiry.graph else "the default graph"
            message = f"Only the facts in {place} are listed, and the query reads others too."
            yield Incompleteness("limit", f"{message} Ask about one graph at a time.")
        yield from self.observer.incomplete
        for inquiry in [each for each, _ in self._holding] or [self.inquiry]:
            cuts = inquiry.module.reader.cuts if inquiry.module else ()
            yield from (Incompleteness("store", f"{cut} Entries may be missing or wrong.") for cut in cuts)
            yield from self._unused_axioms(inquiry)

    def _unused_axioms(self, inquiry: Inquiry) -> Iterator[Incompleteness]:
        """Any axiom that could give the tuple if it were missing could give it one more justification."""
        undecided = copy(inquiry.decision)
        undecided.holds = False
        inquiry = replace(inquiry, decision=undecided)
        omissions = [each for each in bearing_omissions(inquiry, set(idle_omissions(inquiry))) if each.concludes]
        rank = inquiry.rewriting.program.rank if inquiry.rewriting else None
        lines = *omissions_in_words(omissions, inquiry.name, rank), *unread_imports_in_words(inquiry.reasoner.ontology)
        yield from (Incompleteness("ontology", line) for line in lines)
        yield from of_schema(self.schema, inquiry)
