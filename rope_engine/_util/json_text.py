"""JSON text to Python values, with errors that never quote the text."""

import gc
import json
import re
from typing import Any

import msgspec

from rope_engine.errors import InputError

MAX_DEPTH = 32
_SURROGATE = re.compile(r"\\u[dD][89a-fA-F]")
_CAREFUL_BYTES = 2**20


class NotJsonError(InputError):
    """The text is not one JSON document."""


def load_json(text: bytes) -> Any:
    small, collecting = len(text) <= _CAREFUL_BYTES, gc.isenabled()
    gc.disable()  # millions of new containers would set off a collection again and again
    try:
        if not small:
            try:
                return msgspec.json.decode(text)
            except msgspec.DecodeError:
                pass  # it may hold NaN, which Python writes; if not, the error below says more
        decoded = text.decode(json.detect_encoding(text))
        document = json.loads(decoded, object_pairs_hook=_without_repeats if small else None)
        if _SURROGATE.search(decoded):  # half of a pair could be neither stored nor sent back
            json.dumps(document, ensure_ascii=False).encode()
        if small:
            _check_depth(document)
        return document
    except json.JSONDecodeError as error:
        raise NotJsonError(
            f"The JSON is not valid at line {error.lineno}, character {error.colno}: {error.msg}."
        ) from None
    except ValueError:
        raise NotJsonError("The JSON holds broken text or an overlong number.") from None
    except RecursionError:
        raise _too_deep() from None
    finally:
        if collecting:
            gc.enable()


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document = dict(pairs)
    if len(document) < len(pairs):
        raise InputError("A JSON object names the same field twice. Keep one.")
    return document


def _check_depth(document: object) -> None:
    level = [document]
    for _ in range(MAX_DEPTH + 1):
        level = [
            child
            for parent in level
            if isinstance(parent, dict | list)
            for child in (parent.values() if isinstance(parent, dict) else parent)
        ]
    if level:
        raise _too_deep()


def _too_deep() -> InputError:
    return InputError(f"The JSON nests deeper than the limit of {MAX_DEPTH} levels.")
