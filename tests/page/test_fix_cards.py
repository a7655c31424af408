"""Apply and Undo in Chromium. The fixes are given, so that each kind is met; the service and its store are real."""

import pytest
from playwright.sync_api import expect

from sparql_abduct import Result
from sparql_abduct.client import Client
from sparql_abduct.logic.terms import STORED_BLANK, TYPE
from sparql_abduct.results.model import Cause, Fix, RowChange
from tests.page.odd_data import GRAPH, HEAD
from tests.page.parts import Mouse, button, editor, fix
from tests.support.servers import Virtuoso

QUERY = HEAD + "SELECT ?b { ?b :author ?p }"
BOOK, AUTOR, AUTHOR, INES, RUI = (f"<http://example.org/{name}>" for name in ("book", "autor", "author", "ines", "rui"))
PART = f"{STORED_BLANK}1>"
DESCRIBED = {
    PART: ((BOOK, "<http://example.org/part>", PART), (PART, "<http://example.org/name>", '"II"'), (PART, AUTOR, INES))
}
AXIOM = "<http://example.org/Novel>", "<http://www.w3.org/2000/01/rdf-schema#subClassOf>", "<http://example.org/Book>"


@pytest.fixture
def service(odd):
    return odd


@pytest.fixture
def show(visit, tab, service, no_near_misses):
    """Loads the page with these fixes as the reply to its question. Its `display` has the service's words for them."""

    def load(*fixes, cause="data", at=service, query=QUERY, **parts):
        stats, blame = {"seconds": 0.01, "store_requests": 1}, Cause(cause, "Something is amiss.", 0.9)
        document = Result(
            "explained", cause=blame, fixes=fixes, stats=stats, **{"answer": {"b": BOOK}} | parts
        ).to_json()
        tab.route("**/why-not", lambda route: route.fulfill(json=document))
        load.display = document["display"]
        return visit(at, query=query, answer="b=:book")

    return load


def stored(service):
    """Each quad, with a blank node by its name."""
    query = """SELECT ?g (COALESCE(?name, IF(isBlank(?s), "", ?s)) AS ?subject)
        ?p (IF(isBlank(?o), "", ?o) AS ?object) {
        { ?s ?p ?o OPTIONAL { ?s :name ?name } } UNION { GRAPH ?g { ?s ?p ?o OPTIONAL { ?s :name ?name } } } }"""
    rows = Client(service.url).query(HEAD + query, reasoning=False)
    return {" ".join(term.rpartition("/")[2] for term in row if term is not None) for row in rows}


def confirm(page, action, news, number=1):
    Mouse(page).confirm(button(fix(page, number) if action == "Apply" else page, f"{action}…"), action)
    expect(page.locator("#changes :is(b, .error, .progress)")).to_have_text([news] if news else [])
    expect(fix(page)).to_be_visible()


@pytest.mark.parametrize("graph", [None, GRAPH])
@pytest.mark.parametrize(("subject", "name"), [(BOOK, "book"), (PART, "II")])
def test_a_replacement_is_applied_and_undone(show, service, graph, subject, name):
    before, place = stored(service), "graph " * bool(graph)
    respell = Fix("data", "Respell it.", 0.9, delete=((subject, AUTOR, INES),), insert=((subject, AUTHOR, INES),))
    page = show(respell, graph=graph, blank_nodes=DESCRIBED)
    expect(page.locator(".fix .badge")).to_have_text(show.display["fixes"][0]["likelihood"])
    expect(page.locator(".fix del")).to_contain_text(":autor :ines")
    confirm(page, "Apply", "Deleted 1 fact and added 1 fact.")
    assert stored(service) == before - {f"{place}{name} autor ines"} | {f"{place}{name} author ines"}
    confirm(page, "Undo", None)
    assert stored(service) == before


def test_undo_takes_back_only_what_really_changed(show, service):
    before = stored(service)
    delete, insert = ((BOOK, AUTOR, INES), (BOOK, AUTOR, RUI)), ((BOOK, AUTHOR, RUI),)
    page = show(Fix("data", "Respell both.", 0.9, delete=delete, insert=insert))
    confirm(page, "Apply", "Deleted 1 fact.")
    confirm(page, "Undo", None)
    assert stored(service) == before


def test_changes_are_undone_in_turn_even_after_another_query(show, service):
    before = stored(service)
    page = show(
        Fix("data", "Add it.", 0.5, insert=((INES, AUTHOR, RUI),)),
        Fix("data", "Remove it.", 0.4, delete=((BOOK, AUTHOR, RUI),)),
    )
    confirm(page, "Apply", "Added 1 fact.")
    expect(page.locator("#changes")).to_contain_text("1 row gained, none lost.")
    confirm(page, "Apply", "Deleted 1 fact.", number=2)
    expect(page.locator("#changes")).to_contain_text("0 rows gained, 1 lost.")
    Mouse(page).run(QUERY + " LIMIT 5")
    confirm(page, "Undo", "Added 1 fact.")
    confirm(page, "Undo", None)
    assert stored(service) == before


