"""Edits of a query that fits the grammar, and breaks the rules on aggregates and grouping."""

from collections.abc import Iterator

from sparql_abduct.sparql.text.edits import TextEdit, apply_edits, insertion, removal
from sparql_abduct.sparql.text.grouping import bare_variables, keys_of, own_aggregates, own_parts
from sparql_abduct.sparql.text.syntax import Bind, Filter, Node, Query, Select, Span, conjuncts, in_scope
from sparql_abduct.sparql.text.syntax_fixes.failure import LIKELY, SURE, Failure, SmallEdit, quoted
from sparql_abduct.sparql.text.tokens import token_at


def ungrouped_variables(failure: Failure) -> Iterator[SmallEdit]:
    """SELECT ?team (COUNT(?p) AS ?n) { ?p :in ?team }, or SELECT * with GROUP BY"""
    select, part, _ = failure.faults[0]
    if isinstance(part, Node):
        faults = (each.part for each in failure.faults if each.select is select)
        names = " ".join(dict.fromkeys(node.value for node in faults if isinstance(node, Node)))
        yield SmallEdit(f"Group by {names}.", SURE, (_adding(select, "GROUP BY", names),))
    elif part is select and (keys := " ".join(f"?{name}" for name in keys_of(select))):
        star = Span(select.head.end - 1, select.head.end)
        yield SmallEdit(f"Select {keys} in place of `*`.", LIKELY, (TextEdit(star, f" {keys}"),))


def aggregate_of_groups(failure: Failure) -> Iterator[SmallEdit]:
    """FILTER(COUNT(?p) > 2), or BIND(COUNT(?p) AS ?n) for a selected ?n"""
    query, (select, part, _) = failure.query, failure.faults[0]
    assert query
    if isinstance(part, Filter) and _is_about_groups(select, part):
        tests = conjuncts(part.expression)
        moved = " && ".join(f"({query.source(test.span)})" for test in tests if own_aggregates(test))
        kept = "".join(f" FILTER({query.source(test.span)})" for test in tests if not own_aggregates(test))
        having = f"({moved})" if ") && (" in moved else moved
        edits = [TextEdit(part.span, kept.strip()) if kept else _without(query, part)]
        variables = [item.value for item in select.projection or () if isinstance(item, Node)]
        if variables and not any(each.keyword == "GROUP BY" for each in select.modifiers):
            edits.append(_adding(select, "GROUP BY", " ".join(variables)))
        edits.append(_adding(select, "HAVING", having))
        yield SmallEdit(f"Test the groups with {quoted('HAVING ' + having)}, in place of FILTER.", SURE, tuple(edits))
    elif isinstance(part, Bind):
        selected = f"({query.source(part.expression.span)} AS {part.variable.value})"
        for item in select.projection or ():
            if isinstance(item, Node) and item.value == part.variable.value:
                moves = TextEdit(item.span, selected), _without(query, part)
                yield SmallEdit(f"Select {quoted(selected)}, in place of BIND.", SURE, moves)


def aggregate_of_all(failure: Failure) -> Iterator[SmallEdit]:
    """?x :height ?n FILTER(?n = MAX(?n))"""
    query, (select, part, _) = failure.query, failure.faults[0]
    assert query
    if not isinstance(part, Filter | Bind) or (isinstance(part, Filter) and _is_about_groups(select, part)):
        return
    if isinstance(part, Bind) and not bare_variables(part.expression) and part.variable.value[1:] in in_scope(select):
        return
    call, where = own_aggregates(part)[0], select.where.span
    name = failure.unused_variable(call.operator.lower())
    # The subquery has the same pattern, less the clauses that need an aggregate's value.
    clauses = [each for each in own_parts(select.where) if isinstance(each, Filter | Bind) and own_aggregates(each)]
    outermost = [each for each in clauses if not any(o is not each and o.span.contains(each.span) for o in clauses)]
    rest = apply_edits(query.text[: where.end], [_without(query, each) for each in outermost])[where.start :]
    subquery = f"{{ SELECT ({query.source(call.span)} AS {name}) WHERE {rest} }} "
    edits = insertion(part.span.start, subquery), TextEdit(call.span, name)
    yield SmallEdit(f"Work {quoted(query.source(call.span))} out in a subquery.", LIKELY, edits)


def _is_about_groups(select: Select, clause: Filter) -> bool:
    """Whether the tests with an aggregate read no variable of single rows beside it."""
    tests = [test for test in conjuncts(clause.expression) if own_aggregates(test)]
    return all(node.value[1:] in keys_of(select) for test in tests for node in bare_variables(test))


def _without(query: Query, clause: Filter | Bind) -> TextEdit:
    """The edit that removes a clause. A full stop takes its place between two triple patterns, and never two."""
    before, after = query.text[: clause.span.start].rstrip()[-1], token_at(query.text, clause.span.end)
    span = Span(clause.span.start, after.end if after.kind == "." else clause.span.end)
    is_between = before not in "{." and token_at(query.text, span.end).kind != "}"
    return TextEdit(span, ".") if is_between else removal(query, span)


def _adding(select: Select, keyword: str, conditions: str) -> TextEdit:
    """The edit that adds conditions to GROUP BY or HAVING, with the clause itself if it is not there."""
    ends = {modifier.keyword: modifier.span.end for modifier in select.modifiers}
    if keyword in ends:
        return insertion(ends[keyword], f" {conditions}")
    return insertion(ends.get("GROUP BY", select.where.span.end), f" {keyword} {conditions}")
