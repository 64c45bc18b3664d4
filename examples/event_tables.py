"""A made-up hospital's four event tables, and the truth about them.

Two hours after admission, and every four hours from then, a clinician reads the latest lactate and
may order fluids. They move lactate's band, which sets the chances of dying and of going home.
An order takes some minutes to write, so a stay that ends first leaves none, as in a real export.
"""

from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np
import polars as pl

from examples import dual
from rope_engine._util.arrays import Floats, Ints

EXPORTED = datetime(2025, 3, 1, tzinfo=UTC)
HORIZON = 12
_HOURS, _FIRST_REVIEW, _STEP = 30 * 24, 2, 4  # the export covers thirty days

# Lactate's bands are under 2, 2 to 4, and from 4. A fourth stands for no result.
_EDGES, _UNREAD = np.array([0.5, 2, 4, 9]), 3
_START, _NO_FIRST_SAMPLE = np.array([0.3, 0.4, 0.3]), 0.1
_PRACTICE = np.array([0.2, 0.5, 0.7, 0.4])  # the chance of fluids, by the band that was read
_MOVES = np.array(
    [
        [[0.85, 0.12, 0.03], [0.15, 0.55, 0.30], [0.03, 0.12, 0.85]],  # without fluids
        [[0.80, 0.15, 0.05], [0.55, 0.38, 0.07], [0.25, 0.45, 0.30]],  # with them
    ]
)
_DIES, _LEAVES = np.array([0.003, 0.015, 0.12]), np.array([0.28, 0.10, 0.02])
_DRAWN, _TURNAROUND = (0.5, 2.5), (0.5, 1.5)  # hours into a step, and hours in the laboratory


class Tables(NamedTuple):
    admissions: pl.DataFrame  # stay, patient, age, admitted, discharged
    orders: pl.DataFrame  # stay, drug, ordered
    labs: pl.DataFrame  # stay, test, value, drawn, resulted
    deaths: pl.DataFrame  # stay, died


def simulate(n: int = 5000, seed: int = 0) -> Tables:
    rng = np.random.default_rng(seed)
    stay, admitted = np.arange(n), np.sort(rng.uniform(0, _HOURS, n))
    band = rng.choice(3, n, p=_START)
    early, died = rng.random(n) < 0.03, rng.random(n) < 0.4
    end = np.where(early, admitted + rng.uniform(0, _FIRST_REVIEW, n), np.inf)

    def lactates(who: Ints, drawn: Floats) -> pl.DataFrame:
        value = rng.uniform(_EDGES[band[who]], _EDGES[band[who] + 1])
        resulted = drawn + rng.uniform(*_TURNAROUND, len(who))
        columns = {"stay": who, "test": "lactate", "value": np.floor(10 * value) / 10}
        return pl.DataFrame(columns | {"drawn": drawn, "resulted": resulted}).filter(
            drawn < end[who]
        )

    sampled = rng.random(n) >= _NO_FIRST_SAMPLE
    labs = [lactates(stay[sampled], admitted[sampled] + rng.uniform(0, 0.5, sampled.sum()))]
    orders, read, review = [], np.where(sampled, band, _UNREAD), admitted + _FIRST_REVIEW
    while m := len(who := stay[np.isinf(end)]):
        treated = rng.random(m) < _PRACTICE[read[who]]
        bounds = _MOVES[1 * treated, band[who]].cumsum(axis=1)[:, :2]
        read[who] = band[who] = (rng.random((m, 1)) > bounds).sum(axis=1)
        luck, dies, leaves = rng.random(m), _DIES[band[who]], _LEAVES[band[who]]
        end[who] = np.where(luck < dies + leaves, review[who] + rng.uniform(0, _STEP, m), np.inf)
        died[who] = luck < dies
        ordered = review[who] + rng.uniform(0, 1 / 6, m)
        written = pl.DataFrame({"stay": who, "drug": "fluids", "ordered": ordered})
        orders.append(written.filter(treated & (ordered < end[who])))
        labs.append(lactates(who, review[who] + rng.uniform(*_DRAWN, m)))
        review += _STEP

    # Some who went home come back, half the export later.
    first, later = stay[: n // 2], stay[: n // 2] + n // 2
    back = ~died[first] & (end[first] < admitted[later]) & (rng.random(n // 2) < 0.4)
    patient = stay.copy()
    patient[later[back]] = first[back]
    people = {"stay": stay, "patient": patient, "age": rng.integers(16, 95, n)[patient]}
    return Tables(
        # The dead are discharged too, as most record systems have it.
        _export(pl.DataFrame(people | {"admitted": admitted, "discharged": end}), "admitted"),
        _export(pl.concat(orders), "ordered"),
        _export(pl.concat(labs), "drawn"),
        _export(pl.DataFrame({"stay": stay, "died": end}).filter(died), "died"),
    )


def _export(table: pl.DataFrame, recorded: str) -> pl.DataFrame:
    """Hours become times. What had not happened by the export is left out, or empty."""
    hours = pl.col("^(admitted|discharged|ordered|drawn|resulted|died)$")
    since = (hours * 3.6e9).cast(pl.Int64).cast(pl.Duration("us"))
    times = pl.when(hours <= _HOURS).then(since + (EXPORTED - timedelta(hours=_HOURS)))
    return table.with_columns(times).drop_nulls(recorded)


def _by_reading() -> tuple[Floats, Floats]:
    """The shares of the first readings, and the next band's chances by action and reading."""
    start = np.append(_START * (1 - _NO_FIRST_SAMPLE), _NO_FIRST_SAMPLE)
    return start, np.concatenate([_MOVES, (_START @ _MOVES)[:, None]], axis=1)


def risk_of_death(treated: bool) -> float:
    """In hospital within 48 hours, if the first decision is this one and practice follows."""
    start, moves = _by_reading()
    usual = _PRACTICE[:, None] * moves[1] + (1 - _PRACTICE[:, None]) * moves[0]
    risk = _DIES
    for _ in range(HORIZON - 1):
        risk = _DIES + (1 - _DIES - _LEAVES) * (usual[:3] @ risk)
    return float(start @ moves[int(treated)] @ risk)


def chance_of_home(delta: float = 1.0) -> float:
    """Within 48 hours, with fluids unless lactate is under 2, and a CVaR shift of its readings."""
    start, moves = _by_reading()
    moves = moves[[0, 1, 1, 1], np.arange(4)]
    # A stay that ends before its new result is back keeps the old one as its final state.
    stale = (np.mean(_DRAWN) + np.mean(_TURNAROUND)) / _STEP
    ends, goes_on = _DIES + _LEAVES, 1 - _DIES - _LEAVES

    def by_next_reading(on_ending: Floats, on_going_on: Floats) -> Floats:
        fresh = moves * ((1 - stale) * on_ending + on_going_on)
        return np.c_[fresh, np.zeros(4)] + np.diag(stale * moves @ on_ending)  # type: ignore[no-any-return]

    shares = by_next_reading(ends, goes_on)
    values: Floats = np.zeros(4)
    for _ in range(HORIZON):
        totals = by_next_reading(_LEAVES, goes_on * values[:3])
        values = dual.cvar(delta)(shares, totals / np.maximum(shares, 1e-300))
    return float(start @ values)
