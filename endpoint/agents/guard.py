"""What an agent may send. It acts on text from anywhere, so its query must not write, or choose a host to call."""

from collections.abc import Collection

from sparql_abduct.errors import InputError
from sparql_abduct.sparql.conjunctive.label_service import LABEL_SERVICE
from sparql_abduct.sparql.text.parser import parse_valid_query
from sparql_abduct.sparql.text.pasted import PastedQuery
from sparql_abduct.sparql.text.syntax import Query, ServicePattern, walk
from sparql_abduct.sparql.text.term_syntax import STAND_IN_BASE
from sparql_abduct.store.outside_calls import ForbiddenCallError, is_update, with_escapes_read


def permitted_query(pasted: PastedQuery, allowed_iris: Collection[str]) -> Query:
    """The parsed query. An update is refused, and so is a SERVICE whose IRI is not allowed, whatever the store."""
    if is_update(pasted.text):
        raise InputError("This is an update, and these tools only read. Nothing was changed.")
    permitted = {LABEL_SERVICE, *(f"<{iri}>" for iri in allowed_iris)}
    with pasted.own_lines():
        query = parse_valid_query(pasted.text, {}, STAND_IN_BASE)
    _check_calls(query, permitted)
    # Stores differ in whether an escape can end a string or a comment, so both readings must pass.
    unescaped = with_escapes_read(pasted.text)
    if unescaped != pasted.text and "service" in unescaped.lower():
        _check_calls(parse_valid_query(unescaped, {}, STAND_IN_BASE), permitted)
    return query


def _check_calls(query: Query, permitted: Collection[str]) -> None:
    for part in walk(query.body):
        if isinstance(part, ServicePattern) and part.name.value not in permitted:
            raise ForbiddenCallError(
                f"SERVICE {part.name.value[:200]} is refused, since it is not in the server's setting allowed_iris."
                " Ask without that clause."
            )
