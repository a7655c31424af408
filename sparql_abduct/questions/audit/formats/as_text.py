"""An audit in plain sentences: each gap, with its first members and their fixes."""

from collections.abc import Iterator

from sparql_abduct.logic.terms import is_blank
from sparql_abduct.questions.audit.model import AuditGap, AuditReport, GapMember
from sparql_abduct.results.changes import changed_triples
from sparql_abduct.results.names import PlainNames
from sparql_abduct.results.prose import counted, indented, printable
from sparql_abduct.results.verdict import likelihood_of

_MEMBERS_SHOWN = 20
_LIKELY = 0.5


def write(audit: AuditReport) -> str:
    names = PlainNames(audit.labels, audit.prefixes, (each.individual for gap in audit.gaps for each in gap.members))
    paragraphs = [[_opening(audit)]]
    paragraphs += ([*_gap(number, gap, names)] for number, gap in enumerate(audit.gaps, 1))
    if sure := len(audit.sure_fixes):
        which = "1 fix is sure. For its" if sure == 1 else f"{sure:,} fixes are sure. For their"
        paragraphs.append([f"{which} SPARQL Update, use --format update, or audit.to_update()."])
    paragraphs.append([f"Incomplete: {each.message}" for each in audit.incomplete])
    paragraphs.append([f"Warning: {warning}" for warning in audit.warnings])
    return printable("\n\n".join("\n".join(lines) for lines in paragraphs if lines)) + "\n"


def _opening(audit: AuditReport) -> str:
    answers = (
        f"The query has {counted(audit.answers, 'answer') if audit.answers else 'no answer'} for ?{audit.variable}"
    )
    if audit.gaps:
        return (
            f"{answers}, and {counted(len(audit.gaps), 'gap')}{', the likeliest fault first' * (len(audit.gaps) > 1)}."
        )
    has_given_out = any(each.reason in ("timeout", "store") for each in audit.incomplete)
    return f"{answers}. {'No gap was found before the audit was stopped' if has_given_out else 'It has no gap'}."


def _gap(number: int, gap: AuditGap, names: PlainNames) -> Iterator[str]:
    yield f"{number}. {gap.message}"
    shown = sorted(gap.members, key=lambda each: (not _is_in_full(each), -each.fix.confidence if each.fix else 0))[
        :_MEMBERS_SHOWN
    ]
    for member in shown:
        yield from indented(_member(member, names), 3)
    if more := gap.count - len(shown):
        where = " The CSV and the JSON have all that are listed." * (len(gap.members) > len(shown))
        yield f"   {more:,} {'more ' * bool(shown)}{'is' if more == 1 else 'are'} not shown.{where}"


def _member(member: GapMember, names: PlainNames) -> Iterator[str]:
    name, fix = names.label(member.individual), member.fix
    if not fix:
        yield f"- {name}"
        return
    yield f"- {name}: {fix.message} ({likelihood_of(fix.confidence)}, {fix.confidence:.0%})"
    if _is_in_full(member):
        yield from indented([*changed_triples(fix, names), *fix.reasons], 4)


def _is_in_full(member: GapMember) -> bool:
    """Whether the member's fix is likely and leaves nothing to choose. It is shown with its triples and reasons."""
    fix = member.fix
    return bool(fix and fix.confidence >= _LIKELY and not any(is_blank(term) for fact in fix.insert for term in fact))
