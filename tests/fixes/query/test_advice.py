"""The sentence of a corrected query tells each change once."""

from tests.support.small_questions import knowledge_base
from tests.support.turtle import PROLOGUE


def test_a_name_that_is_respelt_and_then_lengthened_is_replaced_once():
    data = " ".join(f":w{n} a :Ware ; :price :p{n} . :p{n} :amount {n} ." for n in range(6))
    query = f"{PROLOGUE}SELECT ?w {{ ?w :hasPrice ?p FILTER(?p > 2) }}"
    fix = knowledge_base("", data).why_not(query, {"w": ":w4"}).fixes[0]
    assert fix.message == "Replace `:hasPrice` with `:price/:amount`."
