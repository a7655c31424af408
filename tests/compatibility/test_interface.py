"""Each parameter, field, flag and route that the release had is still there. There may be more."""

import inspect
import json
import pkgutil
from dataclasses import fields

import pytest
import requests

from tests.compatibility.release import RELEASE, SOURCES, flags_of, routes_of
from tests.support.servers import Served

INTERFACE = json.loads((RELEASE / "interface.json").read_text())


@pytest.mark.parametrize("name", INTERFACE["callables"])
def test_a_callable_takes_its_arguments_by_place_and_by_name_and_needs_no_more(name):
    positional, keyword, required = (names.split() for names in INTERFACE["callables"][name].values())
    signature = inspect.signature(pkgutil.resolve_name(name))
    assert list(signature.bind(*positional, **dict.fromkeys(keyword)).arguments)[: len(positional)] == positional
    signature.bind(**dict.fromkeys(positional + keyword))
    signature.bind(**dict.fromkeys(required))


@pytest.mark.parametrize("name", INTERFACE["fields"])
def test_a_result_has_its_fields(name):
    assert set(INTERFACE["fields"][name].split()) <= {field.name for field in fields(pkgutil.resolve_name(name))}


@pytest.mark.parametrize("command", INTERFACE["flags"])
def test_a_command_has_its_flags(command):
    assert set(INTERFACE["flags"][command].split()) <= set(flags_of(command))


def test_each_route_has_its_parameters(tmp_path):
    with Served(tmp_path, *SOURCES) as service:
        routes = routes_of(requests.get(f"{service.url}/openapi.json", timeout=60).json())
    for route, names in INTERFACE["routes"].items():
        assert set(names.split()) <= set(routes[route]), route
