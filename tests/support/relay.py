"""An HTTP relay on loopback that stands before a real store and misbehaves on request."""

import threading
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import requests

from sparql_abduct.store.remote import RemoteStore


@dataclass
class Request:
    path: str
    headers: dict
    form: dict


class Relay:
    """Each request takes the next of `faults`, then `always`, or else passes. `requests` records them all."""

    def __init__(self, target):
        self.target = target
        self.faults = []
        self.always = None
        self.requests = []
        self.closing = threading.Event()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Exchange)
        self._server.relay = self
        self.url = f"http://127.0.0.1:{self._server.server_port}{urlsplit(target).path}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.closing.set()
        self._server.shutdown()
        self._server.server_close()

    def store(self, **options):
        return RemoteStore(self.url, **options)


class _Exchange(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_POST(self):
        self.relay = self.server.relay
        self.body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.form = parse_qs(self.body.decode())
        self.relay.requests.append(Request(self.path, dict(self.headers), self.form))
        fault = self.relay.faults.pop(0) if self.relay.faults else self.relay.always or passed
        try:
            fault(self)
        except OSError:
            self.close_connection = True

    do_GET = do_POST

    def upstream(self):
        """The status, headers and body of the store's reply. The relay does not say which store it is."""
        headers = {name: self.headers[name] for name in ("Accept", "Content-Type")}
        reply = requests.post(self.relay.target, self.body, headers=headers, timeout=60)
        kept = {name: value for name, value in reply.headers.items() if name.lower().startswith(("content-t", "x-"))}
        return reply.status_code, kept, reply.content

    def send(self, status, headers, body, length=None):
        self.send_response(status)
        for name, value in {**headers, "Content-Length": len(body) if length is None else length}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


def passed(exchange):
    exchange.send(*exchange.upstream())


def refuse(status, headers=None, body=b""):
    return lambda exchange: exchange.send(status, headers or {}, body)


def altered(change=lambda body: body, headers=None):
    """A well-framed reply with another body, or more headers."""

    def fault(exchange):
        status, sent, body = exchange.upstream()
        exchange.send(status, sent | (headers or {}), change(body))

    return fault


def require(authorization):
    def fault(exchange):
        (passed if exchange.headers.get("Authorization") == authorization else refuse(401))(exchange)

    return fault


def hang_up(exchange):
    exchange.close_connection = True


def cut(exchange):
    """The connection breaks half-way through the body."""
    status, headers, body = exchange.upstream()
    exchange.send(status, headers, body[: len(body) // 2], len(body))
    hang_up(exchange)


def stall(exchange):
    exchange.relay.closing.wait()
    hang_up(exchange)


def trickle(start=b"HTTP/1.1 200 OK\r\n\r\n"):
    """After `start`, one byte now and then, for ever."""

    def fault(exchange):
        exchange.wfile.write(start)
        while not exchange.relay.closing.wait(0.02):
            exchange.wfile.write(b" ")
        hang_up(exchange)

    return fault
