import pytest

from endpoint import example
from endpoint.access import takes_anyones_updates
from endpoint.app import create_app
from endpoint.settings import Settings, read_settings
from sparql_abduct import InputError, KnowledgeBase
from tests.support.servers import Served

READ, WRITE = {"Authorization": "Bearer reader"}, {"Authorization": "Bearer writer"}
TOKENS = {"token": "reader", "update_token": "writer"}
CHANGES = [("/sparql", {"update": "INSERT DATA { <e:s> <e:p> <e:o> }"}), ("/status", {"action": "refresh-summary"})]
ASK = "/sparql?query=ASK{}"


@pytest.fixture(scope="module")
def app_with():
    knowledge_base = KnowledgeBase(example.ONTOLOGY, summary_max_age=0)
    return lambda **settings: create_app(knowledge_base, Settings(**settings))


def test_a_token_guards_every_route_that_is_not_marked_public(app_with):
    app = app_with(**TOKENS)
    client, routes = app.test_client(), {rule.rule for rule in app.url_map.iter_rules() if "<" not in rule.rule}
    assert {route for route in routes if client.get(route).status_code != 401} - {"/"} == {"/health", "/openapi.json"}
    wrong = client.get(ASK, headers={"Authorization": "Bearer réader"})
    assert (wrong.status_code, wrong.headers["WWW-Authenticate"].split()[0]) == (401, "Bearer")
    assert [client.get(ASK, headers=headers).status_code for headers in (READ, WRITE)] == [200, 200]


@pytest.mark.parametrize(("route", "fields"), CHANGES)
def test_a_change_needs_the_setting_and_its_own_token(app_with, route, fields):
    assert app_with().test_client().post(route, data=fields).status_code == 403
    client = app_with(allow_updates=True, **TOKENS).test_client()
    assert [client.post(route, data=fields, headers=h).status_code for h in ({}, READ)] == [401, 403]
    assert client.post(route, data=fields, headers=WRITE).status_code in (200, 204)


@pytest.mark.parametrize(("route", "fields"), CHANGES)
@pytest.mark.parametrize("tokens", [{}, TOKENS], ids=["open", "token"])
@pytest.mark.parametrize(
    ("headers", "allowed"),
    [
        ({}, True),
        ({"Origin": "http://localhost"}, True),
        ({"Origin": "https://front.example", "Sec-Fetch-Site": "same-origin"}, True),
        ({"Origin": "http://app.example"}, False),
        ({"Origin": "http://localhost:3000"}, False),
        ({"Origin": "null"}, False),
        ({"Origin": "http://localhost", "Sec-Fetch-Site": "cross-site"}, False),
        ({"Sec-Fetch-Site": "same-site"}, False),
    ],
)
def test_no_other_origin_changes_anything(app_with, route, fields, tokens, headers, allowed):
    client = app_with(allow_updates=True, cors_origins=("*",), **tokens).test_client()
    assert client.post(route, data=fields, headers=WRITE | headers).status_code in ((200, 204) if allowed else (403,))


def test_on_loopback_an_unknown_host_name_gets_nothing(app_with):
    def status(host, route=ASK, **settings):
        return app_with(**settings).test_client().get(route, headers={"Host": host}).status_code

    assert [status(host) for host in ("localhost:8000", "127.0.0.1", "[::1]:1", "other.example")] == [
        200,
        200,
        200,
        403,
    ]
    assert status("other.example", "/health") == status("Front.example:443", allowed_hosts=("front.example",)) == 200


def test_on_a_network_a_page_under_an_unknown_name_reads_but_does_not_write(app_with):
    client = app_with(host="0.0.0.0", allow_updates=True).test_client()
    page = {"Host": "other.example", "Origin": "http://other.example", "Sec-Fetch-Site": "same-origin"}
    assert client.get(ASK, headers=page).status_code == 200
    assert "allowed_hosts" in client.post("/sparql", data=CHANGES[0][1], headers=page).json["detail"]


def test_cors_is_by_setting(app_with):
    def shared_with(origin, **settings):
        response = app_with(**settings).test_client().get(ASK, headers={"Origin": origin})
        return response.headers.get("Access-Control-Allow-Origin")

    listed = ("https://app.example",)
    assert shared_with(listed[0]) is shared_with("https://other.example", cors_origins=listed) is None
    assert (
        shared_with(listed[0], cors_origins=listed)
        == shared_with(listed[0], cors_origins=listed, **TOKENS)
        == listed[0]
    )
    assert shared_with(listed[0], cors_origins=("*",)) == "*"
    preflight = app_with(cors_origins=listed, **TOKENS).test_client().options("/sparql", headers={"Origin": listed[0]})
    assert preflight.status_code == 200 and "Authorization" in preflight.headers["Access-Control-Allow-Headers"]


@pytest.mark.parametrize(
    ("flags", "mend"),
    [
        ({"allow_updates": True, "token": "a"}, "UPDATE_TOKEN"),
        ({"token": "a", "update_token": "a"}, "Change one"),
        ({"allow_updates": True, "store": "http://127.0.0.1/query"}, "update_url"),
        ({"cors_origins": "https://app.example/"}, "no path"),
    ],
)
def test_settings_that_would_not_protect_or_work_are_refused(flags, mend):
    with pytest.raises(InputError, match=mend):
        read_settings(flags, {})


def test_a_token_is_also_the_password_of_any_user(app_with):
    client = app_with(allow_updates=True, **TOKENS).test_client()
    pairs = ("é", "reader"), ("", "writer"), ("reader", ""), ("a", "wrong")
    assert [client.get(ASK, auth=pair).status_code for pair in pairs] == [200, 200, 401, 401]
    assert [client.post("/sparql", data=CHANGES[0][1], auth=pair).status_code for pair in pairs] == [403, 204, 401, 401]
    for broken in "Basic", "Basic é", "Basic a", "Basic reader":
        assert client.get(ASK, headers={"Authorization": broken}).status_code == 401


def test_a_program_is_asked_for_a_password_and_a_page_is_not(app_with):
    def challenges(headers):
        return app_with(**TOKENS).test_client().get(ASK, headers=headers).headers.getlist("WWW-Authenticate")

    assert challenges({})[1:] == ['Basic realm="sparql-abduct service"']
    assert challenges({"Sec-Fetch-Site": "same-origin"})[1:] == []


@pytest.mark.parametrize(
    ("settings", "is_open"),
    [
        ({}, False),
        ({"host": "0.0.0.0"}, True),
        ({"allowed_hosts": ("front.example",)}, True),
        ({"host": "0.0.0.0", "update_token": "writer"}, False),
        ({"host": "0.0.0.0", "allow_updates": False}, False),
    ],
)
def test_updates_are_open_to_anyone_who_reaches_the_service_without_a_token(settings, is_open):
    assert takes_anyones_updates(Settings(**{"allow_updates": True, **settings})) is is_open


def test_the_service_warns_of_that_at_its_start(tmp_path):
    with Served(tmp_path, "--allowed-hosts", "front.example") as service:
        assert any("front.example can change the data" in str(event) for event in service.events())
