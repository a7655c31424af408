"""The table of settings, and their reading: from flags, then the environment, then a TOML file."""

import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Literal

from endpoint import example
from sparql_abduct.errors import InputError
from sparql_abduct.files.text import read_text
from sparql_abduct.files.unpacking import STANDARD_INPUT
from sparql_abduct.runtime.deadline import DEFAULT_MEGABYTES
from sparql_abduct.runtime.option_tables import (
    BOOLEAN,
    BOUND,
    ValueType,
    list_of,
    matching,
    one_of,
    option,
    seconds,
    table,
    whole_number,
)
from sparql_abduct.runtime.suggestions import suggestion
from sparql_abduct.store.dialects import DIALECTS

ENVIRONMENT_PREFIX = "SPARQL_ABDUCT_"
CONFIG_VARIABLE = f"{ENVIRONMENT_PREFIX}CONFIG"
DEBUG_VARIABLE = f"{ENVIRONMENT_PREFIX}DEBUG"
SECRETS = frozenset({"store_password", "store_token", "token", "update_token"})

_FILES = list_of(matching(r"[^\x00]+", "a path", "FILE"))
_FOLDER = matching(r"[^\x00]+", "a path", "FOLDER")
_URL = matching(r"(?i)https?://\S+", "a URL that starts with http:// or https://", "URL")
_IRI = matching(r'[A-Za-z][A-Za-z0-9+.-]*:[^\s<>"{}|^`\\]*', "an absolute IRI without brackets", "IRI")
_TEXT = matching(r"[^\x00-\x1f]+", "one line of text", "TEXT")
_IMPORT = matching(r"[^\x00-\x1f]+", "the IRI of an import", "IRI")
_TOKEN = matching(r"[!-~]+", "ASCII text without spaces", "TEXT")
_HOST = matching(r"[^\s/]+", "a host name or an address", "HOST")
_ORIGIN = matching(r"\*|https?://[^\s/]+", "* or an origin such as https://app.example.org, with no path", "ORIGIN")
# What says where the data is. A layer that names one of the two places overrides the other in the layers below.
_EMBEDDED = frozenset({"data", "store_path"})
_REMOTE = frozenset({"store", "update_url", "store_user", "store_password", "store_token"})


@dataclass(frozen=True, repr=False)
class SourceSettings:
    """Where the ontology and the data are. Every command takes these."""

    ontology: tuple[str, ...] = option(
        _FILES, (), "An OWL file, archive or folder. With none, the axioms in the data are used."
    )
    data: tuple[str, ...] = option(
        _FILES, (), "An RDF file, archive or folder to load into the embedded store; - is standard input."
    )
    strict: bool = option(BOOLEAN, False, "Refuse a file with bad lines, in place of mending or skipping them.")
    store: str | None = option(_URL, None, "The SPARQL query endpoint of a store, in place of the embedded one.")
    store_path: str | None = option(_FOLDER, None, "Keep the embedded store in this folder, not in memory.")
    update_url: str | None = option(_URL, None, "The SPARQL Update endpoint of the store.")
    store_user: str | None = option(
        _TEXT, None, "The user name for the store. Set the password as SPARQL_ABDUCT_STORE_PASSWORD."
    )
    store_password: str | None = option(_TEXT, None, "The password of that user.")
    store_auth: Literal["basic", "digest", "sigv4"] = option(
        one_of("basic", "digest", "sigv4"), "basic", "How the password is sent, or sigv4 to sign with AWS keys."
    )
    store_token: str | None = option(_TEXT, None, "A bearer token for the store.")
    store_dialect: str | None = option(
        one_of(*DIALECTS), None, "The kind of store, where a proxy hides it. By default it is recognized."
    )
    store_contact: str | None = option(
        _TEXT, None, "An email address or URL for the User-Agent, so that the store's operator can reach you."
    )
    graphs: tuple[str, ...] = option(list_of(_IRI), (), "A named graph to read, in place of the default graph.")
    ontology_graph: str | None = option(_IRI, None, "A named graph of the store that holds the ontology.")
    class_link: str | None = option(_IRI, None, "The property that the data has in the place of rdf:type.")
    subclass_link: str | None = option(_IRI, None, "The property that the data has in the place of rdfs:subClassOf.")
    allow_network_imports: bool = option(BOOLEAN, False, "Download each owl:imports that no local file provides.")
    ignored_imports: tuple[str, ...] = option(
        list_of(_IMPORT),
        (),
        "An owl:imports that is left out on purpose, so that results count as complete without it.",
    )
    allowed_iris: tuple[str, ...] = option(
        list_of(_IRI),
        (),
        "An IRI that may be fetched: one that a file refers to, or by SERVICE or LOAD on the embedded store.",
    )
    summary_max_age: float = option(
        seconds(zero=True),
        3600.0,
        "Seconds for which the data's summary and a store's cached axioms are trusted; 0 turns both off.",
    )
    query_memory: int | float = option(
        BOUND, DEFAULT_MEGABYTES, "The megabytes that one query's rows, or one why-not question, may fill."
    )

    @property
    def has_sources(self) -> bool:
        return bool(self.ontology or self.data or self.store or self.store_path)

    def __repr__(self) -> str:
        shown = (f"{f.name}={getattr(self, f.name)!r}" for f in fields(self) if f.name not in SECRETS)
        return f"{type(self).__name__}({', '.join(shown)})"


