"""A receiver of webhooks on loopback, for the benchmarks and the tests."""

import json
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any, Self


@dataclass
class Post:
    path: str
    headers: dict[str, str]
    body: bytes
    status: int | None = None  # until it is answered

    @property
    def data(self) -> Any:
        return json.loads(self.body)["data"]


class Receiver:
    """`answer` gives the status, or pieces of a raw answer that are sent as they come."""

    def __init__(self, answer: Callable[[Post], Any] = lambda post: 204) -> None:
        self.answer = answer
        self.posts: list[Post] = []
        receiver = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self) -> None:
                body = self.rfile.read(length := int(self.headers["Content-Length"]))
                if len(body) < length:  # the sender was killed
                    return
                receiver.posts.append(post := Post(self.path, dict(self.headers), body))
                pieces = receiver.answer(post)
                if isinstance(pieces, int):
                    post.status, pieces = pieces, [b"HTTP/1.0 %d \r\n\r\n" % pieces]
                with suppress(OSError):  # the sender has gone
                    for piece in pieces:
                        self.wfile.write(piece)

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def __enter__(self) -> Self:
        threading.Thread(target=self._server.serve_forever, args=(0.05,), daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._server.shutdown()
        self._server.server_close()

    def at(self, path: str) -> list[Post]:
        return [each for each in self.posts if each.path == path]
