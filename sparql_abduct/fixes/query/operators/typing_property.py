"""Reads a property that nothing has as rdf:type, where it is a word for having a class.

data:       :case1 a :AcuteCase .
query:      SELECT ?c { :case1 owl:Class ?c }
expected:   c=:AcuteCase
corrected:  SELECT ?c { :case1 a ?c }
"""

from collections.abc import Iterator

from sparql_abduct.evidence.names.similarity import plain_name
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.occasions import UNKNOWN_NAME
from sparql_abduct.fixes.query.query_fixes import SLIP, QueryFix
from sparql_abduct.logic.terms import OWL, RDF, RDFS, TYPE, is_iri
from sparql_abduct.results.findings import of_terms
from sparql_abduct.sparql.text.edits import TextEdit

_WORDS_FOR_TYPE = ("type", "class", "a", "isa", "instanceof", "typeof")
_STANDARD = tuple(f"<{namespace}" for namespace in (RDF, RDFS, OWL))


@UNKNOWN_NAME.operator
def as_typing(site: LinkSite) -> Iterator[QueryFix]:
    case, known, written = site.match.case, site.context.known, site.link.predicate.value
    if site.link.is_typing or not is_iri(written) or plain_name(written) not in _WORDS_FOR_TYPE:
        return
    # Another vocabulary may well have a property `type` of its own.
    is_standard = written.startswith(_STANDARD)
    if written in site.match.meant or known.is_used(written) or not (is_standard or known.is_class(site.link.end)):
        return
    places = (link.predicate.span for link in case.links if link.predicate.value == written)
    yield QueryFix(
        of_terms.no_typing(case.name(written)),
        (SLIP.of(),),
        written,
        tuple(TextEdit(span, "a") for span in places),
        meant={written: TYPE},
        is_evident=True,
    )
