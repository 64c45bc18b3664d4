"""Turns text in any encoding into UTF-8."""

import codecs

from rope_engine.codes.reading import FileCode
from rope_engine.errors import InputError
from rope_engine.files.code_pages import guess_code_page
from rope_engine.files.context import Reading

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def to_utf8(raw: bytes, reading: Reading) -> bytes:
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    encoding = encoding or reading.options.encoding or _unmarked_utf16(raw)
    try:
        raw = _recode(raw, encoding or "utf-8")
    except UnicodeError as error:
        if encoding is not None or _is_mostly_utf8(raw):
            raise _undecodable(raw, encoding or "utf-8", error) from None
        encoding = guess_code_page(raw)
        try:
            raw = _recode(raw, encoding)
        except UnicodeError as second:
            raise _undecodable(raw, f"utf-8 or {encoding}", second) from None
        reading.warn(
            FileCode.ENCODING_GUESSED,
            f"The file is not UTF-8, so its encoding was guessed: {encoding}.",
            fix="If accented letters look wrong, or rules that hold them match nothing, set the "
            "option `encoding`.",
        )
    if (nul := raw.find(b"\x00")) >= 0:
        line = raw.count(b"\n", 0, nul) + 1
        raise InputError(
            f"Line {line} holds a NUL byte, so the file is not text, nor is it in another format "
            "that is read here. Export it again as CSV, or set the option `encoding`."
        )
    reading.detected["encoding"] = encoding or "utf-8"
    while raw.startswith(codecs.BOM_UTF8):
        raw = raw[len(codecs.BOM_UTF8) :]
    return raw


def _recode(raw: bytes, encoding: str) -> bytes:
    if encoding != "utf-8":
        return raw.decode(encoding).encode()
    if not raw.isascii():
        raw.decode()
    return raw


def _unmarked_utf16(raw: bytes) -> str | None:
    head = raw[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) <= len(head) / 8:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _is_mostly_utf8(raw: bytes) -> bool:
    """Text in a code page seldom forms UTF-8 by chance, so this is UTF-8 with stray bytes."""
    text = raw[: 2**22].decode(errors="replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken > broken


def _undecodable(raw: bytes, encoding: str, error: UnicodeError) -> InputError:
    line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
    return InputError(
        f"Line {line} is not valid {encoding} text. Save the file as UTF-8, or name its "
        "encoding with the option `encoding`."
    )
