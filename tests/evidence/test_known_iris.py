import random

from sparql_abduct.evidence.names.known_iris import NameIndex
from sparql_abduct.evidence.names.similarity import iri_similarity

WORDS = ["air", "zone", "supply", "sensor", "valve", "temperature", "has", "is", "7", "07", "_"]


def slip(rng, name):
    at = rng.randrange(len(name))
    before, letter, after = name[:at], name[at], name[at + 1 :]
    return before + rng.choice([after or letter, letter * 2 + after, "x" + after, after[:1] + letter + after[1:]])


def test_the_index_finds_all_that_a_full_comparison_finds():
    rng = random.Random(0)
    names = sorted({"".join(rng.choices(WORDS, k=rng.randint(1, 4))).title() + "s" for _ in range(300)})
    index = NameIndex(f"<http://e/onto#{name}>" for name in names)
    for name in rng.sample(names, 60):
        for written in f"#{slip(rng, name)}", f"#{slip(rng, slip(rng, name))}", f"#has{name}", f"/{name}", name:
            term = f"<http://e/onto{written}>"
            assert {other for other in index.terms if iri_similarity(term, other)} <= set(index.like(term)), term


def test_the_index_offers_few_candidates():
    rng = random.Random(0)
    names = {"".join(rng.choices("abcdefghijklmnop", k=12)) for _ in range(5_000)}
    index = NameIndex(f"<http://e/{name}>" for name in {*names, "thermometers"})
    assert set(index.like("<http://e/Thermomteer>")) == {"<http://e/thermometers>"}
