"""Reads the answers on a form. A fault is named in the form's own words."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from itertools import zip_longest
from math import isfinite
from typing import Any

from starlette.datastructures import FormData

from rope_engine.errors import InputError

_NUMBER = re.compile(r"[-+]?([0-9]{1,70}\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")


def without(form: FormData, *names: str) -> FormData:
    return FormData([each for each in form.multi_items() if each[0] not in names])


def changed(form: FormData, **answers: str) -> FormData:
    return FormData([*without(form, *answers).multi_items(), *answers.items()])


def parse_number(text: str, title: str) -> float:
    if not _NUMBER.fullmatch(text) or not isfinite(float(text)):
        raise InputError(f"{title}: write numbers with a decimal point, and a space between two.")
    return float(text)


def parse_percent(text: str, title: str) -> float:
    """In decimal arithmetic, so that 7% is 0.07 to the last digit."""
    parse_number(digits := text.removesuffix("%").strip(), title)
    return float(Decimal(digits) / 100)


def as_percent(number: float) -> str:
    return f"{(Decimal(repr(number)) * 100).normalize():f}%"


def _parse_end(text: str, title: str) -> float | str:
    if _NUMBER.fullmatch(text):
        return parse_number(text, title)
    try:
        if _DATE.match(text) and datetime.fromisoformat(text):
            return text
    except ValueError:
        pass
    raise InputError(f"{title}: a range ends at a number, as in 7.5, or a date, as in 2024-01-31.")


def parse_condition(values: str, low: str, high: str, title: str) -> Any:
    if bool(values) == bool(low or high):
        raise InputError(f"{title}: give either the values or a range, for each column chosen.")
    if values:
        labels = [each.strip() for each in values.split(";") if each.strip()]
        return labels[0] if len(labels) == 1 else labels
    return {end: _parse_end(text, title) for end, text in (("min", low), ("max", high)) if text}


class Answers:
    """`before` holds the answers that the form began with, where a job is being changed."""

    def __init__(
        self, form: FormData, columns: Sequence[str], before: FormData | None = None
    ) -> None:
        self._form, self.columns, self._before = form, columns, before or FormData()

    def was_asked(self, name: str) -> bool:
        """A program that posts an earlier release's form lacks the later questions."""
        return name in self._form

    def was_edited(self, *names: str) -> bool:
        """Of the answers that the form began with."""
        return any(self.text(e) != self._before[e] for e in names if e in self._before)

    def text(self, name: str, otherwise: str | None = None) -> str:
        """With `otherwise`, an empty answer is refused in those words."""
        answer = _unified(self._form.get(name, "")).strip()
        if otherwise and not answer:
            raise InputError(otherwise)
        return answer

    def ticked(self, name: str, otherwise: str | None = None) -> list[str]:
        """Those that were ticked before come first, in the order that they had."""
        chosen = dict.fromkeys(filter(str.strip, self._all(name)))
        if otherwise and not chosen:
            raise InputError(otherwise)
        earlier = [each for each in map(_unified, self._before.getlist(name)) if each in chosen]
        return list(dict.fromkeys([*earlier, *chosen]))

    def _all(self, name: str) -> list[str]:
        return list(map(_unified, self._form.getlist(name)))

    def rows(self, *names: str) -> Iterator[list[str]]:
        """Those of a small table of boxes in which anything was written."""
        for cells in zip_longest(*map(self._all, names), fillvalue=""):
            if any(row := [cell.strip() for cell in cells]):
                yield row

    def numbers_by_label(
        self,
        labels: str,
        numbers: str,
        title: str,
        parse: Callable[[str, str], float] = parse_number,
    ) -> dict[str, float]:
        """From a box beside each label. A label whose box is empty is left out."""
        found: dict[str, float] = {}
        for label, number in self.rows(labels, numbers):
            if number and (not label or label in found):
                raise InputError(f"{title}: each number needs a value of its own beside it.")
            if number:
                found[label] = parse(number, title)
        return found

    def number(self, name: str, title: str) -> float | None:
        return parse_number(self.text(name), title) if self.text(name) else None

    def needed_number(self, name: str, title: str) -> float:
        return parse_number(self.text(name, f"{title}: give a number."), title)

    def amount(self, name: str, title: str, is_rate: bool | None) -> float:
        """In the outcome's units. Of a rate, a bare 0.5 could be half, or half a point."""
        text = self.text(name, f"{title}: give a number.")
        if not text.endswith("%"):
            if (number := parse_number(text, title)) and is_rate:
                raise InputError(f"{title}: the outcome is a rate, so write it with a % sign.")
            return number
        if is_rate is False:
            raise InputError(f"{title}: the outcome is no rate, so give it in its own units.")
        share, earlier = parse_percent(text, title), str(self._before.get(name, ""))
        if not 0 <= share <= 1 and not (_NUMBER.fullmatch(earlier) and float(earlier) == share):
            raise InputError(f"{title}: a rate lies between 0% and 100%.")
        return share

    def bins(self) -> dict[str, list[float]]:
        return {
            name: [
                parse_number(each, f"Bands of {name}") for each in re.split(r"[,;]\s+|[;\s]+", cuts)
            ]
            for place, name in enumerate(self.columns)
            if (cuts := self.text(f"bins-{place}").strip(",; "))
        }

    def treatment(self, text: str) -> str | dict[str, float]:
        """Of a dose in bands, its band: a dose that was logged would otherwise stand for itself."""
        cuts = self.bins().get(self.text("action"))
        if not cuts or not _NUMBER.fullmatch(text):
            return text
        at = bisect_right(cuts, float(text))
        ends = {"min": cuts[:at][-1:], "max": cuts[at : at + 1]}
        return {end: cut for end, found in ends.items() for cut in found}


def _unified(answer: object) -> str:
    """A browser sends every line's end as CR LF."""
    return re.sub(r"\r\n?", "\n", str(answer))
