"""What an HTTP request says: its parameters, from the address, a form or a JSON body, and the format that it wants."""

import json
from collections.abc import Collection, Mapping
from urllib.parse import parse_qsl

from flask import Request
from werkzeug.datastructures import MIMEAccept
from werkzeug.exceptions import NotAcceptable, RequestEntityTooLarge, UnsupportedMediaType

from sparql_abduct.errors import InputError

FORM = "application/x-www-form-urlencoded"


def read_parameters(request: Request, repeated: Collection[str]) -> dict[str, object]:
    """The parameters by name. Those of `repeated` come as lists, unless a JSON body says otherwise."""
    # Werkzeug's own readers replace or drop what is not UTF-8, which would change the question in silence.
    try:
        pairs = pairs_in(request.query_string)
        document: dict[str, object] = {}
        if request.method == "POST":
            body = body_of(request)
            if request.mimetype == FORM:
                pairs += pairs_in(body)
            elif request.mimetype == "multipart/form-data":
                pairs += request.form.items(multi=True)
                pairs += [(name, file.read().decode("utf-8-sig")) for name, file in request.files.items(multi=True)]
            elif request.is_json:
                document = _json_object(body)
            elif body:
                raise UnsupportedMediaType(f"Send the body with the Content-Type {FORM} or application/json.")
    except UnicodeError as error:
        raise InputError("The request is not valid Unicode text. Encode it as UTF-8.") from error

    lists: dict[str, list[str]] = {}
    for name, value in pairs:
        lists.setdefault(name, []).append(value)
    for name, values in lists.items():
        if name in document or (len(values) > 1 and name not in repeated):
            raise InputError(f"The parameter {name} is given more than once. Keep one.")
    return {name: values if name in repeated else values[0] for name, values in lists.items()} | document


def take_query(given: dict[str, object]) -> str:
    """Removes the query from the parameters."""
    query = given.pop("query", None)
    if not isinstance(query, str) or not query.strip():
        raise InputError("The request has no query. Send its SPARQL text as the parameter query.")
    return query


def negotiate(request: Request, media_types: Mapping[str, str]) -> str:
    """The name of the format that the client prefers, or of the first if it has no preference."""
    # Werkzeug matches parameters too, and would refuse a client that asks for "text/turtle; charset=utf-8".
    accepted = MIMEAccept([(value.partition(";")[0], quality) for value, quality in request.accept_mimetypes])
    names = {media_type: name for name, media_type in media_types.items()}
    best = accepted.best_match(names) if accepted else next(iter(names))
    if best is None:
        raise NotAcceptable(f"No accepted format is on offer. Set Accept to one of {', '.join(names)}.")
    return names[best]


def body_of(request: Request) -> bytes:
    body = request.get_data()
    # Werkzeug cuts a chunked body at the cap without a word.
    if request.content_length is None and len(body) == request.max_content_length:
        raise RequestEntityTooLarge
    return body


def pairs_in(encoded: bytes) -> list[tuple[str, str]]:
    return parse_qsl(encoded.decode(), keep_blank_values=True, errors="strict")


def _json_object(body: bytes) -> dict[str, object]:
    try:
        document = json.loads(body)
        # JSON can spell half of a surrogate pair, which no term can hold.
        json.dumps(document, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        raise InputError(f"The body is not JSON: {error}. Mend it, or send a form.") from error
    except UnicodeError:
        raise
    except (RecursionError, ValueError) as error:
        raise InputError("The JSON body nests too deeply or holds too long a number. Send a flat object.") from error
    if not isinstance(document, dict):
        raise InputError('The JSON body must be an object, such as {"query": "…", "answer": {"x": ":mary"}}.')
    return document
