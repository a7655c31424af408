"""Audits of generated queries and data, beside a reference that closes the data and tries every part in turn."""

from random import Random
from typing import NamedTuple

import pytest

from tests.questions.audit.asking import audited, knowledge_base
from tests.support.generated_questions import seeds
from tests.support.turtle import short

ONTOLOGY = """:B rdfs:subClassOf :A . :q rdfs:subPropertyOf :p . :r owl:inverseOf :s . :t a owl:TransitiveProperty .
    :r a owl:ObjectProperty . :n a owl:DatatypeProperty"""
INDIVIDUALS = [f"i{number}" for number in range(9)]
LEAST = 3


class Branch(NamedTuple):
    """A link of a tree-shaped query. Its far end may have a class, further links, or a number that is tested."""

    role: str
    far_class: str | None
    below: tuple["Branch", ...]


def generated(random):
    facts = {(each, "type", name) for each in INDIVIDUALS for name in "ABC" if random.random() < 0.5}
    facts |= {(random.choice(INDIVIDUALS), role, random.choice(INDIVIDUALS)) for role in "pqrstpqrst" * 3}
    facts |= {(each, "n", str(random.randrange(9))) for each in INDIVIDUALS if random.random() < 0.8}

    def branches(depth, least):
        roles = random.sample("prtn", random.randint(least, 2) if depth else 0)
        return tuple(
            Branch(role, None, ())
            if role == "n"
            else Branch(role, random.choice([*"AC", None]), branches(depth - 1, 0))
            for role in roles
        )

    return facts, random.choice("AC"), branches(2, 1)


def closed(facts):
    while True:
        more = {(s, "type", "A") for s, p, o in facts if (p, o) == ("type", "B")}
        more |= {(s, "p", o) for s, p, o in facts if p == "q"}
        more |= {(o, "r" if p == "s" else "s", s) for s, p, o in facts if p in "rs"}
        more |= {(s, "t", end) for s, p, o in facts if p == "t" for start, q, end in facts if (start, q) == (o, "t")}
        if more <= facts:
            return facts
        facts = facts | more


def text_of(branches, near="x"):
    for role, far_class, below in branches:
        far = near + role
        yield f"?{near} :{role} ?{far} ." + (f" ?{far} a :{far_class} ." if far_class else "")
        yield from [f"FILTER(?{far} >= {LEAST})"] if role == "n" else text_of(below, far)


def matches(facts, individual, branches, dropped, near="x"):
    """Whether the individual has the branches, but for the link to the variable `dropped`, or its "test"."""

    def fits(value, branch, far):
        if branch.role == "n":
            return dropped == f"{far} test" or int(value) >= LEAST
        has_class = not branch.far_class or (value, "type", branch.far_class) in facts
        return has_class and matches(facts, value, branch.below, dropped, far)

    return all(
        near + branch.role == dropped
        or any(fits(o, branch, near + branch.role) for s, p, o in facts if (s, p) == (individual, branch.role))
        for branch in branches
    )


def parts(branches, near="x"):
    for role, _, below in branches:
        yield near + role
        yield from [f"{near}n test"] if role == "n" else parts(below, near + role)


def answers(facts, root_class, branches, dropped=None):
    typed = (each for each in INDIVIDUALS if dropped == "class" or (each, "type", root_class) in facts)
    return {each for each in typed if matches(facts, each, branches, dropped)}


def reference(facts, root_class, branches):
    """The members of each gap, by the first clause of its part."""
    every, gaps = ["class", *parts(branches)], {}
    for part in every:
        inner = [other for other in every if other != part and other.startswith(part)]
        passing = set().union(*(answers(facts, root_class, branches, each) for each in [None, *inner]))
        if part == "class":
            head = f"?x a :{root_class}"
        else:
            head = f"FILTER(?{part[:-5]} >= {LEAST})" if "test" in part else f"?{part[:-1]} :{part[-1]} ?{part}"
        gaps[head] = answers(facts, root_class, branches, part) - passing
    return {head: some for head, some in gaps.items() if some}


def after(fix, facts):
    examples = {blank: value for condition in fix.conditions for blank, value in condition.example.items()}

    def plain(triples):
        return {tuple(short(examples.get(term, term)) for term in triple) for triple in triples}

    return closed((facts - plain(fix.delete)) | plain(fix.insert))


@pytest.mark.parametrize("seed", seeds(10))
def test_the_gaps_are_those_of_the_reference_and_each_fix_gives_its_member(seed):
    facts, root_class, branches = generated(Random(seed))
    turtle = " . ".join(
        f":{s} a :{o}" if p == "type" else f":{s} :{p} {':' * (p != 'n')}{o}" for s, p, o in sorted(facts)
    )
    result = audited(knowledge_base(turtle, ONTOLOGY), " ".join([f"?x a :{root_class} .", *text_of(branches)]))
    found = {gap.pattern.split(" . ")[0]: {short(each.individual) for each in gap.members} for gap in result.gaps}
    assert found == reference(closed(facts), root_class, branches)
    assert result.answers == len(answers(closed(facts), root_class, branches))
    assert [gap.count for gap in result.gaps] == [len(gap.members) for gap in result.gaps]
    for member in (each for gap in result.gaps for each in gap.members):
        assert short(member.individual) in answers(after(member.fix, facts), root_class, branches)
