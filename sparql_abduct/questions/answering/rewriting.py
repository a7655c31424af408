"""A query as SPARQL that needs no reasoner."""

from sparql_abduct.errors import InputError, UnsupportedQueryError
from sparql_abduct.questions.answering.combined import combined_patterns
from sparql_abduct.questions.answering.plain import plain_patterns
from sparql_abduct.questions.answering.prepared import PreparedQuery
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.reasoner.rewriting.not_rewritable import NotRewritable
from sparql_abduct.reasoner.rewriting.writer import Writer
from sparql_abduct.runtime.deadline import Deadline, OutOfTime
from sparql_abduct.sparql.text.pasted import read_pasted

FORMS = {"plain": plain_patterns, "combined": combined_patterns}


def rewritten(reasoner: Reasoner, query: str, form: str, timeout: float = 300) -> str:
    """The query's rewriting in one of the `FORMS`. What the answers may lack is said in comments at the top."""
    if form not in FORMS:
        raise InputError(f"There is no form {str(form)[:100]!r} of rewriting. The forms are {' and '.join(FORMS)}.")
    pasted = read_pasted(query, reasoner.prefixes)
    try:
        with pasted.own_lines():
            prepared = PreparedQuery(reasoner, pasted.text, Deadline(timeout))
            text = prepared.text_with(FORMS[form](prepared, Writer(prepared.printer)))
        caveats = prepared.caveats(with_clauses=form == "plain", with_module=False)
    except NotRewritable as refusal:
        raise refusal.as_error(prepared.printer.name) from None
    except OutOfTime:
        raise UnsupportedQueryError(f"The query was not rewritten within {timeout:g} s. Split it.") from None
    remarks = [*(f"Incomplete: {caveat}" for caveat in caveats), *(f"Warning: {each}" for each in pasted.warnings)]
    return "".join(f"# {' '.join(remark.split())}\n" for remark in remarks) + text
