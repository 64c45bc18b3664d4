"""Warnings from reading a table, and from matching rules to it."""

from rope_engine.codes.code import Blocks, Code, Meaning

_NONE = "None, if that is right."
_HEADER_ROW = "Set the option `header_row` if that is wrong."
_AS_TEXT = "Export the ids as text, without opening the file in a spreadsheet."


class FileCode(Code):
    ENCODING_GUESSED = Meaning(raised="The text is not Unicode.", mend="Set the option `encoding`.")
    FILES_SKIPPED = Meaning(raised="An archive holds documents beside the table.", mend=_NONE)
    SHEETS_SKIPPED = Meaning(
        raised="A workbook has other sheets.", mend="Choose one with the option `sheet`."
    )
    HIDDEN_ROWS = Meaning(
        raised="A sheet has hidden or filtered rows, which were read.",
        mend="Delete them, or use `where`.",
    )
    WORKBOOK_UNCHECKED = Meaning(
        raised="In xls and xlsb, error cells and hidden rows cannot be seen.",
        mend="Save it as xlsx.",
    )
    CASE_WEIGHT = Meaning(
        title="The file's weight is not applied by itself",
        raised="An SPSS file was saved with WEIGHT BY, which is not applied.",
        mend="Name a sampling weight as `columns.sample_weight`. If it counts patients, export a "
        "row for each.",
        advice="If the weight counts patients, export a row for each patient.",
    )
    MORE_PAGES = Meaning(
        raised="A JSON answer links to a next page.", mend="Fetch and join every page."
    )
    SERIES_ALIGNED = Meaning(
        raised="Some pandas Series lack rows that others have.", mend="Check their index."
    )
    TITLE_ROWS_SKIPPED = Meaning(raised="There is text above the header.", mend=_HEADER_ROW)
    HEADER_ROWS = Meaning(raised="The header takes several rows.", mend=_HEADER_ROW)
    ROW_NAMES = Meaning(
        raised="Each row has a cell more than the header, as in R.",
        mend="Add the name that is missing.",
    )
    BLANK_ROWS_SKIPPED = Meaning(raised="Some rows are blank, or lines of dashes.", mend=_NONE)
    REPEATED_HEADER_SKIPPED = Meaning(raised="The header recurs among the rows.", mend=_NONE)
    FOOTER_SKIPPED = Meaning(raised="There are notes under the table.", mend=_NONE)
    TOTALS_SKIPPED = Meaning(raised="Some rows are totals, subtotals or means.", mend=_NONE)
    EMPTY_COLUMNS_SKIPPED = Meaning(raised="Some columns have no name and no values.", mend=_NONE)
    COLUMNS_NAMED = Meaning(
        raised="A column has no name.", mend="Call it `column_1` and so on, or name it."
    )


