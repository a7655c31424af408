"""Faults of the query: a literal, a filter or a required pattern asks for too much."""

from dataclasses import replace

from benchmarks.faults import slips
from benchmarks.faults.drawing import Draw, is_text, require
from benchmarks.faults.queries import Damage, written
from benchmarks.faults.slips import number_in, text_of
from sparql_abduct.logic.terms import TYPE, XSD, is_iri, is_literal

# A value that more of the peers have than this is one that people would add, and not make optional.
_MOST_WITH_OPTIONAL_VALUE = 0.6


def _tag(value: str) -> str:
    return value.rpartition('"@')[2] if is_literal(value) and '"@' in value else ""


def literal_in_another_form(draw: Draw) -> Damage:
    value = draw.constant(draw.near(), is_literal)[2]
    slip = draw.one_of([slips.retyped, slips.retagged, slips.recased])
    return Damage(draw.query, draw.query.renaming(value, slip(value, draw.random)))


def _filtered(draw: Draw, variable: str, right: str, wrong: str) -> Damage:
    query = draw.query.selecting(variable)
    return Damage(query.adding(f"FILTER({right})"), query.adding(f"FILTER({wrong})"))


def regional_tag(draw: Draw) -> Damage:
    label = draw.value(draw.root, lambda value: "-" in _tag(value))[2]
    language = _tag(draw.match[label]).partition("-")[0]
    return _filtered(draw, label, f'langMatches(lang({label}), "{language}")', f'lang({label}) = "{language}"')


def tag_of_untagged_text(draw: Draw) -> Damage:
    label = draw.value(draw.root, lambda value: is_text(value) and not _tag(value))[2]
    return _filtered(draw, label, f'lang({label}) IN ("en", "")', f'lang({label}) = "en"')


def language_test_of_iris(draw: Draw) -> Damage:
    require(any(_tag(each) == "en" for values in draw.graph.outgoing[draw.individual].values() for each in values))
    query = replace(draw.query, columns=("?p", "?o"), patterns=((draw.individual, "?p", "?o"),))
    return Damage(query.adding('FILTER(!isLiteral(?o) || lang(?o) = "en")'), query.adding('FILTER(lang(?o) = "en")'))


def _searched_word(draw: Draw) -> tuple[str, str]:
    """A variable for a text, and one word of that text."""
    text = draw.value(draw.root, is_text)[2]
    return text, draw.one_of(word for word in text_of(draw.match[text]).split() if word.isalnum() and len(word) > 3)


def anchored_regex(draw: Draw) -> Damage:
    text, word = _searched_word(draw)
    return _filtered(draw, text, f'regex({text}, "{word}")', f'regex({text}, "^{word}$")')


def search_in_wrong_case(draw: Draw) -> Damage:
    text, word = _searched_word(draw)
    lower = word.lower()
    return _filtered(draw, text, f'contains(lcase({text}), "{lower}")', f'contains({text}, "{lower}")')


def mangled_text(draw: Draw) -> Damage:
    """UTF-8 that was read as Latin-1."""
    text, word = _searched_word(draw)
    mangled = word.encode().decode("latin-1")
    require(mangled.isprintable())
    return _filtered(draw, text, f'contains({text}, "{word}")', f'contains({text}, "{mangled}")')


def text_test_of_iri(draw: Draw) -> Damage:
    value = draw.value(draw.root, is_iri)[2]
    name = slips.local(draw.match[value])
    require(name)
    return _filtered(draw, value, f'contains(str({value}), "{name}")', f'contains({value}, "{name}")')


def missing_cast(draw: Draw) -> Damage:
    _, link, value = draw.value(draw.root, lambda each: each.endswith('"') and number_in(each) is not None)
    test = f"{draw.one_of(['<=', '>='])} {round(number_in(draw.one_of(draw.graph.pairs[link])[1]) or 0)}"
    return _filtered(draw, value, f"<{XSD}decimal>({value}) {test}", f"{value} {test}")


def short_values_list(draw: Draw) -> Damage:
    """A list of classes that leaves out a sibling of theirs."""
    graph, own = draw.graph, draw.root_class
    parents = set(graph.parents.get(own, ()))
    siblings = [name for name in graph.members if name != own and parents & set(graph.parents.get(name, ()))][:3]
    require(siblings)
    draw.value(draw.root)
    query = draw.query.replacing((draw.root, TYPE, own), (draw.root, TYPE, "?class"))
    return Damage(*(query.adding(f"VALUES ?class {{ {' '.join(names)} }}") for names in ([*siblings, own], siblings)))


def _rare_value(draw: Draw) -> tuple[str, str, str]:
    """A pattern for a value that the root has, and many of its peers lack."""
    pattern = draw.value(draw.root)
    having = sum(pattern[1] in draw.graph.outgoing[peer] for peer in draw.peers)
    require(draw.root_class and having <= _MOST_WITH_OPTIONAL_VALUE * len(draw.peers))
    return pattern


def missing_optional(draw: Draw) -> Damage:
    columns = [draw.value(draw.root)[2]] if draw.chance(0.5) else []
    pattern = _rare_value(draw)
    wrong = draw.query.selecting(*columns, pattern[2])
    return Damage(wrong.replacing(pattern).adding(f"OPTIONAL {{ {written(pattern)} }}"), wrong)


def missing_optional_under_count(draw: Draw) -> Damage:
    pattern = _rare_value(draw)
    wrong = replace(draw.query, counted=pattern[2])
    return Damage(wrong.replacing(pattern).adding(f"OPTIONAL {{ {written(pattern)} }}"), wrong)


def filter_outside_optional(draw: Draw) -> Damage:
    pattern = draw.value(draw.root, _tag)
    query, label = draw.query.replacing(pattern).selecting(pattern[2]), pattern[2]
    test = f'FILTER(langMatches(lang({label}), "{_tag(draw.match[label]).partition("-")[0]}"))'
    return Damage(
        query.adding(f"OPTIONAL {{ {written(pattern)} {test} }}"),
        query.adding(f"OPTIONAL {{ {written(pattern)} }}", test),
    )


FAULTS = (
    literal_in_another_form,
    regional_tag,
    tag_of_untagged_text,
    language_test_of_iris,
    anchored_regex,
    search_in_wrong_case,
    mangled_text,
    text_test_of_iri,
    missing_cast,
    short_values_list,
    missing_optional,
    missing_optional_under_count,
    filter_outside_optional,
)