def test_an_individual_is_asked_for_and_may_be_a_known_one(show):
    page = show(Fix("data", "Give it an author.", 0.9, insert=((BOOK, AUTHOR, "_:u0"),)))
    expect(page.get_by_role("button", name="Apply…")).to_be_disabled()
    page.get_by_label("The individual X").fill("Faro")
    page.get_by_role("option", name="Inês Faro").click()
    page.get_by_role("button", name="Apply…").click()
    expect(page.get_by_role("dialog")).to_contain_text(":book :author :ines .")


def test_an_axiom_takes_effect_at_once_unless_it_is_in_a_file(show, service):
    def follows():
        return Client(service.url).query(f"ASK {{ {BOOK} {TYPE} <http://example.org/Book> }}", reasoning=True).askAnswer

    stored_one, filed = (Fix("ontology", "Add it.", 0.45, insert=(AXIOM,), is_in_file=each) for each in (False, True))
    page = show(stored_one, filed, cause="ontology")
    expect(fix(page, 2)).to_contain_text(show.display["fixes"][1]["how"])
    expect(page.get_by_role("button", name="Apply…")).to_have_count(1)
    confirm(page, "Apply", "Added 1 fact.")
    assert follows()
    confirm(page, "Undo", None)
    assert not follows()


def test_a_corrected_query_has_its_changed_words_marked_and_its_rows(show):
    corrected = QUERY.replace(":author ?p", ":autor ?q")
    page = show(Fix("query", "Respell it.", 0.9, query=corrected, rows=RowChange(1, 2, 0)), cause="query")
    expect(page.locator(".fix del")).to_have_text([":author", "?p"])
    expect(page.locator(".fix ins")).to_have_text([":autor", "?q"])
    expect(page.locator(".fix")).to_contain_text(show.display["fixes"][0]["rows"])


def test_in_a_long_query_only_the_lines_around_the_change_are_shown_and_the_fix_is_in_view(show):
    query = HEAD + "SELECT ?b {\n" + "".join(f"  ?b :author ?p{n} .\n" for n in range(30)) + "}"
    corrected = query.replace(":author ?p20", ":autor ?p20")
    page = show(Fix("query", "Respell it.", 0.9, query=corrected), cause="query", query=query)
    expect(fix(page).locator("pre")).to_have_text("⋯ ?b :author ?p19 . ?b :author:autor ?p20 . ?b :author ?p21 . ⋯")
    expect(fix(page)).to_be_in_viewport(ratio=1)
    expect(editor(page)).to_be_in_viewport()
    assert page.evaluate("scrollY") == 0


def test_guesses_keep_their_numbers_and_are_folded_away_unless_a_row_was_named(show):
    guesses = [Fix("data", "Add it.", each, insert=((BOOK, AUTHOR, INES),)) for each in (0.1, 0.05, 0.001)]
    page = show(*guesses, answer={})
    expect(page.locator("#why .verdict")).to_contain_text(show.display["doubt"])
    expect(page.get_by_role("article")).to_have_count(0)
    page.get_by_text(show.display["guesses"]).click()
    expect(page.locator(".fix header b:visible")).to_have_text(["Fix 1", "Fix 2"])
    expect(fix(show(*guesses, query=QUERY + " LIMIT 5"))).to_be_visible()


@pytest.mark.parametrize(("subject", "name"), [(BOOK, "book"), (PART, "II")])
def test_in_front_of_virtuoso_a_replacement_is_applied_and_undone(show, on_virtuoso, subject, name):
    respell = Fix("data", "Respell it.", 0.9, delete=((subject, AUTOR, INES),), insert=((subject, AUTHOR, INES),))
    page = show(respell, at=on_virtuoso, graph=Virtuoso.GRAPH, blank_nodes=DESCRIBED)

    def having(link):
        pattern = f"?s {link} :ines OPTIONAL {{ ?s :name ?name }}"
        query = f'{HEAD} SELECT (COALESCE(?name, "book") AS ?it) FROM <{Virtuoso.GRAPH}> {{ {pattern} }}'
        return {str(row.it) for row in Client(on_virtuoso.url).query(query, reasoning=False)}

    confirm(page, "Apply", "Deleted 1 fact and added 1 fact.")
    assert (having(":autor"), having(":author")) == ({"book", "I", "II"} - {name}, {name})
    confirm(page, "Undo", None)
    assert (having(":autor"), having(":author")) == ({"book", "I", "II"}, set())