@dataclass(frozen=True, repr=False)
class Settings(SourceSettings):
    """All settings: the sources, and those of the server."""

    host: str = option(_HOST, "127.0.0.1", "The address to listen on.")
    port: int = option(whole_number(0, 65535), 8000, "The port to listen on; 0 picks a free one.")
    workers: int = option(
        whole_number(0, 1024), 0, "Server processes; by default one a core. An embedded store with updates has one."
    )
    threads: int = option(
        whole_number(1, 1024), 8, "Questions, and as many plain queries, that one process runs at once."
    )
    queue: int = option(whole_number(0, 1024), 64, "Requests that may wait for a turn in one process.")
    stop_seconds: int = option(whole_number(0, 86_400), 30, "How long running requests may go on after SIGTERM.")
    log_level: str = option(one_of("debug", "info", "warning", "error"), "info", "The least level that is logged.")
    reasoning: bool = option(BOOLEAN, False, "Answer /sparql under the ontology unless a request says otherwise.")
    passed_parameters: tuple[str, ...] = option(
        list_of(_TEXT),
        ("format", "output", "results", "infer", "sameAs"),
        "A parameter of /sparql, besides the protocol's, that is passed to the store.",
    )
    allow_updates: bool | None = option(BOOLEAN, None, "Accept SPARQL updates. By default, only the example does.")
    token: str | None = option(_TOKEN, None, "The bearer token that callers must send.")
    update_token: str | None = option(_TOKEN, None, "The bearer token for updates and reloads.")
    cors_origins: tuple[str, ...] = option(list_of(_ORIGIN), (), "An origin whose pages may read replies, or *.")
    allowed_hosts: tuple[str, ...] = option(list_of(_HOST), (), "A host name under which the service is reached.")
    limit_cap: int | float = option(BOUND, 100_000, "The largest limit that a caller may ask for.")
    max_size_cap: int | float = option(BOUND, 32, "The largest max_size that a caller may ask for.")
    timeout_cap: float = option(seconds(zero=False), 300.0, "The longest timeout that a caller may ask for.")
    request_bytes_cap: int = option(whole_number(1), 1_048_576, "The largest request body, in bytes.")


SETTINGS = table(Settings)


def read_settings(flags: Mapping[str, object], environment: Mapping[str, str], config: str | None = None) -> Settings:
    """The settings, from the flags, the environment and the settings file. Flags that are None were not given."""
    config = config or environment.get(CONFIG_VARIABLE)
    values = _from_file(Path(config)) if config else {}
    from_flags = {
        name: _read(name, value, f"--{name.replace('_', '-')}") for name, value in flags.items() if value is not None
    }
    for layer in (_from_environment(environment), from_flags):
        overridden = _EMBEDDED if "store" in layer else _REMOTE if _EMBEDDED & layer.keys() else frozenset()
        values = {name: value for name, value in values.items() if name not in overridden} | layer
    settings = Settings(**values)
    _check_together(settings)
    return settings


