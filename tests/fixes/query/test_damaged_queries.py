"""Right queries on generated data are damaged with one to three faults, and the first correction gets them back."""

from random import Random

import pyoxigraph
import pytest

from benchmarks.damage import damaged, select
from sparql_abduct import KnowledgeBase
from sparql_abduct.logic.terms import TYPE

SPACE = "http://generated.example/"
CLASSES, MEMBERS, QUERIES = 5, 12, 12


class World:
    """Classes that are joined in a tree by properties, all with made-up names, and members that have those links."""

    def __init__(self, seed):
        self.random = random = Random(seed)
        self.classes = [f"<{SPACE}{self.word().title()}>" for _ in range(CLASSES)]
        self.members = {name: [f"<{SPACE}id/{self.word()}>" for _ in range(MEMBERS)] for name in self.classes}
        pairs = (random.sample([name, random.choice(self.classes[:n])], 2) for n, name in enumerate(self.classes) if n)
        self.links = [(start, f"<{SPACE}{self.word()}>", end) for start, end in pairs]
        self.attributes = {name: f"<{SPACE}{self.word()}>" for name in self.classes}
        self.facts = [(member, TYPE, name) for name in self.classes for member in self.members[name]]
        for name, attribute in self.attributes.items():
            self.facts += ((member, attribute, f'"{self.word().title()}"') for member in self.members[name])
        for start, link, end in self.links:
            for member in self.members[start]:
                self.facts += (
                    (member, link, other) for other in random.sample(self.members[end], random.randint(1, 2))
                )

    def word(self):
        return "".join(self.random.choice("bdfgklmnprtvz") + self.random.choice("aeiou") for _ in range(4))

    def query(self):
        """A walk of up to three links from ?x, which ends at an individual or at the value of an attribute."""
        random, name = self.random, self.random.choice(self.classes)
        here, term, used = "?x", random.choice(self.members[name]), set()
        patterns = [(here, TYPE, name)]
        for step in range(random.randint(1, 3)):
            facts = [fact for fact in self.facts if term in (fact[0], fact[2]) and fact[1] not in used | {TYPE}]
            if links := [fact for fact in facts if fact[2][0] == "<"]:
                subject, link, value = random.choice(links)
                patterns.append((here, link, f"?y{step}") if subject == term else (f"?y{step}", link, here))
                here, term = f"?y{step}", value if subject == term else subject
                used.add(link)
        if here != "?x" and random.random() < 0.4:
            return [tuple(term if each == here else each for each in pattern) for pattern in patterns]
        return [*patterns, next((here, *fact[1:]) for fact in self.facts if fact[0] == term and fact[2][0] == '"')]

    def open(self, folder, facts, *, has_summary):
        (folder / "data.nt").write_text("".join(f"{' '.join(fact)} .\n" for fact in facts))
        self.store = pyoxigraph.Store()
        self.store.load(path=folder / "data.nt", format=pyoxigraph.RdfFormat.N_TRIPLES)
        kb = KnowledgeBase(data=folder / "data.nt", **({} if has_summary else {"summary_max_age": 0}))
        if has_summary:
            kb.summaries.refresh()
        return kb

    def rows(self, query):
        return {str(row["x"]) for row in self.store.query(query)}


@pytest.mark.parametrize("has_answer", [True, False])
@pytest.mark.parametrize("seed", range(6))
def test_a_damaged_query_is_got_back(seed, has_answer, tmp_path):
    world = World(seed)
    kb = world.open(tmp_path, world.facts, has_summary=seed % 2)
    missed = []
    for number in range(QUERIES):
        right = world.query()
        wrong, faults = damaged(right, 1 + number % 3, world.random)
        rows = world.rows(select(right))
        if world.rows(select(wrong)):
            continue
        result = kb.why_not(select(wrong), {"x": min(rows)} if has_answer else {}, max_size=1, limit=1)
        corrected = [finding.query for finding in result.findings if finding.query]
        assert all(min(rows) in world.rows(each) if has_answer else world.rows(each) for each in corrected), corrected
        if not corrected or world.rows(corrected[0]) != rows:
            missed.append((faults, select(right), select(wrong), corrected[:1]))
    assert not missed


@pytest.mark.parametrize("seed", range(100, 104))
def test_a_right_query_is_not_blamed_for_a_missing_fact(seed, tmp_path):
    world = World(seed)
    queries = [select(world.query()) for _ in range(QUERIES * 2)]
    world.open(tmp_path, world.facts, has_summary=False)
    before = {query: world.rows(query) for query in queries}
    links = [fact for fact in world.facts if fact[2][0] == "<"]
    gone = world.random.sample(links, len(links) // 8)
    kb = world.open(tmp_path, [fact for fact in world.facts if fact not in gone], has_summary=seed % 2)
    questions = [(query, lost) for query in queries for lost in sorted(before[query] - world.rows(query))[:1]]
    assert questions
    for query, lost in questions:
        kinds = {finding.kind for finding in kb.why_not(query, {"x": lost}, max_size=1, limit=1).findings}
        assert kinds <= {"required-pattern"}, (query, lost)
