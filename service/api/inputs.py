"""The parts of a request that several routes take."""

import tempfile
from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass
from functools import partial
from typing import IO, Annotated, Any, TypeVar

import anyio
from fastapi import Depends, Header, Path, Query, Request
from pydantic import Field, TypeAdapter
from starlette.datastructures import FormData, UploadFile

from rope_engine.errors import InputError
from rope_engine.spec.base import NO_NUL, Name, parse
from rope_engine.spec.dataset import ReadOptions
from service.backend import SMALL_BYTES, Backend
from service.errors import Refusal
from service.store.audit import Actor

T = TypeVar("T")


async def _backend(request: Request) -> Backend:
    return request.app.state.backend  # type: ignore[no-any-return]


async def _actor(request: Request) -> Actor:
    return request.state.actor  # type: ignore[no-any-return]


TheBackend = Annotated[Backend, Depends(_backend)]
Caller = Annotated[Actor, Depends(_actor)]
Reader = Annotated[Actor, Depends(_actor)]
Writer = Annotated[Actor, Depends(_actor)]
ObjectId = Annotated[str, Path(alias="id", pattern=NO_NUL)]
Cursor = Annotated[int | None, Query(ge=0, lt=2**63, description="From the previous page.")]
Limit = Annotated[int, Query(ge=1, le=1000)]
Text = Annotated[str, Field(max_length=400, pattern=NO_NUL)]
IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=255,
        description="Sending the same request with the same key again creates nothing new.",
    ),
]


async def off_the_loop(request: Request, work: Callable[..., T], *arguments: Any) -> T:
    """On threads of its own, so that a crowd of uploads cannot starve the polls."""
    limiter = request.app.state.creation_limiter
    return await anyio.to_thread.run_sync(partial(work, *arguments), limiter=limiter)


def file_name(upload: UploadFile) -> str | None:
    return "".join(filter(str.isprintable, upload.filename or ""))[:200] or None


class FileQuery(ReadOptions):
    name: Name | None = None

    def options(self) -> dict[str, Any]:
        return self.model_dump(include=set(ReadOptions.model_fields), exclude_none=True)


Q = TypeVar("Q", bound=FileQuery)


@dataclass(frozen=True)
class Body:
    file: IO[bytes]
    filename: str | None = None
    fields: FormData | None = None  # of a multipart upload

    def merged(self, query: Q) -> Q:
        """A multipart upload may give the options as fields."""
        if self.fields is None:
            return query
        given: dict[str, Any] = {k: v for k, v in self.fields.items() if isinstance(v, str) and v}
        if "missing" in given:
            given["missing"] = self.fields.getlist("missing")
        named = {"name": self.filename}
        return parse(
            TypeAdapter(type(query)), named | given | query.model_dump(exclude_defaults=True)
        )


async def _body(request: Request) -> AsyncIterator[Body]:
    if request.headers.get("content-encoding", "identity") not in ("identity", "gzip"):
        raise Refusal(415, "Send the body as it is, or a file compressed with gzip.")
    if request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        async with request.form(max_files=2, max_fields=200) as form:
            uploads = [each for _, each in form.multi_items() if isinstance(each, UploadFile)]
            if len(uploads) != 1:
                raise InputError("Attach exactly one file.", "/file")
            yield Body(uploads[0].file, file_name(uploads[0]), form)
        return
    with tempfile.SpooledTemporaryFile(SMALL_BYTES) as file:
        async for chunk in request.stream():
            file.write(chunk)
        yield Body(file)


TheBody = Annotated[Body, Depends(_body)]
