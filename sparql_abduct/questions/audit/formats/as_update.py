"""The sure fixes of an audit as one SPARQL Update."""

from sparql_abduct.questions.audit.model import AuditReport
from sparql_abduct.results.formats.as_update import in_comment, of_change
from sparql_abduct.results.model import Fix, Report
from sparql_abduct.results.prose import counted


def write(audit: AuditReport) -> str:
    fixes = audit.sure_fixes
    cuts = [in_comment(f"Incomplete: {each.message}") for each in audit.incomplete if each.reason != "ontology"]
    if not fixes:
        notes = ["No fix is sure, so there is nothing to apply." if audit.gaps else "No gap was found.", *cuts]
        return "".join(f"# {note}\n" for note in notes) + "INSERT DATA { }\n"
    together = Fix(
        "data",
        "",
        delete=tuple(dict.fromkeys(triple for fix in fixes for triple in fix.delete)),
        insert=tuple(dict.fromkeys(triple for fix in fixes for triple in fix.insert)),
        graphs=max((fix.graphs for fix in fixes), key=len),
    )
    heading = f"The audit has {counted(len(fixes), 'fix')} that {'is' if len(fixes) == 1 else 'are'} sure:"
    notes = [heading, *(in_comment(fix.message) for fix in fixes), *cuts]
    return of_change(together, Report("explained", graph=audit.graph), notes)
