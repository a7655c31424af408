from benchmarks.faults.cases import Case
from benchmarks.suites.wikidata import costs, figures
from tests.support.turtle import PREFIXES, PROLOGUE


def test_the_figures_count_a_questions_own_requests_and_not_the_markings(oxigraph, relay):
    oxigraph.replace(f"{PREFIXES}:ann :knows :bob .")
    wrong, right = (f"{PROLOGUE}SELECT ?x {{ ?x {name} :bob }}" for name in (":knowz", ":knows"))
    [cost] = costs(relay.url, [Case("slip", "shared", wrong, {"x": ":ann"}, ("query",), right, ("x",))])
    values = {figure.name: figure.value for figure in figures([cost], "here")}
    assert values["Right, of 1 cases, here"] == 100
    sent = [int(request.headers["Content-Length"]) for request in relay.requests]
    # The axioms come first, and the rows of the right query last.
    assert cost.requests == sent[1:-1]
    assert values["Longest request, here"] == max(cost.requests) / 1000
