"""One more language tag for a filter: a regional one, `mul`, none, or as a last resort another language's.

data:       :ada rdfs:label "Ada"@en-GB . :bob rdfs:label "Bob"@en .
query:      SELECT ?x { ?x rdfs:label ?l FILTER(LANG(?l) = "en") }
expected:   x=:ada
corrected:  SELECT ?x { ?x rdfs:label ?l FILTER(LANGMATCHES(LANG(?l), "en")) }
"""

from collections.abc import Iterator, Sequence

from sparql_abduct.fixes.candidates import Measure, Signal
from sparql_abduct.fixes.query.clause_measures import LIKELY_SLIP, RELAXING
from sparql_abduct.fixes.query.filter_readings import (
    REJECTION,
)
from sparql_abduct.fixes.query.partial_match import Reading
from sparql_abduct.fixes.query.query_fixes import GUESS
from sparql_abduct.fixes.query.rejections import Rejection, widening
from sparql_abduct.fixes.query.resolved_tests import ResolvedTest
from sparql_abduct.logic.terms import is_literal
from sparql_abduct.reasoner.values.literals import literal_parts
from sparql_abduct.sparql.text.edits import TextEdit, insertion
from sparql_abduct.sparql.text.syntax import (
    Node,
    Operation,
    variables_of,
    walk,
)

# The query asks for the same language of another text too, so that it is after that language and no other.
ONE_LANGUAGE = Signal("language-asked-twice", -2)

# The tags of text that is in no one language, and so serves for any.
_NEUTRAL = ("mul", "und", "zxx")
_TAGS_TRIED = 4


@REJECTION.operator
def one_more_tag(rejection: Rejection) -> Iterator[Reading]:
    """The readings that accept a tag which the rows have, beside those that the test asks for."""
    test = rejection.test
    for variable in test.variables:
        demands = [each for each in test.demands if _language_call(test, each, variable)]
        values = (inputs[variable] for inputs in rejection.failed if demands)
        tags = {literal_parts(value).language for value in values if is_literal(value)}
        wanted = [literal_parts(node.value).lexical.lower() for each in demands for node in _tags_in(test, each)]
        near = [tag for tag in sorted(tags) if tag in ("", *_NEUTRAL) or _primary(tag) in map(_primary, wanted)]
        # Without an expected tuple, that all text is in another language is just why there is no row.
        for tag in near[:_TAGS_TRIED] or (sorted(tags)[:1] if rejection.case.answer else []):
            yield from _accepting(rejection, variable, demands, tag, wanted)


def _accepting(
    rejection: Rejection, variable: str, demands: Sequence[Operation], tag: str, wanted: Sequence[str]
) -> Iterator[Reading]:
    language = next((each for each in wanted if f"{tag}-".startswith(f"{each}-")), None)

    is_near = not tag or _primary(tag) in map(_primary, wanted)
    measures: tuple[Measure, ...] = (
        LIKELY_SLIP if language or tag in _NEUTRAL else (GUESS.of(),) if is_near else RELAXING
    )
    if measures is RELAXING and _is_asked_of_another(rejection, variable, wanted):
        measures = (*measures, ONE_LANGUAGE.of())
    if language:
        advice = f"Accept regional variants of the language tag `{language}`, with LANGMATCHES."
        tests = [each for each in demands if _asks_for(rejection.test, each, language)]
        edits = [_by_range(rejection, variable, each, language) for each in tests]
    else:
        advice = f"Accept the language tag `{tag}` as well." if tag else "Accept text without a language tag as well."
        edits = [_with_tag(rejection, variable, each, tag) for each in _last_alternatives(rejection.test, demands)]
    return rejection.reworded(edits, advice, *measures, suits=None if tag else variable)


def _is_asked_of_another(rejection: Rejection, variable: str, wanted: Sequence[str]) -> bool:
    tests = (test for _, test in rejection.case.tests if variable[1:] not in variables_of(test))
    constants = (part.value for test in tests for part in walk(test) if isinstance(part, Node))
    return any(is_literal(each) and literal_parts(each).lexical.lower() in wanted for each in constants)


def _by_range(rejection: Rejection, variable: str, demand: Operation, language: str) -> TextEdit:
    matching = f'LANGMATCHES({_language_call(rejection.test, demand, variable)}, "{language}")'
    if demand.operator == "=":
        return TextEdit(demand.span, matching)
    return widening(rejection.goal, demand, after=f" || {matching}")


def _with_tag(rejection: Rejection, variable: str, demand: Operation, tag: str) -> TextEdit:
    if demand.operator == "IN":
        return insertion(demand.operands[-1].span.end, f', "{tag}"')
    if demand.operator == "=" and demand is rejection.goal.test:
        call, written = sorted(demand.operands, key=lambda each: bool(rejection.test.literal(each)))
        return TextEdit(demand.span, (call.span, " IN (", written.span, f', "{tag}")'))
    return widening(rejection.goal, demand, after=f' || {_language_call(rejection.test, demand, variable)} = "{tag}"')


def _last_alternatives(test: ResolvedTest, demands: Sequence[Operation]) -> list[Operation]:
    """The demands, with only the last of those that one `||` joins."""
    choices = ([each for each in part.operands if each in demands] for part in test.operations if part.operator == "||")
    earlier = [each for choice in choices for each in choice[:-1]]
    return [each for each in demands if each not in earlier]


def _language_call(test: ResolvedTest, demand: Operation, variable: str) -> str | None:
    """The text of the call for the variable's language, if the demand compares that with a tag."""
    if demand.operator in ("=", "IN", "LANGMATCHES", "STRSTARTS", "REGEX", "SAMETERM") and _tags_in(test, demand):
        for core in map(test.core, demand.operands):
            if isinstance(core, Operation) and core.operator == "LANG" and variables_of(core) == [variable[1:]]:
                return test.query.source(core.span)
    return None


def _tags_in(test: ResolvedTest, demand: Operation) -> list[Node]:
    return list(filter(None, map(test.literal, demand.operands)))


def _asks_for(test: ResolvedTest, demand: Operation, language: str) -> bool:
    return any(literal_parts(node.value).lexical.lower() == language for node in _tags_in(test, demand))


def _primary(tag: str) -> str:
    return tag.partition("-")[0]
