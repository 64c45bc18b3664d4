"""Whatever arrives, the reader gives a table or an InputError, and what it writes it reads back."""

import csv
import io
import json
import os
import random
from contextlib import suppress
from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rope_engine import InputError, read_policy, read_table
from rope_engine.data.ranges import parse_range
from rope_engine.files.reading import read_within
from rope_engine.spec.dataset import Limits
from tests.engine.files.test_reading_formats import TEXT_FILES, binary_files
from tests.engine.files.test_reading_layouts import SURROUNDED

EXAMPLES = int(os.environ.get("ROPE_FUZZ_EXAMPLES", 100))
fuzz = settings(max_examples=EXAMPLES)
PIECES = [
    *",;\t|\"'\n\r .-+:/0123eT*{}[]\x00\x1a\ufeffé−",
    *("\r\n", "NA", "inf", "nan", "sep=", "1,234", "1.234,5", "01/02/2024", "2024-02-30", "25:61"),
    *("31 Jan 24", "12:30", "action", "p_a", "1e999", "9" * 20, "yes", " PM", "+01:00"),
    *(
        "---",
        "-+-",
        " | ",
        "Total",
        "%",
        "<",
        ">=",
        " mg",
        '="',
        "E+18",
        "066",
        "250.10",
        "年",
        "(2 rows)",
    ),
]
soup = st.lists(st.sampled_from(PIECES), max_size=6).map("".join)
scalars = st.none() | st.booleans() | st.integers() | st.floats() | soup | st.text(max_size=3)
keys = st.sampled_from(["rows", "columns", "a", "b", "", "name", "data", "value", "0", "\ud800"])


def survives(raw, limits=Limits()):  # noqa: B008
    """Whether it was read. A refusal is an InputError, and anything else fails the test."""
    try:
        table = read_within(raw, {}, limits)
    except InputError:
        return False
    assert table.summary().n_rows > 0
    assert json.loads(table.summary().model_dump_json())["columns"]
    with suppress(InputError):
        read_policy(raw)
    return True


def share_read(files):
    outcomes = []

    @fuzz
    @given(files)
    def read(raw):
        outcomes.append(survives(raw))

    read()
    return sum(outcomes) / len(outcomes)


def test_any_text():
    def file(start, parts, encoding):
        return (start + "".join(parts)).encode(encoding, "replace")

    starts = st.sampled_from(["", "name\nx\n", "a,b\n1,2\n3,"])
    encodings = st.sampled_from(["utf-8", "utf-16", "cp1252"])
    assert share_read(st.builds(file, starts, st.lists(soup, max_size=12), encodings)) > 0.15


def test_any_cells():
    tables = st.lists(soup, min_size=1, max_size=4).map(lambda c: {"action": c, "b": c[::-1]})
    assert share_read(tables.map(json.dumps).map(str.encode)) > 0.8


def test_any_bytes():
    marks = [b"", b"\x1f\x8b", b"PAR1", b"PK\x03\x04", b"\xff\xfe", b"\xd0\xcf\x11\xe0"]
    starts = st.sampled_from(marks) | st.just(b"name\nx\n")
    assert 0.1 < share_read(st.builds(bytes.__add__, starts, st.binary())) < 0.9


def test_any_json():
    values = st.recursive(scalars, lambda v: st.lists(v, max_size=3) | st.dictionaries(keys, v))
    documents = values | values.map(lambda value: [{"a": 1, "b": value}])
    assert 0.1 < share_read(documents.map(json.dumps).map(str.encode)) < 0.9


@fuzz
@given(
    st.lists(
        st.tuples(st.integers(-(10**9), 10**9), st.text(',;\t|"\n ab', max_size=5)), min_size=1
    ),
    st.sampled_from(",;\t|"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_what_a_csv_writer_wrote_is_read_back(rows, delimiter, quoting):
    rows, out = [(number, f"x{text}x") for number, text in rows], io.StringIO()
    csv.writer(out, delimiter=delimiter, quoting=quoting).writerows([("number", "text"), *rows])
    assert read_table(out.getvalue().encode()).frame.rows() == rows


@fuzz
@given(
    st.lists(st.integers(-(10**12), 10**12), min_size=1), st.sampled_from([",.", ".,", " ,", "'."])
)
def test_formatted_numbers_are_read_back(cents, marks):
    texts = [f"{each / 100:,.2f}".translate(str.maketrans(",.", marks)) for each in cents]
    assert read_table({"v": texts}).frame["v"].to_list() == [each / 100 for each in cents]


def damaged(raw, rng, fillers):
    raw = bytearray(raw)
    for _ in range(rng.choice([1, 1, 3])):
        at, filler = rng.randrange(len(raw)), rng.choice(fillers)
        raw[at : at + rng.choice([len(filler), len(filler), rng.randrange(40)])] = filler
    return bytes(raw[: rng.choice([None, None, None, rng.randrange(len(raw) + 1)])])


@pytest.mark.parametrize("form", binary_files())
def test_a_damaged_binary_file(form):
    rng, fillers = random.Random(0), [bytes([byte]) for byte in (0, 1, 7, 64, 127, 128, 255)]
    raw, limits = binary_files()[form], Limits(max_bytes=10**6)
    assert survives(raw, limits)
    for _ in range(EXAMPLES // 10):
        survives(damaged(raw, rng, fillers), limits)


def test_a_damaged_layout():
    rng, fillers = random.Random(0), [piece.encode() for piece in PIECES]
    texts = [*SURROUNDED.values(), *TEXT_FILES.values()]
    read = [survives(damaged(rng.choice(texts).encode(), rng, fillers)) for _ in range(EXAMPLES)]
    assert 0.2 < sum(read) / EXAMPLES < 0.9


@fuzz
@given(
    st.lists(st.tuples(st.integers(0, 10**6), st.text("ab é,;", max_size=6)), min_size=1),
    st.sampled_from([(" | ", "-+-"), (" ", " "), ("  ", "  ")]),
    st.sampled_from([str.ljust, str.rjust]),
)
def test_what_a_database_client_printed_is_read_back(rows, gaps, pad):
    rows = [(number, f"x{text}x") for number, text in rows]
    names, *lines = (
        gaps[0].join(pad(str(cell), 8) for cell in row) for row in [("number", "text"), *rows]
    )
    text = "\n".join([names, gaps[1].join(["-" * 8] * 2), *lines, f"({len(rows)} rows)"])
    assert read_table(text.encode()).frame.rows() == rows


@fuzz
@given(
    st.lists(
        st.datetimes(datetime.fromisoformat("1900-01-01"), datetime.fromisoformat("2099-01-01")),
        min_size=1,
    ),
    st.sampled_from(["%Y-%m-%d", "%d%b%Y", "%b %e %Y", "%A, %d %B %Y", "%Y年%m月%d日", "%d.%m.%Y"]),
    st.sampled_from([":%H:%M:%S.%f", " %I.%M.%S.%f000 %p", " %H:%M:%S,%f UTC"]),
)
def test_formatted_dates_are_read_back(moments, day, clock):
    texts = [each.strftime(day + clock) for each in moments]
    assert read_table({"v": texts}, date_order="dmy").frame["v"].to_list() == moments


@fuzz
@given(soup, st.integers(-999, 999), st.integers(0, 999))
def test_a_range_holds_both_of_its_ends_and_no_more(noise, low, width):
    span = parse_range(f"{low}-{low + width}")
    assert span.min == low <= low + width < span.max < low + width + 1e-9
    if span := parse_range(noise):
        assert None in span[:2] or span.min < span.max
