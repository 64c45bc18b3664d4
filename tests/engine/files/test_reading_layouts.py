"""What surrounds a table is no part of it, and patients are never taken for such things."""

import polars as pl
import pytest

from rope_engine import InputError, evaluate, read_table
from tests.samples import codes, plugin, stays, trial

TABLE = trial(40).with_columns(pl.col("group").replace({"old": "very old"}))
TABLE = TABLE.select(pl.int_range(1001, 1041).alias("id"), pl.all())
CSV = TABLE.write_csv()
HEADER, BODY = CSV.split("\n", 1)
CELLS = [TABLE.columns, *TABLE.cast(pl.String).rows()]
WEIGHT, RECOVERED = round(TABLE["weight"].sum(), 1), TABLE["recovered"].sum()


def read(text, **options):
    return read_table(text.encode(), **options)


def padded(between, edge="", pad=str.ljust):
    return [edge + between.join(pad(cell, 10) for cell in row) + edge[::-1] for row in CELLS]


def ruled(between, rule, footer="", edge="", pad=str.ljust):
    names, *rows = padded(between, edge, pad)
    return "\n".join([names, rule, *rows, footer])


LABELS = "Patient no,Age group,Weight (kg),Trial arm,P(arm),Well?"
DASHES = ["-" * 10] * TABLE.width
BORDER = f"+-{'-+-'.join(DASHES)}-+"
PAGE = [padded(" ")[0], " ".join(DASHES)]
SURROUNDED = {
    "psql": ruled(" | ", "-+-".join(DASHES), "(40 rows)\n\nTime: 1.2 ms"),
    "psql in German, with lines": ruled(" │ ", "─┼─".join(["─" * 10] * 6), "(40 Zeilen)"),
    "mysql": f"{BORDER}\n" + ruled(" | ", BORDER, f"{BORDER}\n40 rows in set (0.01 sec)", "| "),
    "markdown": ruled(" | ", "|:---" * 6 + "|", edge="| "),
    "ssms": ruled(" ", " ".join(DASHES), "\n(40 rows affected)\n\nCompletion time: 2024-03-05"),
    "sqlcmd": "Changed database context to 'ehr'.\n" + ruled(" ", " ".join(DASHES), pad=str.rjust),
    "sqlcmd with commas": ruled(",", ",".join(DASHES), "\n(40 rows affected)"),
    "sqlcmd with bars": ruled("|", "|".join(DASHES), "\n(40 rows affected)"),
    "sqlcmd with tabs": ruled("\t", "\t".join(DASHES), "\n(40 rows affected)"),
    "sqlplus": "\n".join(
        ["", *PAGE, *padded(" ")[1:20], "", *PAGE, *padded(" ")[20:], "", "40 rows selected."]
    ),
    "in line, without dashes": "\n".join(padded("  ", pad=str.rjust)),
    "R": TABLE.write_csv(separator=" ", quote_style="non_numeric"),
    "R with decimal commas": TABLE.write_csv(separator=" ", decimal_comma=True),
    "underlined title": f"Ward report\n---- ------\n{CSV}",
    "row of units": f"{HEADER}\n,,kg,,,\n{BODY}",
    "row of dashes for units": f"{HEADER}\n,,-,,-,-\n{BODY}",
    "labels under names": f"{HEADER}\n{LABELS}\n{BODY}",
    "labels over names": f"{LABELS}\n{CSV}",
    "groups over names": f",At entry,,Treatment,,\n{CSV}",
    "two rows of names": f"id,At entry,,arm,chance,recovered\n,group,weight,,,\n{BODY}",
    "two rows, the lower fuller": f"id,At entry,,Treatment,,\n{CSV.removeprefix('id')}",
    "carets": CSV.replace(",", "^"),
    "time of the export": f"{CSV},,,,,\n2024-03-05 10:00,,,,,\n",
    "padded note": f"{CSV}Confidential,,,,,\n",
    "notes in two cells": f"{CSV},,,,,\nExported by,J,,,,\nDate:,2024-03-05,,,,\n",
    "short notes with commas": f"{CSV}\nPrinted on Monday, 5 March\n* estimated, not weighed\n",
    "line of dashes": f"{CSV}---,---,---,---,---,---\n",
    **{
        f"totals as {word}": f"{CSV}{word},,,,,{RECOVERED}\n"
        for word in ("Total", "Grand Total:", "Summe", "Итого", "合计", "Kokku", "")
    },
    "totals in a column of text": f"{CSV},Total,{WEIGHT},,,{RECOVERED}\n",
    "totals on top": f"{HEADER}\nTOTAL,,{WEIGHT},,,{RECOVERED}\n{BODY}",
    "totals, means, a note": f"{CSV}Total,,{WEIGHT},,,\nMean,,75.2,,0.5,0.6\n\nSource: EHR,,,,,\n",
    "subtotals": CSV.replace("\n1020,", "\nWard A total,,1400,,,11\n1020,"),
    "short totals": f"{CSV}Total,{RECOVERED}\n",
}


