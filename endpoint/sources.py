"""Opens the knowledge base that the settings describe."""

from pathlib import Path

from endpoint.settings import Settings
from endpoint.terminal import loading_bar
from sparql_abduct import KnowledgeBase
from sparql_abduct.errors import InputError
from sparql_abduct.files.references import ReferringFile
from sparql_abduct.store.embedded import EmbeddedStore
from sparql_abduct.store.remote import RemoteStore


def open_knowledge_base(settings: Settings, *, is_lasting: bool = False) -> KnowledgeBase:
    """Opens the knowledge base that the settings name.

    It does not wait for a remote store, so that a command can do that within its timeout. Only one that
    `is_lasting` builds a remote store's summary unasked, since a command would end before the build.
    """
    if not settings.has_sources:
        raise InputError("There is nothing to ask about. Give --ontology, --data or --store, or try --example.")
    knowledge_base = KnowledgeBase(
        ontology=[ReferringFile(path, settings.allowed_iris) for path in settings.ontology],
        store=_store(settings),
        graphs=settings.graphs,
        ontology_graph=settings.ontology_graph,
        allow_network_imports=settings.allow_network_imports,
        ignored_imports=settings.ignored_imports,
        summary_max_age=settings.summary_max_age,
        query_memory=settings.query_memory,
        strict=settings.strict,
        class_link=settings.class_link,
        subclass_link=settings.subclass_link,
        lazy=True,
    )
    if knowledge_base.summaries:
        knowledge_base.summaries.builds_unasked = is_lasting
    return knowledge_base


def _store(settings: Settings) -> RemoteStore | EmbeddedStore:
    if settings.store:
        return RemoteStore(
            settings.store,
            update_url=settings.update_url,
            user=settings.store_user,
            password=settings.store_password,
            auth=settings.store_auth,
            token=settings.store_token,
            dialect=settings.store_dialect,
            contact=settings.store_contact,
        )
    path = settings.store_path
    # Every store on disk has this file.
    if path and not (settings.data or settings.allow_updates or Path(path, "CURRENT").exists()):
        raise InputError(f"There is no store in {path}. Check the path, or give --data to make one there.")
    with loading_bar() as progress:
        return EmbeddedStore(
            settings.data, path=path, allowed=settings.allowed_iris, strict=settings.strict, progress=progress
        )
