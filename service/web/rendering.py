"""What every page shares: the content security policy, the cookie and the CSRF token."""

import hmac
import secrets
from collections.abc import AsyncIterator
from typing import Annotated, Any
from urllib.parse import quote, urlencode

from fastapi import Depends, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from markupsafe import Markup
from starlette.datastructures import FormData

from rope_engine.errors import InputError
from service.auth import sessions
from service.auth.access import SAFE_METHODS
from service.auth.keys import digest
from service.errors import Problem, Refusal
from service.jobs.kinds import KINDS
from service.web.templating import templates

_POLICY = (
    "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; base-uri 'none'; "
    "frame-ancestors 'none'"
)


def _csrf_token(cookie: str) -> str:
    """Only a holder of the cookie can derive it, and it does not give the cookie away."""
    return digest(f"csrf:{cookie}")


def list_path(collection: str) -> str:
    return "/" if collection == "evaluations" else f"/{collection}"


_LISTS = {list_path(each): each.replace("-", " ").capitalize() for each in (*KINDS, "approvals")}


def is_https(request: Request) -> bool:
    return "https" in (request.url.scheme, request.headers.get("x-forwarded-proto"))


def set_cookie(
    request: Request, response: Response, name: str, value: str, seconds: int | None = None
) -> None:
    path, secure = request.state.root or "/", is_https(request)
    response.set_cookie(
        name, value, seconds, path=path, httponly=True, samesite="lax", secure=secure
    )


def _cookie_of(request: Request) -> str:
    """A first visit gets one new cookie, however many forms its page holds."""
    if not hasattr(request.state, "cookie"):
        request.state.cookie = request.cookies.get(sessions.COOKIE) or secrets.token_urlsafe(32)
    return str(request.state.cookie)


def fragment(request: Request, name: str, **context: Any) -> Markup:
    """A template starts each link with `{{ root }}`, the sub-path that the service is under."""
    shared = {"actor": request.state.actor, "csrf": _csrf_token(_cookie_of(request)), "errors": []}
    here = request.state.path if request.state.path in _LISTS else "/"
    shared |= {"projects": request.state.projects, "lists": _LISTS, "here": here}
    return Markup(templates.get_template(name).render(shared | context, root=request.state.root))


def page(
    request: Request, name: str, status: int = 200, *, with_script: bool = False, **context: Any
) -> Response:
    cookie, html = _cookie_of(request), fragment(request, name, **context)
    policy = f"{_POLICY}; script-src 'self'; connect-src 'self'" if with_script else _POLICY
    response = HTMLResponse(html, status, {"Content-Security-Policy": policy})
    if cookie != request.cookies.get(sessions.COOKIE):
        set_cookie(request, response, sessions.COOKIE, cookie)
    return response


def redirect(path: str) -> Response:
    """The gateway puts the sub-path in front of a path."""
    return RedirectResponse(path, 303)


def error_page(request: Request, error: InputError | Refusal) -> Response:
    problem = Problem.of(error)
    if problem.status == 401:
        query = request.scope["query_string"].decode("latin-1")
        link = quote(request.state.path) + (f"?{query}" if query else "")
        if link == "/" or request.method not in SAFE_METHODS:
            return redirect("/sign-in")
        return redirect(f"/sign-in?{urlencode({'next': link})}")
    return page(request, "error.html", problem.status, problem=problem)


async def _checked_form(request: Request) -> AsyncIterator[FormData]:
    async with request.form(max_files=110, max_fields=10_000) as form:
        cookie, sent = request.cookies.get(sessions.COOKIE), str(form.get("csrf", ""))
        from_here = request.headers.get("sec-fetch-site", "same-origin") == "same-origin"
        if not (
            cookie and from_here and hmac.compare_digest(digest(sent), digest(_csrf_token(cookie)))
        ):
            raise Refusal(403, "The form has expired or came from another site. Reload it.")
        if any("\x00" in value for _, value in form.multi_items() if isinstance(value, str)):
            raise InputError("The form holds a character that is not allowed.")
        yield form


Form = Annotated[FormData, Depends(_checked_form)]
