"""An audit warns of a class or property that occurs nowhere, since its fixes would store the slip."""

from tests.questions.audit.asking import audited, each, knowledge_base


def test_a_name_that_occurs_nowhere_is_named():
    kb = knowledge_base(each(3, ":s# a :Soup ; :minutes 1#"))
    kb.summaries.refresh()
    assert "`:minuts` occurs in neither the data nor the ontology." in audited(kb, "?x a :Soup ; :minuts ?m").warnings
    assert not audited(kb, "?x a :Soup ; :minutes ?m").warnings
