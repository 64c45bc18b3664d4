"""Whatever arrives, the reader gives a table or an InputError, and what it writes it reads back."""

import csv
import io
import json
import os
from contextlib import suppress

from hypothesis import given, settings
from hypothesis import strategies as st

from rope_engine import InputError, read_policy, read_table

fuzz = settings(max_examples=int(os.environ.get("ROPE_FUZZ_EXAMPLES", 100)))
PIECES = [
    *",;\t|\"'\n\r .-+:/0123eT*{}[]\x00\x1a\ufeffé−",
    *("\r\n", "NA", "inf", "nan", "sep=", "1,234", "1.234,5", "01/02/2024", "2024-02-30", "25:61"),
    *("31 Jan 24", "12:30", "action", "p_a", "1e999", "9" * 20, "yes", " PM", "+01:00"),
]
soup = st.lists(st.sampled_from(PIECES), max_size=6).map("".join)
scalars = st.none() | st.booleans() | st.integers() | st.floats() | soup | st.text(max_size=3)
keys = st.sampled_from(["rows", "columns", "a", "b", "", "name", "\ud800"])


def survives(raw):
    with suppress(InputError):
        summary = read_table(raw).summary()
        assert summary.n_rows > 0
        assert json.loads(summary.model_dump_json())["columns"]
        read_policy(raw)


@fuzz
@given(st.lists(soup, max_size=12), st.sampled_from(["utf-8", "utf-16", "cp1252"]))
def test_any_text(parts, encoding):
    survives("".join(parts).encode(encoding, "replace"))


@fuzz
@given(st.lists(soup, min_size=1, max_size=4))
def test_any_cells(cells):
    survives(json.dumps({"action": cells, "b": cells[::-1]}).encode())


@fuzz
@given(
    st.sampled_from([b"", b"\x1f\x8b", b"PAR1", b"PK\x03\x04", b"\xff\xfe", b"\xd0\xcf\x11\xe0"]),
    st.binary(),
)
def test_any_bytes(magic, rest):
    survives(magic + rest)


@fuzz
@given(
    st.recursive(scalars, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(keys, inner))
)
def test_any_json(document):
    survives(json.dumps(document).encode())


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
