import math
import random
from dataclasses import asdict
from pathlib import Path

import pytest
from rdflib import URIRef

from sparql_abduct.errors import InputError
from sparql_abduct.options import OPTIONS, Options, read_options


def test_nothing_and_none_give_the_defaults():
    assert read_options({}) == read_options(dict.fromkeys(OPTIONS)) == Options()
    assert (Options().mode, Options().limit, Options().timeout, Options().max_size) == ("representative", 100, 30, None)


@pytest.mark.parametrize(
    ("name", "given", "read"),
    [
        ("max_size", "all", math.inf),
        ("max_size", " 3", 3),
        ("limit", 5.0, 5),
        ("limit", math.inf, math.inf),
        ("offset", "0", 0),
        ("timeout", "0.5", 0.5),
        ("group", "TRUE", True),
        ("findings", "0", False),
        ("abducible", ":PhD", (":PhD",)),
        ("abducible", [], ()),
        ("exclude", {":b", ":a"}, (":a", ":b")),
        ("exclude", [URIRef("http://e/a,b"), "http://e/a,b"], ("http://e/a,b",)),
    ],
)
def test_values_and_text_are_read_alike(name, given, read):
    assert getattr(read_options({name: given}), name) == read


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"maxsize": 2}, "Did you mean 'max_size'.*mode, abducible"),
        ({"mode": "nameed"}, "representative, named, all.*Did you mean 'named'"),
        ({"limit": 0}, "from 1 up"),
        ({"limit": True}, "whole number"),
        ({"max_size": 2.5}, "whole number"),
        ({"timeout": "nan"}, "seconds"),
        ({"timeout": -1}, "seconds"),
        ({"group": "maybe"}, "true or false"),
        ({"abducible": [":a", 3]}, "prefixed name"),
        ({"language": "en us"}, "language tag"),
        ({"domain": [":a"]}, "Set mode to named"),
    ],
)
def test_a_bad_option_is_named_with_the_mend(given, message):
    with pytest.raises(InputError, match=message):
        read_options(given)


def test_any_input_gives_options_that_read_back_or_an_input_error():
    odd = ["", "all", "named", "9" * 5000, "1e400", "²", "\x00", "true", "en", "7", 10**400, -1, 0, 3, 2.5, math.nan]
    odd += [math.inf, True, None, b"1", [], [[]], [":a"], [None], {"a": 1}, object()]
    chance = random.Random(0)
    accepted = 0
    for _ in range(3000):
        given = {chance.choice([*OPTIONS, "", "x"]): chance.choice(odd) for _ in range(chance.randint(1, 2))}
        try:
            options = read_options(given)
        except InputError as error:
            assert len(str(error)) < 400
        else:
            accepted += 1
            assert read_options(asdict(options)) == options
    assert accepted > 100


@pytest.mark.parametrize("name", OPTIONS)
def test_every_option_is_documented(name):
    assert f"| `{name}` |" in (Path(__file__).parents[1] / "docs/interfaces.md").read_text()
