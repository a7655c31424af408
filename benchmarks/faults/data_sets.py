"""The graphs into which faults are put. But for Soda Hall, the shared sets of fixes use none of them."""

from collections.abc import Iterator

from benchmarks.datasets import lubm_file
from benchmarks.faults.cases import Scene
from benchmarks.faults.generation import Generator
from benchmarks.faults.graph import Graph, read
from benchmarks.faults.small_graphs import DOMAINS, small_graph
from benchmarks.harness import lubm_ontology
from benchmarks.inputs import shared

# The data and the ontology, under ../shared/data. Without an ontology, the axioms are those in the data.
_PUBLIC = {
    "soda": ("brick/soda_brick.ttl", "brick/Brick-1.4.ttl"),
    "semintec": ("semintec/abox.nt.gz", "semintec/tbox-from-rules.ttl"),
    "wine": ("wine/wine.rdf", None),
    "fhkb": ("fhkb/roberts-family.nt.gz", None),
    "skos": ("skos/vocab.ttl", "skos/skos.nt"),
    "org": ("org/org.ttl", None),
}
GENERATED = ("small", "lubm")
DATA_SETS = (*GENERATED, *_PUBLIC)


def lubm_graph() -> Graph:
    return Graph(read(lubm_file(1)), read(lubm_ontology()))


def scenes(data_set: str, each: int = 1, seed: int = 0) -> Iterator[Scene]:
    """The data set's graphs, each with up to `each` cases of every kind."""
    for name, graph in _graphs(data_set, seed):
        yield Generator(name, graph, each, seed).scene(data_set)


def _graphs(data_set: str, seed: int) -> Iterator[tuple[str, Graph]]:
    if data_set == "small":
        yield from ((domain, small_graph(domain, seed)) for domain in DOMAINS)
    elif data_set == "lubm":
        yield data_set, lubm_graph()
    else:
        yield data_set, Graph(*(read(shared(f"data/{name}")) for name in _PUBLIC[data_set] if name))