@pytest.mark.parametrize("form", SURROUNDED)
def test_the_table_is_found(form):
    assert read(SURROUNDED[form]).frame.equals(TABLE)


@pytest.mark.parametrize("separator", " \t,")
def test_row_names_of_r_get_a_column(separator):
    names, *rows = TABLE.write_csv(separator=separator, quote_style="non_numeric").splitlines()
    named = [f'"{at + 1}"{separator}{row}' for at, row in enumerate(rows)]
    table = read("\n".join([names, *named]))
    assert table.frame.drop("column_1").equals(TABLE)
    assert "row_names" in codes(table)


def test_r_writes_times_bare_and_escapes_its_quotes():
    table = read('"at" "note"\n2020-01-02 10:00:00 "a \\"b\\" c"\n2020-01-03 11:00:00 NA\n')
    assert table.frame["note"].to_list() == ['a "b" c', None]
    assert table.frame["at"].dt.hour().to_list() == [10, 11]


def test_a_row_of_sums_in_a_frame_is_dropped_and_reaches_the_result():
    result = evaluate(pl.concat([TABLE, TABLE.sum()]), plugin())
    assert result.logged.value == pytest.approx(RECOVERED / 40)
    assert "totals_skipped" in codes(result)


def ending(**cells):
    return pl.concat([TABLE, pl.DataFrame([cells])], how="diagonal_relaxed")


OPERATIONS = pl.Series("operation", ["Total", "Subtotal", "Partial", "Total"] * 10)
RESEMBLING = {
    "gastrectomies": TABLE.select(OPERATIONS, pl.all()),
    "gastrectomies with gaps": TABLE.select(
        OPERATIONS, pl.when(pl.col("id") < 1040).then(pl.col("weight", "chance")), "recovered"
    ),
    "the last ids": pl.DataFrame({"id": range(12), "op": ["Partial"] * 10 + ["Subtotal"] * 2}),
    "a hip with gaps among gastrectomies": pl.concat(
        [TABLE.select(OPERATIONS, "id", "weight"), pl.DataFrame({"operation": ["Total hip"]})],
        how="diagonal",
    ),
    "one knee": ending(id=1041, group="Total knee", arm="drug"),
    "a leukaemia": ending(group="ALL", arm="drug", recovered=1),
    "a patient with only an id": ending(id=1041),
    "an outlier": ending(
        id=1041, group="young", weight=WEIGHT, arm="drug", chance=0.5, recovered=1
    ),
    "final states": stays(10),
    "a final state of total": pl.DataFrame(
        {"a": 1, "b": 2, "c": 3, "block": ["total", "partial"] * 10 + ["total"]}
    ).with_columns(dose=pl.Series([*range(20), None]), reward=pl.Series([1] * 20 + [None])),
    "no aspirin, by halves": pl.DataFrame({"aspirin": list("YN" * 9), "p": 0.5, "q": 0.5}),
    "days as names": pl.DataFrame({"ward": ["a", "b", "c"] * 5, "2020-01-01": range(15)}),
    "one event": pl.DataFrame({"a": [0, 0, 0, 0, 1, 1], "b": ["x"] * 5 + [None]}),
    "columns named for their values": pl.DataFrame(
        {"drug": ["drug", "none"] * 9, "stent": ["stent", "none"] * 9, "y": range(18)}
    ),
    "years as names": pl.DataFrame({"ward": ["a", "b", "c"] * 5, "2019": range(15)}),
    "an odd first patient": pl.concat(
        [pl.DataFrame({"weight": ["lost"], "arm": ["drug"]}), TABLE[["weight", "arm"]]],
        how="vertical_relaxed",
    ),
    "one column of names": pl.DataFrame({"full name": ["An Li", "Bo Ek", "Cy Oz"]}),
}


