"""The shortcuts for long arrays, against plain answers, with parts small enough to need many."""

import numpy as np
import polars as pl
import pytest

from rope_engine import arrays
from rope_engine.privacy import Headcount
from rope_engine.tables.keys import exact_key
from rope_engine.tables.labels import code_labels, rank_cells
from rope_engine.tables.table import packed, unpacked


@pytest.fixture(autouse=True)
def small_parts(monkeypatch):
    monkeypatch.setattr(arrays, "_PART", 16)


@pytest.mark.parametrize("late", [[], [5], [9]])  # a key first met in the last row
def test_keys_are_numbered_in_order_with_their_first_rows(late):
    keys = np.array([*np.random.default_rng(0).integers(5, size=999), *late])
    _, first, ids = np.unique(keys, return_index=True, return_inverse=True)
    assert [each.tolist() for each in arrays.densify(keys)] == [ids.tolist(), first.tolist()]


@pytest.mark.parametrize("seed", range(5))
def test_a_patient_counts_once_in_a_group_and_once_in_a_pool(seed):
    rng = np.random.default_rng(seed)
    group, patient = rng.choice([0, 2, 3, 7], 200), rng.integers(60, size=200)
    heads, pool = Headcount(group, 10, patient), rng.random(10) < 0.4
    assert heads.counts.tolist() == [len(set(patient[group == each])) for each in range(10)]
    assert heads.in_any(pool) == len(set(patient[pool[group]]))


@pytest.mark.parametrize("bits", [8, 16, 32, 64])
@pytest.mark.parametrize("past", [0, 1])
@pytest.mark.parametrize("gap", [[], [None]])
def test_packed_whole_numbers_at_the_ends_of_a_type_keep_their_order(bits, past, gap):
    top = min(2 ** (bits - 1) - 1 + past, 2**63 - 1)
    cells = [top, -(2 ** (bits - 1)), 0, top, -1, *gap]
    column = packed(pl.Series(cells, dtype=pl.Int64))
    assert unpacked(column).to_list() == cells
    assert rank_cells(column)[0].tolist() == [3, 0, 2, 3, 1, 4][: len(cells)]
    coded = code_labels([column, packed(pl.Series([0, 1]))], exact_key)
    assert [coded.labels[code] for code in coded.codes] == [*cells, 0, 1]
