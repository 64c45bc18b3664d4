"""OpenDocument, wide sheets, and small files that unpack to huge tables."""

import polars as pl
import pytest

from rope_engine import read_table
from rope_engine.errors import TooLargeError
from rope_engine.files.reading import as_parquet, read_within
from rope_engine.spec.dataset import Limits
from tests.engine.files.test_reading_formats import PANDAS, TABLE, sheet, written, zipped
from tests.samples import codes

SPACES = {
    name: f"urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"
    for name in ("office", "table", "text")
} | {"calcext": "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"}
COVERED, LONG = "<table:covered-table-cell/>", "x" * 30_000


def cell(text, attributes=""):
    start = f'<table:table-cell office:value-type="string" {attributes}>'
    return f"{start}<text:p>{text}</text:p></table:table-cell>"


def ods(*rows):
    """A row is a list of texts or cells, after its attributes if it has any."""
    body = ""
    for row in rows:
        attributes, cells = row if isinstance(row, tuple) else ("", row)
        xml = "".join(each if each.startswith("<") else cell(each) for each in cells)
        body += f"<table:table-row {attributes}>{xml}</table:table-row>"
    spaces = " ".join(f'xmlns:{name}="{urn}"' for name, urn in SPACES.items())
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="wards">{body}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest></manifest>",
            "content.xml": content,
        }
    )


def test_ods_shows_its_merges_errors_and_hidden_rows():
    blank = '<table:table-cell table:number-columns-repeated="16384"/>'
    raw = ods(
        ["sex", "arm", "ward"],
        ('table:number-rows-repeated="2"', ["F", "drug", "A"]),
        [
            cell("M", 'table:number-columns-repeated="2"'),
            cell("B", 'table:number-rows-spanned="2"'),
        ],
        ('table:visibility="filter"', ["F", cell("#REF!", 'calcext:value-type="error"'), COVERED]),
        ('table:number-rows-repeated="1048571"', [blank]),
    )
    table = read_table(raw)
    assert table.frame["ward"].to_list() == ["A", "A", "B", "B"]
    assert (table.frame["arm"][3], codes(table)) == (None, {"hidden_rows", "error_cells"})


def test_a_table_may_have_over_a_thousand_columns():
    rows = [[f"c{at}" for at in range(1001)], list(range(1001)), list(range(1, 1002))]
    lines = ["|".join(map(str, row)) for row in rows]
    printed = "\n".join([lines[0], "+".join(["---"] * 1001), *lines[1:]]).encode()
    for raw in (sheet(rows=rows), printed):
        assert read_table(raw).frame["c1000"].to_list() == [1000, 1001]


def test_a_stray_cell_far_to_the_right_is_a_column_of_its_own():
    frame = read_table(sheet(lambda page: page.write(5, 1500, "checked"))).frame
    assert frame.columns == [*TABLE.columns, "column_1501"]
    assert frame.drop("column_1501").equals(read_table(TABLE).frame)


def long_labels(dtype):
    return pl.select(a=pl.repeat(LONG, 100, dtype=dtype), b=1)


BOMBS = {
    "stray cell": lambda: sheet(lambda page: page.write("XFD1048576", "x")),
    "stray cell in ods": lambda: ods(
        ['<table:table-cell table:number-columns-repeated="999"/>', "x"],
        ('table:number-rows-repeated="100"', []),
        ["x"],
    ),
    "shared text": lambda: sheet(rows=[["a", "b"], *[[LONG, 1]] * 100]),
    "repeated text": lambda: ods(["a", "b"], ('table:number-rows-repeated="100"', [LONG, "x"])),
    "dictionary": lambda: as_parquet(long_labels(pl.String)).getvalue(),
    "categories": lambda: as_parquet(long_labels(pl.Categorical)).getvalue(),
    "Feather": lambda: long_labels(pl.Categorical).write_ipc(None).getvalue(),
    "value labels": lambda: written(
        "dta", PANDAS.assign(a=1), variable_value_labels={"a": {1: LONG}}
    ),
}


@pytest.mark.parametrize("kind", BOMBS)
def test_the_limit_is_on_what_a_file_unpacks_to(kind):
    raw = BOMBS[kind]()
    assert len(raw) < 100_000
    with pytest.raises(TooLargeError):
        read_within(raw, {}, Limits(max_bytes=10**6))