class ColumnCode(Code):
    REPEATED_NAME = Meaning(
        raised="Columns share a name.", mend="Call them `NAME (1)` and `NAME (2)`."
    )
    UNREADABLE_COLUMN = Meaning(
        raised="A column holds lists, records or bytes, or a frame's decimal mark is ambiguous. A "
        "request that uses it is refused.",
        mend="Flatten it, or set the option `decimal`.",
    )
    FORMULAS_WITHOUT_VALUES = Meaning(
        raised="A column's formulas were never calculated. A request that uses it is refused.",
        mend="Recalculate and save the workbook.",
    )
    ERROR_CELLS = Meaning(
        raised="Errors such as `#DIV/0!` were read as missing.", mend="Mend the formulas."
    )
    MISSING_VALUES = Meaning(
        raised="Placeholders such as `NA` were read as missing.",
        mend="List others in the option `missing`.",
    )
    NUMBER_FORMAT = Meaning(
        raised="Numbers have a decimal comma, or marks between thousands.",
        mend="Set the option `decimal`.",
    )
    BOUNDED_VALUES = Meaning(
        raised="Cells such as `>89` or `<0.6` were read at their limit.",
        mend="Use bins that end at the limit. Do not list such cells in `missing`.",
    )
    UNIT_REMOVED = Meaning(
        raised="Cells hold a unit or a percent sign beside the number.", mend=_NONE
    )
    MIXED_UNITS = Meaning(
        raised="Cells hold different units, so they are labels.", mend="Convert them to one."
    )
    PADDED_NUMBERS = Meaning(raised="Numbers such as `066` were taken for amounts.", mend=_NONE)
    NUMBER_SPELLINGS = Meaning(
        raised="One number is written in two ways, which stay apart as labels.",
        mend="Write them alike if they mean the same.",
    )
    TEXT_AMONG_NUMBERS = Meaning(
        raised="Some text makes a column of numbers one of labels.",
        mend="Mend those cells. If they mean that nothing was recorded, list them in `missing`.",
    )
    LABEL_VARIANTS = Meaning(
        raised="Labels differ only in case or spacing, and count as one.",
        mend="Set `label_variants` to `distinct` to keep them apart.",
    )
    DIGITS_LOST = Meaning(
        raised="A spreadsheet, or a short numeric type, has rounded long numbers.", mend=_AS_TEXT
    )
    IDS_MAY_HAVE_MERGED = Meaning(
        raised="Such rounded numbers are used as ids.", mend=_AS_TEXT, blocks=Blocks.ALWAYS
    )
    VALUE_LABELS_UNUSED = Meaning(
        raised="Only some of a column's codes have a value label, so the codes were kept.",
        mend="List any code for 'unknown' in the option `missing`.",
    )
    VALUE_CODES_USED = Meaning(
        raised="A column with value labels was needed as numbers.",
        mend="Check what its codes mean.",
    )
    DURATION_IN_SECONDS = Meaning(
        title="Durations were read in seconds",
        raised="A column holds durations, which are read as numbers of seconds.",
        mend="Give ranges, bins and `at` on that column in seconds, or export it in days.",
        advice="Give any time on that column in seconds, or export the column in days.",
    )
    DATE_ORDER = Meaning(
        raised="The order of day and month was inferred.", mend="Set the option `date_order`."
    )
    AMBIGUOUS_DATES = Meaning(
        raised="Day and month could be swapped, so the dates are labels.",
        mend="Set the option `date_order`.",
    )
    DATES_MAY_BE_SWAPPED = Meaning(
        raised="Days up to the 12th are in one style, and later ones in another.",
        mend="Check whether a spreadsheet took days for months.",
    )
    TWO_DIGIT_YEARS = Meaning(raised="The century was guessed.", mend="Write the years in full.")
    UNREADABLE_DATES = Meaning(
        raised="A few cells among dates were read as missing.", mend="Mend those cells."
    )
    DATES_KEPT_AS_TEXT = Meaning(
        raised="Many cells among dates cannot be read, or only some have a time zone.",
        mend="Write them all in one style.",
    )


class RuleCode(Code):
    REMARKS_SKIPPED = Meaning(raised="A policy file has a column of remarks.", mend=_NONE)
    UNMATCHED_RULE_VALUE = Meaning(
        raised="A rule names a value that its column never takes.",
        mend="Check the spelling and the encoding.",
    )
    RULE_MATCHES_NO_ROW = Meaning(
        raised="No row meets a rule, or earlier rules take all that do. Not for a last catch-all, "
        "nor for the cases of a long lookup table or the states of an MDP that the log lacks.",
        mend="Check its values and its place. In a policy file, write `*` for any value.",
    )
    MATCHED_BY_NUMBER = Meaning(
        raised="A rule's text matches a number that the column spells in another way.",
        mend="If they are codes, spell the rule as the column does.",
    )
    BETWEEN_RANGES = Meaning(
        raised="A value lies just past a range's end, as 79.5 does past `65-79`.",
        mend="Write `65-<80`.",
    )
