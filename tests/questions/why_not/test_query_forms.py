"""With no ontology, pyoxigraph judges the explanations of whole queries: each works, is minimal, and none is missed."""

import random
from itertools import combinations

import pytest
from pyoxigraph import RdfFormat, Store

from sparql_abduct import KnowledgeBase
from sparql_abduct.errors import UnsupportedQueryError
from sparql_abduct.logic.terms import TYPE

INDIVIDUALS = ["<urn:a>", "<urn:b>", "<urn:c>"]
CLASSES = ["<urn:C>", "<urn:D>"]
LINKS = ["<urn:p>", "<urn:q>"]
FACTS = [(s, TYPE, name) for s in INDIVIDUALS for name in CLASSES]
FACTS += [(s, name, o) for s in INDIVIDUALS for name in LINKS for o in INDIVIDUALS]
GRAPHS = [None, "urn:g", "urn:h"]
EXPECTED = INDIVIDUALS[0]
QUERIES_A_SEED = 12


class Queries:
    def __init__(self, rng):
        self.choice = rng.choice
        self.rng = rng

    def node(self):
        return self.choice(["?x", "?y", "?y", "?z", self.choice(INDIVIDUALS)])

    def triple(self, subject=None):
        subject, (link, other) = subject or self.choice(["?x", "?x", "?y"]), self.rng.sample(LINKS, 2)
        path = self.choice([f"{link}/{other}", f"{link}|^{other}", f"{link}+", f"{link}/{other}*", f"{link}/{other}?"])
        verb = self.choice([f"a {self.choice(CLASSES)}", *(f"{each} {self.node()}" for each in (link, other, path))])
        return f"{subject} {verb} ."

    def clause(self):
        first, second = self.triple(), self.triple()
        return self.choice(
            [
                first,
                f"{{ {first} }} UNION {{ {second} }}",
                f"OPTIONAL {{ {first} }}",
                f"OPTIONAL {{ ?x {self.choice(LINKS)} ?o }} FILTER({self.choice(['!', ''])}BOUND(?o))",
                f"MINUS {{ {first} }}",
                f"FILTER {self.choice(['NOT ', ''])}EXISTS {{ {first} }}",
                "VALUES ?y { <urn:b> <urn:c> }",
                "VALUES (?x ?y) { (<urn:a> UNDEF) (<urn:b> <urn:c>) }",
                f"?x {self.choice(LINKS)} ?v BIND(?v AS ?v{self.rng.randrange(10**6)}) FILTER(?v != ?x)",
                f"{{ SELECT DISTINCT ?x {{ {self.triple('?x')} }} }}",
            ]
        )

    def query(self):
        body = " ".join([self.triple("?x"), *(self.clause() for _ in range(self.rng.randint(1, 2)))])
        where = self.choice(
            [
                *[f"{{ {body} }}"] * 3,
                f"FROM <urn:g> {{ {body} }}",
                f"{{ GRAPH <urn:g> {{ {self.triple('?x')} {self.triple()} }} }}",
                f"{{ GRAPH ?g {{ {self.triple('?x')} }} }}",
                f"{{ {body} GRAPH <urn:g> {{ {self.triple()} }} }}",
                f"{{ {self.triple('?x')} MINUS {{ GRAPH <urn:h> {{ {self.triple('?x')} }} }} }}",
            ]
        )
        return f"SELECT {self.choice(['', 'DISTINCT '])}?x {where} {self.choice(['', 'ORDER BY DESC(?x)'])}"


def as_nquads(facts, graph):
    return "".join(f"{' '.join(fact)} {f'<{graph}>' if graph else ''} .\n" for fact in facts)


def returns(query, nquads, update=None):
    store = Store()
    store.load(nquads, RdfFormat.N_QUADS)
    if update:
        store.update(update)
    return EXPECTED in [str(row["x"]) for row in store.query(query)]


def named(facts):
    return [tuple(f"<urn:new:{term[2:]}>" if term[0] == "_" else term for term in fact) for fact in facts]


