"""The class and property assertions of an ontology's files, as a store that can be surveyed like the data."""

from contextlib import suppress
from weakref import WeakKeyDictionary

from sparql_abduct.errors import AbductError
from sparql_abduct.reasoner.datalog.tbox import CompiledTBox
from sparql_abduct.store.embedded import EmbeddedStore

_STORES: WeakKeyDictionary[CompiledTBox, EmbeddedStore] = WeakKeyDictionary()


def ontology_store(tbox: CompiledTBox) -> EmbeddedStore:
    """It stays empty if a fact has a term that SPARQL cannot write."""
    if tbox not in _STORES:
        store = EmbeddedStore()
        with suppress(AbductError):
            store.update(f"INSERT DATA {{ {' . '.join(' '.join(fact) for fact in tbox.ontology.facts)} }}")
        _STORES[tbox] = store
    return _STORES[tbox]
