"""One attempt: a signed POST to an allowed origin."""

import asyncio
import ssl
from functools import cache
from typing import NamedTuple

import httpx
from standardwebhooks import Webhook as Signer

from rope_engine.version import __version__
from service.settings import Settings, origin_of
from service.store.models import now

# The system's authorities, or SSL_CERT_FILE's: a hospital often has its own.
_tls = cache(ssl.create_default_context)


class Letter(NamedTuple):
    url: str
    secret: str
    message_id: str
    body: str


class Answer(NamedTuple):
    status_code: int | None
    error: str | None  # in our own words, as a receiver's could hold anything
    retry_after: int = 0


def send(letter: Letter, settings: Settings) -> Answer:
    if origin_of(letter.url) not in settings.webhook_origins:
        return Answer(None, "Not sent: the origin is not in ROPE_WEBHOOK_ORIGINS.")
    seconds = settings.webhook_timeout_seconds
    try:
        response = asyncio.run(_post(letter, seconds))
    except TimeoutError:
        return Answer(None, f"No answer within {seconds:g} s.")
    except httpx.ConnectError:
        return Answer(None, "No connection. Check the host, the port and any certificate.")
    except (httpx.HTTPError, httpx.InvalidURL, OSError, UnicodeError) as error:
        return Answer(None, f"The exchange failed ({type(error).__name__}).")
    if response.is_success:
        return Answer(response.status_code, None)
    asked = response.headers.get("retry-after", "")
    error_text = "Redirects are not followed." if response.is_redirect else "The answer is no 2xx."
    return Answer(response.status_code, error_text, int(asked[:9]) if asked.isdecimal() else 0)


async def _post(letter: Letter, seconds: float) -> httpx.Response:
    """One limit for the whole exchange: httpx's own would let a trickle go on for ever."""
    time = now()
    headers = {
        "content-type": "application/json",
        "user-agent": f"ROPE/{__version__}",
        "webhook-id": letter.message_id,
        "webhook-timestamp": str(int(time.timestamp())),
        "webhook-signature": Signer(letter.secret).sign(letter.message_id, time, letter.body),
    }
    async with (
        asyncio.timeout(seconds),
        httpx.AsyncClient(
            verify=_tls(), trust_env=False, follow_redirects=False, timeout=None
        ) as client,
        client.stream("POST", letter.url, content=letter.body, headers=headers) as response,
    ):
        return response  # with its body unread
