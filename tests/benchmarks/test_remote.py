from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

from benchmarks.suites.remote import recorded_requests, replay
from sparql_abduct import KnowledgeBase
from tests.support.turtle import PREFIXES


def test_each_request_of_a_question_is_recorded_and_the_store_takes_it_again(oxigraph):
    store = oxigraph.replace(f"{PREFIXES}:A rdfs:subClassOf :B . :ann a :C .")
    kb, query = KnowledgeBase(store=store, summary_max_age=0), "PREFIX : <http://example.org/> ASK { :ann a :B }"
    kb.why_not(query)
    with recorded_requests() as requests:
        result = kb.why_not(query)
    assert len(requests) == result.stats["store_requests"] > 0
    address = urlsplit(requests[0].url)
    with closing(HTTPConnection(address.netloc)) as connection:
        replay(connection, address.path, requests)
