"""Finds the first rule that matches each row, by a join wherever the rules allow one."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from itertools import product
from math import prod
from typing import Any, Protocol

import numpy as np

from rope_engine.arrays import Floats, Ints, combine
from rope_engine.errors import InputError
from rope_engine.spec.policy import Range, When
from rope_engine.tables.labels import Coded, code_bands, exact_key

# A rule that spells out to more exact combinations than this is tested on its own.
_MOST_COMBINATIONS = 64


class Rows(Protocol):
    n_rows: int

    def coded(self, name: str) -> Coded: ...

    def numbers(self, name: str, pointer: str) -> Floats: ...


def _hashable(conditions: Sequence[Any]) -> Sequence[Hashable]:
    if list not in set(map(type, conditions)):
        return conditions
    return [tuple(each) if isinstance(each, list) else each for each in conditions]


def check_spellings(labels: Sequence[Any], coded: Coded, name: str, pointer: str) -> None:
    """Refuse to merge labels that both the data and the request tell apart."""
    spelling: dict[Hashable, Hashable] = {}
    for label in labels if coded.variants else ():
        key, exact = coded.key_of(label), exact_key(label)
        if key in coded.variants and spelling.setdefault(key, exact) != exact:
            raise InputError(
                f"The request names labels of column '{name}' that differ only in case or "
                "spacing. Set `label_variants` to 'distinct' if they mean different things.",
                pointer,
            )


class _Column:
    """A column cut into atoms: sets of values that no condition tells apart."""

    def __init__(self, rows: Rows, name: str, conditions: set[Any], pointer: str) -> None:
        ranges = [each for each in conditions if isinstance(each, Range)]
        lists = {
            each: each if isinstance(each, tuple) else (each,)
            for each in conditions.difference(ranges)
        }
        self.atoms_of: dict[Hashable, Sequence[int]] = {}
        self.unseen: list[Any] = []
        found: dict[Any, int | None] = {}
        by_label: Ints = np.zeros(rows.n_rows, dtype=np.int64)
        if lists:
            coded = rows.coded(name)
            found = {label: coded.find(label) for labels in lists.values() for label in labels}
            check_spellings(list(found), coded, name, pointer)
            self.unseen = [
                each for each, code in found.items() if code is None and each is not None
            ]
            by_label = coded.codes
        if ranges:
            numbers = rows.numbers(name, pointer)
            cuts = sorted({edge for each in ranges for edge in (each.min, each.max)} - {None})  # type: ignore[type-var]
            self.atoms, first = combine([code_bands(numbers, cuts).codes, by_label])  # type: ignore[arg-type]
            self._place_ranges(ranges, numbers[first])
            atom_of = dict(zip(by_label[first].tolist(), range(len(first)), strict=True))
            found = {label: atom_of.get(code) for label, code in found.items()}
        else:
            self.atoms = by_label
        for condition, labels in lists.items():
            self.atoms_of[condition] = [
                atom for label in labels if (atom := found[label]) is not None
            ]
        self._sole = {each: at[0] if len(at) == 1 else -1 for each, at in self.atoms_of.items()}

    def sole_atoms(self, conditions: Sequence[Hashable]) -> Ints:
        """The atom that each condition allows, or -1 where it allows none or several."""
        return np.fromiter(map(self._sole.__getitem__, conditions), np.int64, len(conditions))

    def _place_ranges(self, ranges: list[Range], examples: Floats) -> None:
        """Atoms rise by band and no range cuts a band, so a range is a run of atoms."""
        rising = np.maximum.accumulate(examples[~np.isnan(examples)])
        for each in ranges:
            start = 0 if each.min is None else np.searchsorted(rising, each.min)
            stop = len(rising) if each.max is None else np.searchsorted(rising, each.max)
            self.atoms_of[each] = range(start, stop)


def first_match(
    whens: Sequence[When], rows: Rows, pointer: str, warn: Callable[[str, str], None]
) -> Ints:
    """For each row the index of the first rule that matches, or `len(whens)`."""
    # Rules that read the same columns are handled together, a column at a time.
    alike: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for index, when in enumerate(whens):
        alike[tuple(when)].append(index)
    stated = {}
    for names, rules in alike.items():
        group = [whens[at] for at in rules]
        stated[names] = [_hashable([when[name] for when in group]) for name in names]
    conditions: dict[str, set[Hashable]] = defaultdict(set)
    for names, by_column in stated.items():
        for name, each in zip(names, by_column, strict=True):
            conditions[name].update(each)
    columns = {name: _Column(rows, name, found, pointer) for name, found in conditions.items()}
    for name, column in columns.items():
        if column.unseen:
            examples = ", ".join(sorted(repr(label)[:50] for label in column.unseen)[:3])
            warn(
                "unmatched_rule_value",
                f"The rules at {pointer} name {len(column.unseen):,} value(s) that column "
                f"'{name}' never takes, such as {examples}. Check their spelling.",
            )
    if not columns:
        return np.zeros(rows.n_rows, dtype=np.int64)
    pattern, first = combine([column.atoms for column in columns.values()])
    atoms = {name: column.atoms[first] for name, column in columns.items()}
    match = np.full(len(first), len(whens))
    for names, rules in alike.items():
        if not names:
            np.minimum(match, rules[0], out=match)
            continue
        tests = [(columns[name], each) for name, each in zip(names, stated[names], strict=True)]
        _match_alike(match, rules, tests, [atoms[name] for name in names])
    return match[pattern]


def _match_alike(
    match: Ints,
    rules: list[int],
    tests: list[tuple[_Column, Sequence[Hashable]]],
    atoms: list[Ints],
) -> None:
    """Lowers each pattern's `match` to the first of `rules` that holds for its `atoms`."""
    sole = np.array([*(column.sole_atoms(each) for column, each in tests), rules])
    exact = (sole >= 0).all(axis=0)
    spelt_out: list[tuple[int, ...]] = []
    for at in np.flatnonzero(~exact).tolist():
        allowed = [column.atoms_of[each[at]] for column, each in tests]
        if prod(map(len, allowed)) <= _MOST_COMBINATIONS:
            spelt_out += product(*allowed, (rules[at],))
            continue
        open_patterns = np.flatnonzero(match > rules[at])
        for found, chosen in zip(atoms, allowed, strict=True):
            open_patterns = open_patterns[_among(found[open_patterns], chosen)]
        match[open_patterns] = rules[at]
    *wanted, rule = np.hstack([sole[:, exact], np.array(spelt_out, int).reshape(-1, len(sole)).T])
    ids, first = combine([np.concatenate(pair) for pair in zip(wanted, atoms, strict=True)])
    earliest = np.full(len(first), match.max())
    np.minimum.at(earliest, ids[: len(rule)], rule)
    np.minimum(match, earliest[ids[len(rule) :]], out=match)


def _among(atoms: Ints, chosen: Sequence[int]) -> Any:
    if isinstance(chosen, range):
        return (atoms >= chosen.start) & (atoms < chosen.stop)
    return np.isin(atoms, chosen)
