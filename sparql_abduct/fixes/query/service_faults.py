"""The finding `service`: a SERVICE block has no row for the tuple, and no fact of this store could give it one."""

from collections.abc import Iterator

from sparql_abduct.fixes.query.case import Case
from sparql_abduct.reasoner.stored_answers import StoredAnswers
from sparql_abduct.results.model import Finding
from sparql_abduct.sparql.conjunctive.label_service import is_label_service
from sparql_abduct.sparql.text.syntax import ServicePattern, in_scope


def empty_services(case: Case, stored: StoredAnswers) -> Iterator[Finding]:
    for part in case.query.where.elements:
        if isinstance(part, ServicePattern) and not is_label_service(part):
            given = [case.name(case.answer[name]) for name in in_scope(part.group) if name in case.answer]
            if not stored.of_service(case.query, part, case.answer, 1):
                about = f" for {', '.join(given)}" * bool(given)
                message = f"{case.quote(part)} has no row{about}. That is decided by the other service's data."
                yield Finding("service", message)
