"""The functions that a call may have meant, where the store has none of the written name."""

import difflib
from collections.abc import Iterator, Mapping

from sparql_abduct.evidence.names.local_names import local_name, namespace_of, valid_iris
from sparql_abduct.logic.terms import XSD
from sparql_abduct.sparql.conjunctive.formulas import CASTS
from sparql_abduct.sparql.text.expressions import built_in_like
from sparql_abduct.sparql.text.syntax import Operation
from sparql_abduct.sparql.text.well_known import WELL_KNOWN_PREFIXES

_MOST_NAMESPACES = 12
_GEOSPARQL = WELL_KNOWN_PREFIXES["geof"]
_GEOSPARQL_NAMES = (
    "area boundary buffer centroid convexHull difference distance envelope getSRID intersection length relate "
    "symDifference union sfContains sfCrosses sfDisjoint sfEquals sfIntersects sfOverlaps sfTouches sfWithin "
    "ehContains ehCoveredBy ehCovers ehDisjoint ehEquals ehInside ehMeet ehOverlap "
    "rcc8dc rcc8ec rcc8eq rcc8ntpp rcc8ntppi rcc8po rcc8tpp rcc8tppi"
)
_XPATH = "http://www.w3.org/2005/xpath-functions"
_INTEGERS = ("int", "long", "short", "byte", "nonnegativeinteger", "positiveinteger", "unsignedint", "unsignedlong")
# By the local name in lower case.
_KNOWN = {
    **{name.lower(): f"<{_GEOSPARQL}{name}>" for name in _GEOSPARQL_NAMES.split()},
    **{local_name(cast).lower(): cast for cast in CASTS},
    **dict.fromkeys(_INTEGERS, f"<{XSD}integer>"),
}


def functions_like(call: Operation, prefixes: Mapping[str, str]) -> Iterator[str]:
    """Keywords and IRIs of functions with the same name or nearly so, likeliest first. A store may lack the IRIs."""
    name = local_name(call.operator)
    is_spatial = "geo" in namespace_of(call.operator).lower()
    # Virtuoso and PostGIS write st_within for sfWithin.
    plain = name.lower().removeprefix("st_")
    spatial = [_KNOWN.get(f"sf{plain}")] * (is_spatial or plain != name.lower())
    yield from filter(None, [*spatial, _KNOWN.get(plain), built_in_like(name, len(call.operands))])
    yield from (_KNOWN[near] for near in difflib.get_close_matches(plain, _KNOWN, 1, 0.8))
    namespaces = [*list(prefixes.values())[:_MOST_NAMESPACES], f"{_XPATH}#", f"{_XPATH}/math#"]
    yield from valid_iris(namespace + name for namespace in namespaces)
