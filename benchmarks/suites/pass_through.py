"""A result of a million rows, straight from the store and through the proxy."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from statistics import median

import requests

from benchmarks.figures import Figure
from benchmarks.harness import Bench
from benchmarks.service import service
from benchmarks.timing import timed

_ROWS = 1_000_000
# Ten copies of each triple, so that the smallest data set has enough.
_QUERY = f"SELECT * WHERE {{ ?s ?p ?o VALUES ?copy {{ 0 1 2 3 4 5 6 7 8 9 }} }} LIMIT {_ROWS}"
_ROUNDS = 3
_SAMPLE_SECONDS = 0.5


def run(bench: Bench) -> Iterator[Figure]:
    store = bench.url(bench.sizes[0])
    direct, passed = [], []
    with service(store, "--summary-max-age", "0") as proxy, ThreadPoolExecutor(1) as client:
        before = peak = proxy.megabytes()
        for _ in range(_ROUNDS):
            direct.append(timed(partial(_fetch, store))[0])
            fetching = client.submit(timed, partial(_fetch, f"{proxy.url}/sparql"))
            while wait([fetching], _SAMPLE_SECONDS).not_done:
                peak = max(peak, proxy.megabytes())
            seconds, size = fetching.result()
            passed.append(seconds)
    note = f"{median(passed):.2f} s against {median(direct):.2f} s for {size / 1e6:.0f} MB of TSV; medians of {_ROUNDS}"
    yield Figure("Share of the store's throughput", 100 * median(direct) / median(passed), "%", at_least=70, note=note)
    yield Figure("Growth of the service's memory", peak - before, "MB", at_most=25, note=f"PSS, from {before:.0f} MB")


def _fetch(url: str) -> int:
    """The size of the result in bytes, once its rows are counted."""
    headers = {"Accept": "text/tab-separated-values", "Accept-Encoding": "identity"}
    size = lines = 0
    with requests.post(url, {"query": _QUERY}, headers=headers, stream=True, timeout=300) as reply:
        for chunk in reply.iter_content(1 << 16):
            size, lines = size + len(chunk), lines + chunk.count(b"\n")
    if lines != _ROWS + 1:
        raise RuntimeError(f"{url} answered {reply.status_code} with {lines - 1:,} rows, not {_ROWS:,}.")
    return size