def setting(seed, folder):
    rng = random.Random(seed)
    data = "".join(as_nquads(rng.sample(FACTS, 5), graph) for graph in GRAPHS)
    (folder / "data.nq").write_text(data)
    # The declarations keep a property that a filter reads from being taken for one with literal values.
    declarations = [(name, TYPE, "<http://www.w3.org/2002/07/owl#ObjectProperty>") for name in LINKS]
    (folder / "ontology.nt").write_text(as_nquads(declarations, None))
    return Queries(rng), data, KnowledgeBase(folder / "ontology.nt", folder / "data.nq", summary_max_age=0)


@pytest.mark.parametrize("seed", range(8))
def test_each_update_makes_the_tuple_an_answer_and_has_no_fact_to_spare(seed, tmp_path):
    queries, data, kb = setting(seed, tmp_path)
    for query in (queries.query() for _ in range(QUERIES_A_SEED)):
        result = kb.why_not(query, {"x": EXPECTED}, max_size=3, limit=12)
        assert (result.status == "answer") == returns(query, data), query
        assert not result.warnings, query
        for rank, explanation in enumerate(result.explanations, 1):
            facts = named(explanation.facts)
            assert returns(query, data, result.to_update(rank)), (query, facts)
            for fewer in (some for size in range(1, len(facts)) for some in combinations(facts, size)):
                assert not returns(query, data + as_nquads(fewer, result.graph)), (query, facts)
        for corrected in {finding.query for finding in result.findings} - {None}:
            assert returns(corrected, data), (query, corrected)


@pytest.mark.parametrize("seed", range(100, 104))
def test_no_explanation_of_up_to_two_facts_is_missed(seed, tmp_path):
    queries, data, kb = setting(seed, tmp_path)
    options = {"mode": "named", "domain": INDIVIDUALS, "abducible": CLASSES + LINKS, "max_size": 2, "limit": "all"}
    for query in (queries.query() for _ in range(QUERIES_A_SEED)):
        result = kb.why_not(query, {"x": EXPECTED}, findings=False, **options)
        minimal = []
        for facts in (frozenset(some) for size in range(3) for some in combinations(FACTS, size)):
            if not any(each <= facts for each in minimal) and returns(query, data + as_nquads(facts, result.graph)):
                minimal.append(facts)
        assert {frozenset(each.facts) for each in result.explanations} == set(minimal) - {frozenset()}, query


@pytest.mark.parametrize("seed", range(200, 203))
def test_under_limit_and_offset_the_status_is_that_of_the_whole_query(seed, tmp_path):
    queries, data, kb = setting(seed, tmp_path)
    for _ in range(QUERIES_A_SEED):
        whole = f"SELECT ?x {{ {{ {queries.triple('?x')} }} UNION {{ {queries.triple('?x')} }} }} ORDER BY DESC(?x)"
        query = f"{whole} {queries.choice(['LIMIT 1', 'LIMIT 3', 'OFFSET 1', 'LIMIT 1 OFFSET 1'])}"
        result = kb.why_not(query, {"x": EXPECTED}, max_size=2)
        assert (result.status == "answer") == returns(query, data), query
        if returns(whole, data) and result.status != "answer":
            assert [finding.kind for finding in result.findings] == ["excluded"]
        assert all(returns(finding.query, data) for finding in result.findings if finding.query), query
        for rank in range(1, len(result.explanations) + 1):
            assert returns(whole, data, result.to_update(rank)), query
            assert "may still cut" in result.warnings[0]


def test_a_query_over_several_graphs_says_which_one_gets_the_facts(tmp_path):
    (tmp_path / "data.nq").write_text(as_nquads([(EXPECTED, "<urn:p>", "<urn:b>")], None))
    kb = KnowledgeBase(data=tmp_path / "data.nq")
    result = kb.why_not("SELECT ?x { ?x <urn:p> ?y GRAPH <urn:g> { ?y a <urn:C> } }", {"x": EXPECTED})
    assert (result.graph, result.complete) == ("urn:g", False)
    assert [each.facts for each in result.explanations] == [(("<urn:b>", TYPE, "<urn:C>"),)]
    with pytest.raises(UnsupportedQueryError, match="different graphs"):
        kb.why_not("ASK FROM NAMED <urn:g> { GRAPH ?g { ?x a <urn:C> } GRAPH ?h { ?x a <urn:D> } }")
