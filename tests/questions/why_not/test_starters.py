"""The questions that the page offers on a user's own data."""

from sparql_abduct.questions.why_not.starters import starter_questions
from tests.support.small_questions import knowledge_base


def test_a_class_of_owls_own_is_nothing_to_lack():
    links = " ".join(f":e{n} a :Entry ; :claim :p{n} ." for n in range(10))
    kinds = " ".join(f":p{n} a owl:DatatypeProperty ." for n in range(9))
    kb = knowledge_base("", f"{links} {kinds}")
    assert [each["query"] for each in starter_questions(kb.reasoner) if "DatatypeProperty" in each["query"]] == []
