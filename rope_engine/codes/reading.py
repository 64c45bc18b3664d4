"""Warnings from reading a table, and from matching rules to it."""

from rope_engine.codes.code import ALWAYS, Code

_NONE = "None, if that is right."
_HEADER_ROW = "Set the option `header_row` if that is wrong."
_AS_TEXT = "Export the ids as text, without opening the file in a spreadsheet."

_FILE = {
    "encoding_guessed": Code("The text is not Unicode.", "Set the option `encoding`."),
    "files_skipped": Code("An archive holds documents beside the table.", _NONE),
    "sheets_skipped": Code("A workbook has other sheets.", "Choose one with the option `sheet`."),
    "hidden_rows": Code(
        "A sheet has hidden or filtered rows, which were read.", "Delete them, or use `where`."
    ),
    "workbook_unchecked": Code(
        "In xls, xlsb and ods, error cells and hidden rows cannot be seen.", "Save it as xlsx."
    ),
    "more_pages": Code("A JSON answer links to a next page.", "Fetch and join every page."),
    "series_aligned": Code("Some pandas Series lack rows that others have.", "Check their index."),
    "title_rows_skipped": Code("There is text above the header.", _HEADER_ROW),
    "header_rows": Code("The header takes several rows.", _HEADER_ROW),
    "row_names": Code(
        "Each row has a cell more than the header, as in R.", "Add the name that is missing."
    ),
    "blank_rows_skipped": Code("Some rows are blank, or lines of dashes.", _NONE),
    "repeated_header_skipped": Code("The header recurs among the rows.", _NONE),
    "footer_skipped": Code("There are notes under the table.", _NONE),
    "totals_skipped": Code("Some rows are totals, subtotals or means.", _NONE),
    "empty_columns_skipped": Code("Some columns have no name and no values.", _NONE),
    "columns_named": Code("A column has no name.", "Call it `column_1` and so on, or name it."),
}
_COLUMN = {
    "repeated_name": Code("Columns share a name.", "Call them `NAME (1)` and `NAME (2)`."),
    "unreadable_column": Code(
        "A column holds lists, records or bytes, or a frame's decimal mark is ambiguous. A request "
        "that uses it is refused.",
        "Flatten it, or set the option `decimal`.",
    ),
    "formulas_without_values": Code(
        "A column's formulas were never calculated. A request that uses it is refused.",
        "Recalculate and save the workbook.",
    ),
    "error_cells": Code("Errors such as `#DIV/0!` were read as missing.", "Mend the formulas."),
    "missing_values": Code(
        "Placeholders such as `NA` were read as missing.", "List others in the option `missing`."
    ),
    "number_format": Code(
        "Numbers have a decimal comma, or marks between thousands.", "Set the option `decimal`."
    ),
    "bounded_values": Code(
        "Cells such as `>89` or `<0.6` were read at their limit.",
        "Use bins that end at the limit. Do not list such cells in `missing`.",
    ),
    "unit_removed": Code("Cells hold a unit or a percent sign beside the number.", _NONE),
    "mixed_units": Code("Cells hold different units, so they are labels.", "Convert them to one."),
    "padded_numbers": Code("Numbers such as `066` were taken for amounts.", _NONE),
    "number_spellings": Code(
        "One number is written in two ways, which stay apart as labels.",
        "Write them alike if they mean the same.",
    ),
    "text_among_numbers": Code(
        "Some text makes a column of numbers one of labels.",
        "Mend those cells. If they mean that nothing was recorded, list them in `missing`.",
    ),
    "label_variants": Code(
        "Labels differ only in case or spacing, and count as one.",
        "Set `label_variants` to `distinct` to keep them apart.",
    ),
    "digits_lost": Code("A spreadsheet has rounded long numbers.", _AS_TEXT),
    "ids_may_have_merged": Code("Such rounded numbers are used as ids.", _AS_TEXT, ALWAYS),
    "value_labels_unused": Code(
        "Only some of a column's codes have a value label, so the codes were kept.",
        "List any code for 'unknown' in the option `missing`.",
    ),
    "value_codes_used": Code(
        "A column with value labels was needed as numbers.", "Check what its codes mean."
    ),
    "date_order": Code("The order of day and month was inferred.", "Set the option `date_order`."),
    "ambiguous_dates": Code(
        "Day and month could be swapped, so the dates are labels.", "Set the option `date_order`."
    ),
    "dates_may_be_swapped": Code(
        "Days up to the 12th are in one style, and later ones in another.",
        "Check whether a spreadsheet took days for months.",
    ),
    "two_digit_years": Code("The century was guessed.", "Write the years in full."),
    "unreadable_dates": Code("A few cells among dates were read as missing.", "Mend those cells."),
    "dates_kept_as_text": Code(
        "Many cells among dates cannot be read, or only some have a time zone.",
        "Write them all in one style.",
    ),
}
_RULES = {
    "remarks_skipped": Code("A policy file has a column of remarks.", _NONE),
    "unmatched_rule_value": Code(
        "A rule names a value that its column never takes.", "Check the spelling and the encoding."
    ),
    "rule_matches_no_row": Code(
        "No row meets a rule, or earlier rules take all that do. Not for a last catch-all, nor for "
        "the cases of a long lookup table or the states of an MDP that the log lacks.",
        "Check its values and its place. In a policy file, write `*` for any value.",
    ),
    "matched_by_number": Code(
        "A rule's text matches a number that the column spells in another way.",
        "If they are codes, spell the rule as the column does.",
    ),
    "between_ranges": Code(
        "A value lies just past a range's end, as 79.5 does past `65-79`.", "Write `65-<80`."
    ),
}
CODES: dict[str, Code] = _FILE | _COLUMN | _RULES
