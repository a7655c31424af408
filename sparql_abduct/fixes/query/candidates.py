"""The candidates that blame the query: its best few repairs, and the faults that have no correction."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from sparql_abduct.errors import AbductError, InputError
from sparql_abduct.fixes.candidates import Candidate, Signal
from sparql_abduct.fixes.case import Case
from sparql_abduct.fixes.diagnosis import Diagnosis
from sparql_abduct.fixes.judgement import score
from sparql_abduct.fixes.query.advice import changes_between, steps_of_advice
from sparql_abduct.fixes.query.query_fixes import QueryFix, with_fixes
from sparql_abduct.fixes.query.repair_checking import Repair
from sparql_abduct.fixes.query.rerouting import MISFIT, TYPED_END
from sparql_abduct.fixes.query.route_measures import DETOUR, NAME_ALIKE, OTHER_PROPERTY
from sparql_abduct.fixes.query.row_changes import RowComparison, RowSample, compared_rows
from sparql_abduct.fixes.query.row_signals import row_measures
from sparql_abduct.fixes.situation import Situation
from sparql_abduct.results.findings import of_repairs, of_terms
from sparql_abduct.results.model import Finding, Fix, RowChange
from sparql_abduct.runtime.deadline import OutOfTime
from sparql_abduct.sparql.text.syntax import Query
from sparql_abduct.store.base import CutReply

# A corrected query returns the tuple. The measures of its edits take from this.
CORRECTED = Signal("corrected-query", 6)
# The number of names that the graph lacks and the repair mends. Data that was right would have to lack each.
NAMES_MENDED = Signal("unknown-names-mended", 2)
# The number of such names that the corrected query still has, in a part that keeps no row out or excludes none.
NAMES_LEFT = Signal("unknown-names-left", -1)
# The number of guesses in such parts.
GUESSES_ASIDE = Signal("guesses-in-side-parts", -1)
# The repair guesses, and neither an expected answer nor a stated class bears it out.
UNVOUCHED = Signal("guess-without-answer", -2)
# The query has a fault that is evident, though no corrected query returns the tuple.
UNCORRECTED = Signal("fault-without-correction", 3)
# The query needs a name that the graph lacks, and may have meant something that was not found.
UNKNOWN_NAME_NEEDED = Signal("unknown-name", 0.5)
# The query needs a link that nothing of that sort has, whether or not its repair is the right one.
LINK_UNHEARD_OF = Signal("link-unheard-of", 0.5)
# Beside the measures of the best repair: its link is at fault, and a route was meant that was not found.
ANOTHER_ROUTE = Signal("another-route-meant", -1.5)

# A repair that scores less cannot come first, so its rows are not counted.
_HOPELESS = -7
# The rows to read of each query, and the seconds to wait for them. A large store may search long for each row.
_ROW_BUDGET, _ROW_BUDGET_IF_LARGE = (1000, 2.0), (200, 0.4)
_LARGE_STORE = 1_000_000
_MOST_ADVICE = 4
_UNCOUNTED = RowChange(0, 1, 0, is_exact=False)
_OF_OTHERS = ("conflict", "aggregate", "same-individual", "different-names", "required-pattern")
_OF_ONTOLOGY = ("one-way-axiom", "missing-axiom", "open-world", "ignored-axiom")


def query_candidates(situation: Situation, diagnosis: Diagnosis) -> Iterator[Candidate]:
    """One candidate for each repair with rows of its own, and some for the faults that have no correction."""
    findings = [each for each in situation.report.findings if each.kind not in _OF_ONTOLOGY]
    told = [[each for each in findings if _tells_of(each, repair)] for repair in diagnosis.repairs]
    yield from _of_faults(diagnosis, [each for each in findings if not any(each in own for own in told)])
    candidates = [_of_repair(diagnosis, repair, own) for repair, own in zip(diagnosis.repairs, told, strict=True)]
    judged = sorted(_with_rows(diagnosis, candidates, situation), key=lambda each: -score(each[1].measures))
    for rank, (repair, candidate) in enumerate(judged):
        # The findings tell of the cheapest repair and its rival readings, and the rows may prefer another.
        yield candidate if rank or candidate.findings else replace(candidate, findings=tuple(diagnosis.told(repair)))
        if not rank and any(map(_is_open_route, repair.fixes)):
            yield Candidate("query", candidate.sentence, (*candidate.measures, ANOTHER_ROUTE.of()))


def _is_open_route(fix: QueryFix) -> bool:
    """Whether the fix takes one of many routes that might do: a long one, or one that no name speaks for."""
    values = {measure.signal: measure.value for measure in fix.measures}
    return values.get(DETOUR, 0) > 1 or bool(values.get(OTHER_PROPERTY) and not values.get(NAME_ALIKE))


def _of_faults(diagnosis: Diagnosis, findings: Sequence[Finding]) -> Iterator[Candidate]:
    """The candidates that no repair of the search stands behind."""
    only_fixes = (repair.fixes[0] for repair in diagnosis.repairs if len(repair.fixes) == 1)
    if ruled := next((fix for fix in only_fixes if fix.ruling), None):
        yield Candidate("query", ruled.finding.message, ruled.ruling)
    for each in findings:
        if each.query:
            advice = changes_between(diagnosis.case.query.text, each.query) or each.message
            fix = Fix("query", advice, query=each.query, rows=_UNCOUNTED)
            yield Candidate("query", each.message, (CORRECTED.of(),), fix, (each,))
    faults = [each for each in findings if not each.query and each.kind not in _OF_OTHERS]
    if evident := tuple(each for each in faults if each not in diagnosis.inconclusive):
        yield Candidate("query", _of_all(evident, diagnosis), (UNCORRECTED.of(),), findings=evident)
    elif slips := _slips_beside_loosening(diagnosis.repairs):
        yield Candidate("query", _of_all([each.finding for each in slips], diagnosis), (UNCORRECTED.of(),))
    elif diagnosis.unknown_names:
        sentence = of_terms.absence(diagnosis.case.name(diagnosis.unknown_names[0]))
        yield Candidate("query", sentence, (UNKNOWN_NAME_NEEDED.of(),), findings=tuple(faults))
    elif misfit := next((fix for each in diagnosis.repairs for fix in each.fixes if MISFIT.of() in fix.measures), None):
        yield Candidate("query", misfit.finding.message, (LINK_UNHEARD_OF.of(),))


def _of_all(findings: Sequence[Finding], diagnosis: Diagnosis) -> str:
    """The sentences of the first few faults, and then the unknown names that those do not mention."""
    sentence = " ".join(islice(dict.fromkeys(each.message for each in findings), _MOST_ADVICE))
    mentioned = {word.strip("`.,") for word in sentence.split()}
    names = [name for name in map(diagnosis.case.name, diagnosis.unknown_names) if name not in mentioned]
    return f"{sentence} {of_terms.further_absences(names)}" if names else sentence


def _slips_beside_loosening(repairs: Sequence[Repair]) -> list[QueryFix]:
    """The evident slips of the best repair, if that also gives something up. They are faults even if it is wrong."""
    return [fix for best in repairs[:1] if not best.is_reading for fix in best.fixes if fix.is_evident and fix.is_slip]


def _tells_of(finding: Finding, repair: Repair) -> bool:
    if repair.changes_tuple:
        return any(finding.message.endswith(fix.finding.message) for fix in repair.fixes)
    return finding.query == repair.corrected.query.text


def _of_repair(diagnosis: Diagnosis, repair: Repair, findings: Sequence[Finding]) -> Candidate:
    case, fixes = diagnosis.case, (*repair.fixes, *repair.asides)
    written, left = (diagnosis.unknown_in(each) for each in (case, repair.corrected))
    has_typed_end = any(TYPED_END.of() in fix.measures for fix in repair.fixes)
    measures = (
        CORRECTED.of(),
        *(measure for fix in repair.fixes for measure in fix.measures),
        NAMES_MENDED.of(len(set(written).difference(left)) if repair.is_reading else 0),
        NAMES_LEFT.of(len(left), *(of_repairs.name_left(case.name(name)) for name in left[:1])),
        GUESSES_ASIDE.of(sum(not fix.is_slip for fix in repair.asides)),
        UNVOUCHED.of(not case.answer and bool(written) and repair.is_guess and not has_typed_end),
    )
    sentence = " ".join(islice(dict.fromkeys(fix.finding.message for fix in fixes), _MOST_ADVICE))
    if repair.changes_tuple:
        return Candidate("query", sentence, measures, findings=tuple(findings))
    advice = of_repairs.in_turn(steps_of_advice(case, fixes), _MOST_ADVICE)
    advice += f" {of_repairs.NEEDS_REASONING}" * repair.needs_reasoning
    fix = Fix("query", advice, query=repair.corrected.query.text, rows=_UNCOUNTED)
    return Candidate("query", sentence, measures, fix, tuple(findings))


def _with_rows(
    diagnosis: Diagnosis, candidates: Sequence[Candidate], situation: Situation
) -> Iterator[tuple[Repair, Candidate]]:
    """The repairs' candidates, measured by their rows. Of several with the same rows, only the first is left."""
    case, pairs = diagnosis.case, list(zip(diagnosis.repairs, candidates, strict=True))
    counted = [repair for repair, candidate in pairs if candidate.fix and score(candidate.measures) > _HOPELESS]
    bare = {id(repair): query for repair in counted if (query := _without_conditions(case, repair))}
    queries = [*(repair.corrected.query for repair in counted), *bare.values()]
    rows: dict[str, RowComparison] = {}
    if queries:
        summary = situation.decision.reasoner.summary()
        most, seconds = _ROW_BUDGET_IF_LARGE if summary and summary.triples > _LARGE_STORE else _ROW_BUDGET
        with situation.entailment.deadline.shortened(seconds), suppress(OutOfTime, AbductError, CutReply):
            comparisons = compared_rows(diagnosis.stored, case.query, queries, most, summary)
            rows = {query.text: each for query, each in zip(queries, comparisons, strict=True) if each.is_telling}
    seen = set()
    for repair, candidate in pairs:
        if not (candidate.fix and (own := rows.get(repair.corrected.query.text))):
            yield repair, candidate
        elif (key := (frozenset(Counter(own.after.rows).items()), own.change)) not in seen or repair.needs_reasoning:
            seen.add(key)
            unconditional = rows.get(bare[id(repair)].text) if id(repair) in bare else None
            is_loss_meant = _is_loss_meant(repair)
            judged = own._replace(lost_share=0) if is_loss_meant else own
            if any(fix.replaces_rows for fix in repair.fixes):
                judged = own._replace(before=RowSample((), True), lost_share=0, gained_share=1)
            measures = row_measures(case, judged, unconditional)
            # The store alone has only some of the rows of a query that needs reasoning.
            change = (
                replace(own.change, gained=max(own.change.gained, 1), is_exact=False)
                if repair.needs_reasoning
                else own.change
            )
            yield repair, replace(candidate, fix=replace(candidate.fix, rows=change)).measured(measures)


def _is_loss_meant(repair: Repair) -> bool:
    """Whether the rows that go were false: let in by an idle negation, a misplaced clause, or a link that misfits."""
    return bool(repair.asides) or any(
        fix.finding.kind == "scope" or MISFIT.of() in fix.measures for fix in repair.fixes
    )


def _without_conditions(case: Case, repair: Repair) -> Query | None:
    """The corrected query without the conditions that the repair rewrites. None if it rewrites none."""
    tests = {test: None for _, test in case.tests}
    rewritten = {fix: test for fix in repair.fixes for test in tests if fix.subject is test and not fix.dropped}
    if not rewritten or repair.asides:
        return None
    fixes = [replace(fix, edits=(), dropped=(rewritten[fix],)) if fix in rewritten else fix for fix in repair.fixes]
    try:
        return with_fixes(case, fixes).query
    except InputError:
        return None
