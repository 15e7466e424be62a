"""Calls the HTTP API with the standard library alone, so that nothing tidies a request."""

import json
import socket
from contextlib import closing, contextmanager
from http.client import HTTPConnection, HTTPMessage, HTTPResponse, HTTPSConnection
from typing import NamedTuple
from urllib.parse import urlsplit

from google.protobuf import json_format
from google.protobuf.message import Message

from tests.support.served import PATIENCE_S


class Reply(NamedTuple):
    status: int
    headers: HTTPMessage
    body: bytes

    @classmethod
    def of(cls, response):
        return cls(response.status, response.headers, response.read())

    @property
    def json(self):
        return json.loads(self.body)

    @property
    def refusal(self):
        """The HTTP status, and the reason in the error's ErrorInfo."""
        return self.status, self.json["details"][-1]["reason"]

    @property
    def violations(self):
        assert self.refusal == (400, "INVALID_REQUEST")
        return self.json["details"][0]["field_violations"]

    def message(self, kind):
        """Read by protobuf's own parser, as a caller in another language would."""
        assert self.status == 200, self.body
        return json_format.Parse(self.body, kind())


class Event(NamedTuple):
    kind: str
    id: str
    data: dict


class HttpCaller:
    def __init__(self, url, token=None, tls=None):
        self.url = url
        self.place = urlsplit(url)
        self.headers = {"authorization": f"Bearer {token}"} if token else {}
        self._tls = tls

    @contextmanager
    def sending(self, method, path, body=None, **headers):
        """Gives the connection, and hangs up at the end. In a header's name, _ stands for -."""
        if isinstance(body, Message):
            body = json_format.MessageToJson(body).encode()
        elif isinstance(body, dict):
            body = json.dumps(body).encode()
        if self._tls:
            connection = HTTPSConnection(self.place.netloc, timeout=PATIENCE_S, context=self._tls)
        else:
            connection = HTTPConnection(self.place.netloc, timeout=PATIENCE_S)
        named = {name.replace("_", "-"): value for name, value in headers.items()}
        with closing(connection):
            connection.request(method, path, body, self.headers | named)
            yield connection

    def call(self, method, path, body=None, **headers):
        with self.sending(method, path, body, **headers) as connection:
            return Reply.of(connection.getresponse())

    def get(self, path, **headers):
        return self.call("GET", path, **headers)

    def post(self, path, body=None, **headers):
        return self.call("POST", path, body, **headers)

    @contextmanager
    def events(self, path, body=None, **headers):
        method = "GET" if body is None else "POST"
        with self.sending(method, path, body, accept="text/event-stream", **headers) as connection:
            response = connection.getresponse()
            assert response.status == 200, response.read()
            assert response.headers.get_content_type() == "text/event-stream"
            yield _events(response)

    def connect(self):
        return socket.create_connection((self.place.hostname, self.place.port), PATIENCE_S)

    def begin_post(self, path, **headers):
        """A socket on which the headers are sent, and none of the body."""
        named = {name.replace("_", "-"): value for name, value in headers.items()}
        pairs = ({"host": self.place.netloc} | self.headers | named).items()
        lines = [f"POST {path} HTTP/1.1", *(f"{name}: {value}" for name, value in pairs), "", ""]
        connection = self.connect()
        connection.sendall("\r\n".join(lines).encode())
        return connection


def reply_on(connection):
    with closing(HTTPResponse(connection)) as response:
        response.begin()
        return Reply.of(response)


def _events(response):
    fields = {}
    for line in response:
        name, _, value = line.decode().rstrip("\n").partition(": ")
        if name:
            fields[name] = value
        elif line == b"\n" and fields:
            yield Event(fields.get("event", ""), fields.get("id", ""), json.loads(fields["data"]))
            fields = {}
