"""The class and property assertions of an ontology's files, as a store that can be surveyed like the data."""

from contextlib import suppress

from sparql_abduct.errors import AbductError
from sparql_abduct.reasoner.datalog.tbox import CompiledTBox
from sparql_abduct.runtime.caches import kept_by_owner
from sparql_abduct.store.embedded import EmbeddedStore


@kept_by_owner
def ontology_store(tbox: CompiledTBox) -> EmbeddedStore:
    """A store of the ontology's facts. It stays empty if a fact has a term that SPARQL cannot write."""
    store = EmbeddedStore()
    with suppress(AbductError):
        store.update(f"INSERT DATA {{ {' . '.join(' '.join(fact) for fact in tbox.ontology.facts)} }}")
    return store
