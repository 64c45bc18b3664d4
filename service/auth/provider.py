"""An OpenID provider's addresses and signing keys, fetched when needed and kept for a while."""

import logging
import math
import threading
import time
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

import httpx
from joserfc.errors import JoseError
from joserfc.jwk import KeySet

from service import logs
from service.errors import Refusal
from service.settings import is_loopback, is_secure

# All judgement. A key that the provider withdrew is trusted for at most the first, or while the
# provider is down the second. Tokens that name unknown keys cause a fetch at most every third.
_FRESH_SECONDS, _USABLE_SECONDS, _PAUSE_SECONDS = 300, 86_400, 1
_TIMEOUT_SECONDS = 5
_ADDRESSES = ("jwks_uri", "authorization_endpoint", "token_endpoint", "userinfo_endpoint")


def unreachable() -> Refusal:
    detail = "The sign-in provider cannot be reached. Try again later, or use an API key."
    return Refusal(503, detail, {"Retry-After": "5"})


@dataclass(frozen=True)
class Published:
    metadata: dict[str, Any]
    keys: KeySet
    at: float


class Provider:
    def __init__(self, issuer: str) -> None:
        self._issuer, self._fetching = issuer, threading.Lock()
        self._known: Published | None = None
        self._tried_at, self._is_down = -math.inf, False
        by_proxy = not is_loopback(urlsplit(issuer).hostname)
        self.http = httpx.Client(timeout=_TIMEOUT_SECONDS, trust_env=by_proxy)

    def published(self, *, anew: bool = False) -> Published:
        """`anew` is for a token signed with an unknown key, as after a rotation."""
        needed = anew or self._age() > _USABLE_SECONDS
        # While it is down, one thread asks and none waits: callers with keys need the threads.
        if (needed or self._age() > _FRESH_SECONDS) and self._fetching.acquire(
            blocking=needed and not self._is_down
        ):
            try:
                if time.monotonic() - self._tried_at >= _PAUSE_SECONDS:
                    self._refresh()
            finally:
                self._fetching.release()
        if self._known is None or self._age() > _USABLE_SECONDS or (anew and self._is_down):
            raise unreachable()
        return self._known

    def _age(self) -> float:
        return time.monotonic() - self._known.at if self._known else math.inf

    def _refresh(self) -> None:
        try:
            metadata = self._get(f"{self._issuer.rstrip('/')}/.well-known/openid-configuration")
            if metadata["issuer"] != self._issuer:
                raise ValueError(f"It calls itself {metadata['issuer']}; see ROPE_OIDC_ISSUER")
            if not all(is_secure(metadata[name]) for name in _ADDRESSES if name in metadata):
                raise ValueError("It publishes an address without https")
            keys = KeySet.import_key_set(self._get(metadata["jwks_uri"]))
            self._known, self._is_down = Published(metadata, keys, time.monotonic()), False
        except (httpx.HTTPError, JoseError, ValueError, LookupError, TypeError) as error:
            logs.event("sign-in provider unusable", logging.WARNING, reason=repr(error)[:300])
            self._is_down = True
        self._tried_at = time.monotonic()

    def _get(self, url: str) -> Any:
        return self.http.get(url).raise_for_status().json()
