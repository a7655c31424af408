from pathlib import Path

import pytest

from endpoint.settings import SETTINGS, Settings, read_settings
from sparql_abduct.errors import InputError

ROOT = Path(__file__).parents[2]
URL = "http://127.0.0.1:7878/query"


@pytest.fixture
def config(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "settings.toml").write_text(text, encoding=encoding)
        return str(tmp_path / "settings.toml")

    return write


def test_flags_come_before_the_environment_and_that_before_the_file(config):
    environment = {"SPARQL_ABDUCT_PORT": "2", "SPARQL_ABDUCT_THREADS": "2"}
    settings = read_settings({"port": "1", "threads": None}, environment, config("port = 3\nthreads = 3\nworkers = 3"))
    assert settings == Settings(port=1, threads=2, workers=3)
    assert settings.host == "127.0.0.1"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_paths_are_relative_to_the_file_in_any_encoding(config, tmp_path, encoding):
    environment = {"SPARQL_ABDUCT_CONFIG": config('data = "café.ttl"\r\nstore_path = "db"\r\n', encoding)}
    assert read_settings({}, environment) == Settings(data=(f"{tmp_path}/café.ttl",), store_path=f"{tmp_path}/db")


def test_the_environment_gives_one_value_or_a_list():
    settings = read_settings({}, {"SPARQL_ABDUCT_DATA": '["a.ttl", "b c.ttl"]', "SPARQL_ABDUCT_GRAPHS": "urn:g"})
    assert (settings.data, settings.graphs) == (("a.ttl", "b c.ttl"), ("urn:g",))


def test_the_variables_of_a_kubernetes_service_are_ignored():
    names = ["PORT", "PORT_8000_TCP", "SERVICE_HOST"]
    assert read_settings({}, {f"SPARQL_ABDUCT_{name}": "tcp://127.0.0.1:8000" for name in names}) == Settings()


def test_a_flag_for_data_overrides_the_store_of_the_file(config):
    file = config(f'store = "{URL}"\nstore_token = "t"')
    assert read_settings({"data": ["a.ttl"]}, {}, file) == Settings(data=("a.ttl",))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('ontolgy = "a.ttl"', "Did you mean 'ontology'"),
        ("[server]\nport = 1", "no sections"),
        ("port = ", "not valid TOML"),
        ("port = 70000", "port must be a whole number from 0 to 65535"),
        (f'store = "{URL}"\ndata = "a.ttl"', "Both store and data"),
        (f'update_url = "{URL}"', "Set store"),
        (f'store = "{URL}"\nstore_password = "p"', "Set store_user"),
    ],
)
def test_a_bad_file_is_refused_with_the_mend(config, text, message):
    with pytest.raises(InputError, match=message):
        read_settings({}, {}, config(text))


def test_a_misspelt_variable_is_refused_with_a_suggestion():
    with pytest.raises(InputError, match=r"SPARQL_ABDUCT_STROE.*'store'"):
        read_settings({}, {"SPARQL_ABDUCT_STROE": URL})


def test_secrets_are_not_shown(config):
    assert "hunter2" not in repr(Settings(store_password="hunter2", store_token="hunter2"))
    for text in ('store_token = ["hunter2"]', 'store = "me:hunter2@127.0.0.1"'):
        with pytest.raises(InputError) as refusal:
            read_settings({}, {}, config(text))
        assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize("name", SETTINGS)
def test_every_setting_is_documented_with_its_help(name):
    rows = (ROOT / "docs/operations.md").read_text().splitlines()
    assert any(row.startswith(f"| `{name}` |") and SETTINGS[name].help in row for row in rows)


@pytest.mark.parametrize("path", sorted(ROOT.glob("config/*.toml")), ids=lambda path: path.name)
def test_each_example_file_reads_with_its_comments_switched_on(path, config):
    settings = read_settings({}, {}, str(path))
    assert settings.has_sources and all(Path(file).exists() for file in settings.ontology + settings.data)
    lines = [line.removeprefix("# ") for line in path.read_text().splitlines() if " = " in line]
    assert read_settings({}, {}, config("\n".join(lines))).has_sources