def _read(name: str, value: object, subject: str) -> Any:
    value_type: ValueType = SETTINGS[name].type
    # A mistyped URL may hold a password too.
    if (name in SECRETS or value_type is _URL) and value_type.convert(value) is None:
        raise InputError(f"{subject} must be {value_type.expected}.")
    return value_type.read(value, subject)


def _from_file(path: Path) -> dict[str, Any]:

    text = read_text(path)
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        mend = "Replace its no-break spaces" if "\xa0" in text else "Write each setting as name = value"
        raise InputError(f"{path} is not valid TOML: {error}. {mend}.") from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"{path} nests too deeply or holds too long a number. Check that file.") from error
    values = {}
    for name, value in document.items():
        if isinstance(value, dict):
            raise InputError(f"{path} has a section [{name}]. Settings have no sections: write each at the top level.")
        if name not in SETTINGS:
            raise InputError(
                f"{path} has the unknown setting {name!r}.{suggestion(name, SETTINGS)}"
                f" The settings are {', '.join(SETTINGS)}."
            )
        value = _read(name, value, f"In {path}, {name}")
        if SETTINGS[name].type is _FILES:
            value = tuple(_beside(path, file) for file in value)
        elif SETTINGS[name].type is _FOLDER:
            value = _beside(path, value)
        values[name] = value
    return values


def _beside(config: Path, path: str) -> str:
    return path if path == STANDARD_INPUT else str(config.parent / os.path.expanduser(path))


def _from_environment(environment: Mapping[str, str]) -> dict[str, Any]:
    values = {}
    for variable, text in environment.items():
        if not variable.startswith(ENVIRONMENT_PREFIX) or variable in (CONFIG_VARIABLE, DEBUG_VARIABLE) or not text:
            continue
        name = variable.removeprefix(ENVIRONMENT_PREFIX).lower()
        # Kubernetes sets such variables, and SPARQL_ABDUCT_PORT=tcp://…, for a service named sparql-abduct.
        if re.match(r"service_|port_\d", name) or (name == "port" and "://" in text):
            continue
        if name not in SETTINGS:
            hint = suggestion(name, SETTINGS)
            raise InputError(f"The environment variable {variable} names no setting.{hint} Correct it or unset it.")
        is_array = SETTINGS[name].type.repeated and text.startswith("[")
        values[name] = _read(name, _array(variable, text) if is_array else text, variable)
    return values


def _array(variable: str, text: str) -> object:
    try:
        return tomllib.loads(f"values = {text}")["values"]
    except (RecursionError, ValueError) as error:
        raise InputError(f'{variable} must be one value, or a list such as ["a.ttl", "b.ttl"].') from error


def _check_together(settings: Settings) -> None:
    if settings.store and example.DATA in settings.data:
        raise InputError("Both --example and a store are given, but the example has its own data. Drop one of them.")
    if settings.store and (settings.data or settings.store_path):
        other = "data" if settings.data else "store_path"
        raise InputError(f"Both store and {other} are set, but {other} is for the embedded store. Drop one of them.")
    for name in sorted(_REMOTE):
        if getattr(settings, name) and not settings.store:
            raise InputError(f"The setting {name} is for a remote store. Set store to its query URL, or drop {name}.")
    if settings.allow_updates and settings.store and not settings.update_url:
        raise InputError("The setting allow_updates needs the store's update endpoint. Set update_url.")
    if settings.allow_updates and settings.token and not settings.update_token:
        raise InputError(f"Updates need a token of their own. Set {ENVIRONMENT_PREFIX}UPDATE_TOKEN as well.")
    if settings.token and settings.token == settings.update_token:
        raise InputError("The settings token and update_token are the same, so any reader could write. Change one.")
    if settings.store_password and not settings.store_user:
        raise InputError("The setting store_password has no user to go with it. Set store_user.")
    if settings.store_user and settings.store_token:
        raise InputError("Both store_user and store_token are set, and the store takes one. Drop the other.")
