"""Each parameter, field, flag and route that a release had is still there. There may be more."""

import inspect
import json
import pkgutil
from dataclasses import fields

import pytest
import requests

from tests.compatibility.release import RELEASES, SOURCES, flags_of, routes_of
from tests.support.servers import Served

INTERFACES = {release.name: json.loads((release / "interface.json").read_text()) for release in RELEASES}


def recorded(part):
    """Each name in that part of each release's interface, with what was recorded of it."""
    return [
        pytest.param(name, record, id=f"{release}-{name}")
        for release, interface in INTERFACES.items()
        for name, record in interface[part].items()
    ]


@pytest.mark.parametrize(("name", "parameters"), recorded("callables"))
def test_a_callable_takes_its_arguments_by_place_and_by_name_and_needs_no_more(name, parameters):
    positional, keyword, required = (names.split() for names in parameters.values())
    signature = inspect.signature(pkgutil.resolve_name(name))
    assert list(signature.bind(*positional, **dict.fromkeys(keyword)).arguments)[: len(positional)] == positional
    signature.bind(**dict.fromkeys(positional + keyword))
    signature.bind(**dict.fromkeys(required))


@pytest.mark.parametrize(("name", "released"), recorded("fields"))
def test_a_result_has_its_fields(name, released):
    assert set(released.split()) <= {field.name for field in fields(pkgutil.resolve_name(name))}


@pytest.mark.parametrize(("command", "released"), recorded("flags"))
def test_a_command_has_its_flags(command, released):
    assert set(released.split()) <= set(flags_of(command))


def test_each_route_has_its_parameters(tmp_path):
    with Served(tmp_path, *SOURCES) as service:
        routes = routes_of(requests.get(f"{service.url}/openapi.json", timeout=60).json())
    for interface in INTERFACES.values():
        for route, names in interface["routes"].items():
            assert set(names.split()) <= set(routes[route]), route