@pytest.mark.parametrize("form", RESEMBLING)
def test_patients_who_resemble_totals_notes_or_headers_are_kept(form):
    table = RESEMBLING[form]
    assert read(table.write_csv()).frame.equals(table)


def test_every_row_one_cell_too_long_is_refused():
    with pytest.raises(InputError, match="not so lines 2, 3"):
        read("id,dose\n1,0,5\n2,1,5\n")
    with pytest.raises(InputError, match="not so lines 2, 3"):
        read("id;dose\n1001;5;drug\n1002;5;none\n")


@pytest.mark.parametrize(
    "text",
    [
        ruled(" | ", "-+-".join(DASHES)).replace("young      |", "young     +|", 1),
        ruled(" ", " ".join(DASHES)).replace("1020 ", "1020 out of line ", 1),
        SURROUNDED["R"].replace('"young"', "young one", 1),
        SURROUNDED["R"][:-8],
        CSV[:-8],
    ],
    ids=["wrapped", "shifted", "unquoted", "spaces cut short", "commas cut short"],
)
def test_a_line_that_does_not_fit_is_refused(text):
    with pytest.raises(InputError, match="but not so line"):
        read(text)


PATIENTS = [
    [f"MRN{7000 + at}", f"Name{'abc'[at % 3] * at}", f"2020-01-{at + 1:02}", "FM"[at % 2], at % 2]
    for at in range(20)
]


@pytest.mark.parametrize("places", [(0, 1, 2, 3, 4), (1, 3, 4), (0, 1), (1, 3), (1, 2)])
@pytest.mark.parametrize("separator", ", ")
def test_a_first_patient_is_never_a_header(places, separator):
    if separator == " " and len(places) == 2:
        separator = ";"
    text = "\n".join(separator.join(str(row[at]) for at in places) for row in PATIENTS)
    with pytest.raises(InputError, match=r"Line 1 looks like data.* `header_row`: to 0") as caught:
        read(text)
    assert not any(cell in str(caught.value) for cell in PATIENTS[0][:3])
    table = read(text, header_row=0)
    assert table.frame.columns == [f"column_{at + 1}" for at in range(len(places))]
    assert (table.frame.height, table.warnings) == (20, [])
    assert read(f"Report\n{text}", header_row=0).frame.equals(table.frame)


def test_a_repeated_name_matters_only_when_it_is_used():
    lines = CSV.splitlines()
    text = "\n".join([f"{lines[0]},Done,Done", *(f"{line},0,1" for line in lines[1:])])
    assert evaluate(read(text), plugin()).warnings == evaluate(TABLE, plugin()).warnings
    with pytest.raises(InputError, match=r"Several columns .* 'Done \(2\)'"):
        evaluate(read(text), plugin({"reward": "Done"}))
    assert evaluate(read(text), plugin({"reward": "Done (2)"})).logged.value == 1


def test_the_header_row_chooses_among_two():
    text = SURROUNDED["labels over names"]
    assert read(text, header_row=1).frame.columns[0] == "Patient no"
    assert read(text, header_row=1).frame.height == 40
    assert read(text, header_row=2).frame.equals(TABLE)
