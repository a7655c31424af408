"""The variables that every solution of a pattern binds."""

from sparql_abduct.sparql.text.syntax import BasicPattern, Graph, Group, Part, Select, ServicePattern, Union, in_scope


def certainly_bound(part: Part) -> set[str]:
    """Their names. One of OPTIONAL, BIND or VALUES is taken to be in doubt."""
    match part:
        case BasicPattern():
            return set(in_scope(part))
        case Group():
            return set[str]().union(*map(certainly_bound, part.elements))
        case Union():
            return set.intersection(*map(certainly_bound, part.groups))
        case Graph() | ServicePattern():
            return certainly_bound(part.group)
        case Select():
            return certainly_bound(part.where).intersection(in_scope(part))
    return set()
