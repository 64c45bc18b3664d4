"""Guesses the code page of text that is not Unicode."""

import codecs
import re
from itertools import islice

_ACCENTED_WORDS = re.compile(rb"[A-Za-z ]{0,20}+[\x80-\xff][@-~ \x80-\xff]{0,60}")
_WESTERN_LETTERS = (
    "àâçéèêëîïôùûüœÿ",  # French
    "äöüßé",  # German
    "áéíóúñü",  # Spanish
    "áâãàçéêíóôõú",  # Portuguese
    "àèéìòù",  # Italian
    "àçèéíïòóúü",  # Catalan
    "åäöéü",  # Swedish and Finnish
    "æøåé",  # Danish and Norwegian
    "äöõüšž",  # Estonian
)
_CENTRAL_LETTERS = (
    "ąćęłńóśźż",  # Polish
    "áčďéěíňóřšťúůýž",  # Czech
    "áäčďéíĺľňóôŕšťúýž",  # Slovak
    "áéíóöőúüű",  # Hungarian
    "čćđšž",  # Croatian and Slovene
    "ăâîşţ",  # Romanian
)
# The commonest first, as it wins a tie.
_LATIN = {
    "cp1252": _WESTERN_LETTERS,
    "cp1250": _CENTRAL_LETTERS,
    "cp1254": ("çğıİöşüâî",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
    "cp850": _WESTERN_LETTERS,
    "mac_roman": _WESTERN_LETTERS,
    "iso8859_2": _CENTRAL_LETTERS,
    "cp852": _CENTRAL_LETTERS,
}
_OTHER_SCRIPTS = "cp1251 cp866 koi8-r cp1253 cp1255 cp1256 cp874 cp932 euc-jp cp949 cp950 gb18030"
# Signs that stand at the edge of a word in any language, as in µg, m² and 37 °C.
_SIGNS = re.compile(
    r"(?<![^\W\d])[µ°±§€£©®«»“”„‘¿¡×½¼¾]|[²³°ºª®™»”“…€](?![^\W\d])|[’´–—·•‰\xa0]"  # noqa: RUF001
)


def guess_code_page(raw: bytes) -> str:
    """A Latin code page in which the accents are those of one language, or else chardet's guess.

    A table has few distinct words, and on so few the statistics of prose often mislead.
    """
    lines = (line for line in raw[: 2**26].splitlines() if not line.isascii())
    found = (words for line in islice(lines, 20_000) for words in _ACCENTED_WORDS.findall(line))
    sample = b" ".join(islice(dict.fromkeys(found), 2000))
    misfits = {page: _misfits(sample, page) for page in _LATIN}
    best = min(misfits, key=misfits.__getitem__)
    runs = re.findall(rb"[\x80-\xff]+", sample)
    n_accents, n_plain = sum(map(len, runs)), len(re.findall(rb"[A-Za-z]", sample))
    in_long_runs = sum(len(run) for run in runs if len(run) > 2)
    if not misfits["cp1252"] and not in_long_runs and (n_plain or n_accents == len(runs)):
        return "cp1252"
    if n_plain <= n_accents or 2 * in_long_runs > n_accents:
        candidates = _OTHER_SCRIPTS.split()
    elif misfits["cp1252"] >= 1 + misfits[best]:
        return best
    else:  # foreign names bring foreign accents to a Western file
        candidates = [] if misfits[best] else [best]
    from chardet import detect  # slow to load, and seldom needed

    guess = detect(sample, include_encodings=["cp1252", *candidates])["encoding"]
    return codecs.lookup(guess or "cp1252").name


def _misfits(sample: bytes, page: str) -> float:
    """1 for each sign or capital within a word, and the share of letters foreign to the rest."""
    text = _SIGNS.sub(" ", sample.decode(page, "replace"))
    accents = [each for each in text if not each.isascii()]
    known = "".join(_LATIN[page]) + ("ðýþ" if page == "cp1252" else "")
    strange = sum(each not in known + known.upper() for each in accents)
    strange += sum(
        not (before + each).isascii()
        and each.isupper()
        and (before.islower() or (before.isupper() and after.islower()))
        for before, each, after in zip(text, text[1:], text[2:] + " ", strict=False)
    )
    foreign = min(
        sum(each not in letters + letters.upper() for each in accents) for letters in _LATIN[page]
    )
    return strange + foreign / (len(accents) + 1)
