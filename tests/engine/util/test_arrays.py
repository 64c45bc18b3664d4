"""The shortcuts for long arrays, against plain answers, with parts small enough to need many."""

import io

import numpy as np
import polars as pl
import pytest

from rope_engine._util import arrays
from rope_engine.data.labels import code_labels, rank_cells
from rope_engine.data.privacy import Headcount
from rope_engine.files import storage
from rope_engine.files.table import Table, packed, unpacked
from rope_engine.files.values.keys import exact_key


@pytest.fixture(autouse=True)
def small_parts(monkeypatch):
    monkeypatch.setattr(arrays, "_PART", 16)


@pytest.mark.parametrize("late", [[], [5], [9]])  # a key first met in the last row
def test_keys_are_numbered_in_order_with_their_first_rows(late):
    keys = np.array([*np.random.default_rng(0).integers(5, size=999), *late])
    _, first, ids = np.unique(keys, return_index=True, return_inverse=True)
    assert [each.tolist() for each in arrays.densify(keys)] == [ids.tolist(), first.tolist()]


@pytest.mark.parametrize("top", [1, 100, 2**31 - 1, 2**53 - 1, 2**53, 2**62])
@pytest.mark.parametrize("n", [0, 1, 1001])
def test_sorting_keeps_ties_in_their_order(top, n):
    keys = np.random.default_rng(0).choice([0, top // 3, top], n).astype(np.min_scalar_type(~top))
    for each in (keys, np.sort(keys)):
        in_order, order = arrays.sort_with_order(each)
        assert order.tolist() == sorted(range(n), key=each.tolist().__getitem__)
        assert in_order.tolist() == sorted(each.tolist())


@pytest.mark.parametrize(
    "tops", [(3, 5), (180, 181), (2**16, 2**15), (2**45, 2**20), (2**20,) * 9, (0, 2**15 - 1)]
)
def test_combined_keys_follow_their_codes_order_and_end_with_the_last(tops):
    rng = np.random.default_rng(0)
    codes = [rng.choice([0, top // 2, top], 300) for top in tops]
    keys, expected = arrays.combined_keys(codes), np.unique(codes, axis=1, return_inverse=True)[1]
    assert np.unique(keys, return_inverse=True)[1].tolist() == expected.ravel().tolist()
    assert (keys % (tops[-1] + 1) == codes[-1]).all()


@pytest.mark.parametrize("size", [0, 12])
def test_long_sums_by_id_match_numpys(size):
    rng = np.random.default_rng(0)
    ids, values = rng.integers(9, size=1001, dtype=np.int32), rng.normal(size=1001)
    for each in (None, values, values > 0):
        assert arrays.sum_by(ids, each, size).tolist() == np.bincount(ids, each, size).tolist()


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("in_order", [False, True])
@pytest.mark.parametrize("n_patients", [3, 60])  # three have more rows each than a part
def test_a_patient_counts_once_in_a_group_and_once_in_a_pool(seed, in_order, n_patients):
    rng = np.random.default_rng(seed)
    group, patient = rng.choice([0, 2, 3, 7], 200), rng.integers(n_patients, size=200)
    patient = np.sort(patient) if in_order else patient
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


def test_a_table_loaded_in_slices_is_the_one_that_was_stored(monkeypatch):
    monkeypatch.setattr(storage, "_ROWS_AT_ONCE", 4)
    cells = {
        "small": [-128, 127] * 7,
        "*": [0] * 4 + [128] * 4 + [-(2**31) - 1] * 4 + [2**63 - 1, 1],  # wider in each slice
        "narrowing": [2**40] + [0] * 13,
        "real": [0.0] * 13 + [0.1],
        "gap": [1] * 13 + [None],
        "text": ["a", "b"] * 7,
    }
    table, file = Table(pl.DataFrame(cells)), io.BytesIO()
    storage.write_table(table, file)
    frame = storage.load_table(file, table.summary(), cells).frame
    assert frame.to_dict(as_series=False) == cells
    assert dict(frame.schema) == {each.name: packed(each).dtype for each in table.frame}
