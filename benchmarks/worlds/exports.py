"""The clinic's tables as they are exported: times to an event among other times, trials sorted by
arm, and copies. The sound ones tempt a false alarm, and the broken ones deserve a true one."""

from collections.abc import Callable
from datetime import date
from functools import cache, partial
from typing import Any

import numpy as np
import polars as pl
from scipy.special import expit, ndtr

from benchmarks.worlds import clinic
from benchmarks.worlds.clinic import ROWS, ask, export, patients, rates, stages, worst
from benchmarks.worlds.rows import ESTIMATED, NORMAL
from benchmarks.worlds.setting import Draw, Setting, always
from rope_engine._util.arrays import Floats

DAYS, SHAPE = 540, 1.3
SURVIVAL = {"event": "died", "at": DAYS}
Columns = Callable[[np.random.Generator, pl.DataFrame], dict[str, Any]]


def _scale(stage: Any, burden: Any, drug: Any) -> Floats:
    """Of a Weibull time to dialysis or death, in days."""
    return np.asarray(900 * np.exp(0.6 * clinic.LEVELS[stage] - 0.4 * burden + 0.25 * drug))


@cache
def _survival(drug: int = 1) -> float:
    return worst([np.exp(-((DAYS / _scale(at, NORMAL, drug)) ** SHAPE)).mean() for at in range(4)])


def followed(rng: np.random.Generator, n: int = ROWS, effect: int = 1) -> pl.DataFrame:
    stage, burden, drug = stages(rng, n), rng.normal(size=n), rng.integers(2, size=n)
    dies = np.ceil(_scale(stage, burden, effect * drug) * rng.weibull(SHAPE, n))
    leaves = rng.integers(200, 1800, n)
    columns = {"urea": np.exp(0.5 * burden), "drug": drug, "p": 0.5}
    return export(rng, stage, **columns, well=np.minimum(dies, leaves), died=dies <= leaves)


def _with(rng: np.random.Generator, columns: Columns, **fields: Any) -> Draw:
    table = followed(rng)
    return (
        table.with_columns(**columns(rng, table)).fill_nan(None),
        ask(survival=SURVIVAL, **fields),
        _survival(),
    )


def _relapse(rng: np.random.Generator, table: pl.DataFrame) -> dict[str, Any]:
    days, first = table["well"].to_numpy(), np.ceil(rng.exponential(700, len(table)))
    return {
        "days_to_relapse": np.where(first < days, first, np.nan),
        "relapse_free_days": np.minimum(first, days),
    }


def _care(rng: np.random.Generator, table: pl.DataFrame) -> dict[str, Any]:
    days, n = table["well"].to_numpy(), len(table)
    return {
        "length_of_stay": np.minimum(np.ceil(rng.lognormal(2.5, 0.8, n)), days),
        "days_on_drug": np.where(table["drug"], np.minimum(rng.integers(90, 365, n), days), np.nan),
        "last_visit_day": np.maximum(days - rng.integers(1, 90, n), 0),
        "visits": rng.poisson(days / 60),
        "age": rng.integers(30, 90, n),
    }


def _dates(rng: np.random.Generator, table: pl.DataFrame) -> dict[str, Any]:
    days, n = table["well"].to_numpy().astype(int), len(table)
    start = np.datetime64(date(2015, 1, 1)) + rng.integers(1500, size=n)
    return {
        "randomised_on": start,
        "born_on": start - rng.integers(30 * 365, 90 * 365, n),
        "last_known_on": start + days,
        "discharged_on": start + np.minimum(rng.integers(2, 40, n), days),
    }


def _readmissions(rng: np.random.Generator) -> Draw:
    """Each discharge is a fresh decision, and the next starts when the last one's time ends."""
    table = followed(rng)
    patient = np.append(0, np.cumsum(~table["died"].to_numpy() | (rng.random(ROWS) < 0.3))[:-1])
    table = table.with_columns(patient=patient).with_columns(
        discharge_day=pl.col("well").cum_sum().over("patient") - pl.col("well")
    )
    return table, ask({"cluster": "patient"}, survival=SURVIVAL), _survival()


def _periods(rng: np.random.Generator, lengths: bool) -> Draw:
    """A row for each half year. The time is the period's end, or else its length."""
    table = followed(rng, 1000).with_columns(begin=pl.int_ranges(0, pl.col("well").cast(int), 180))
    table, end = table.explode("begin"), pl.min_horizontal(pl.col("begin") + 180, "well")
    table = table.with_columns(died=pl.col("died") & (end == pl.col("well")), well=end)
    if not lengths:
        return table, ask(survival=SURVIVAL), _survival()
    truth = worst([np.exp(-((180 / _scale(at, NORMAL, 1)) ** SHAPE)).mean() for at in range(4)])
    table = table.with_columns(well=pl.col("well") - pl.col("begin"))
    return table, ask(survival=SURVIVAL | {"at": 180}), truth


def _late_entry(rng: np.random.Generator, as_dates: bool) -> Draw:
    table = followed(rng, 2500).with_columns(wait=np.ceil(rng.exponential(250, 2500)))
    table = table.filter(pl.col("wait") < pl.col("well"))
    if as_dates:
        diagnosed = np.datetime64(date(2015, 1, 1)) + rng.integers(1500, size=len(table))
        first_seen = diagnosed + table["wait"].to_numpy().astype(int)
        table = table.drop("wait").with_columns(diagnosed=diagnosed, first_seen=first_seen)
    return table, ask(survival=SURVIVAL), _survival()


def _transplant(rng: np.random.Generator) -> Draw:
    """It does nothing, and goes to those who live until an organ is found."""
    table, wait = followed(rng, effect=0).drop("p"), np.ceil(rng.exponential(300, ROWS))
    drug = (table["drug"].to_numpy() == 1) & (wait < table["well"].to_numpy())
    table = table.with_columns(drug=drug * 1, days_waited=wait * drug)
    return table, ask(ESTIMATED, survival=SURVIVAL), _survival(0)


def _censoring_flag(rng: np.random.Generator) -> Draw:
    table = followed(rng).with_columns(os_censored=~pl.col("died")).drop("died")
    return table, ask(survival=SURVIVAL | {"event": "os_censored"}), _survival()


def _causes(stage: Any, burden: Any, drug: Any) -> tuple[Floats, Floats]:
    """Each day's chance of dialysis, and of death before it."""
    dialysis = 0.002 * np.exp(-clinic.LEVELS[stage] + 0.5 * burden - 0.4 * drug)
    return dialysis, 0.001 * np.exp(0.7 * burden) + 0 * dialysis


@cache
def _incidence() -> float:
    causes = (_causes(stage, NORMAL, 1) for stage in range(4))
    risks = [np.mean(a / (a + b) * -np.expm1(-DAYS * (a + b))) for a, b in causes]
    return -worst(-np.array(risks))


def _competing(rng: np.random.Generator) -> Draw:
    stage, burden = stages(rng), rng.normal(size=ROWS)
    drug = (rng.random(ROWS) < expit(0.5 - 0.6 * burden)) * 1
    times = rng.exponential(1 / np.array([*_causes(stage, burden, drug), np.exp(0.4 * burden - 7)]))
    columns = {"urea": np.exp(0.5 * burden), "drug": drug, "well": np.ceil(times.min(axis=0))}
    table = export(rng, stage, **columns, status=np.array([1, 2, 0])[times.argmin(axis=0)])
    coding = {"event": "status", "event_values": [1], "competing_values": [2], "measure": "risk"}
    return table, ask(ESTIMATED, survival=SURVIVAL | coding, higher_is_better=False), _incidence()


def _sorted_trial(rng: np.random.Generator, **fields: Any) -> Draw:
    table = patients(rng).sort("drug", "well").with_columns(record=pl.int_range(ROWS) * 3 + 7)
    if fields:
        table = table.with_columns(egfr_change=rng.normal(table["well"] + 0.5 * table["drug"]))
    return table, ask(**fields), worst(rates())


def _two_arms_of_three(rng: np.random.Generator) -> Draw:
    table = patients(rng, 3000).with_columns(p=pl.col("p") * 0.75)
    third = pl.Series(rng.random(3000) < 0.25)
    table = table.with_columns(
        drug=pl.when(third).then(2).otherwise("drug"), p=pl.when(third).then(0.25).otherwise("p")
    )
    return table, ask(where={"drug": [0, 1]}), worst(rates())


def _coarse(rng: np.random.Generator, copies: int) -> Draw:
    """Only labels and whole numbers, with no id."""
    table = patients(rng, 12_000 // copies).select("stage", "sex", "drug", "p", "well", "systolic")
    table = table.with_columns(arm=pl.col("drug").replace_strict({0: "control", 1: "drug"}))
    if copies > 1:
        table = table.with_columns(weeks=rng.integers(30, size=len(table)))
        table = table[np.repeat(np.arange(len(table)), 1 + rng.poisson(copies - 1, len(table)))]
    else:
        table = table.with_columns(pl.col("systolic") // 10)
    return table, ask({"covariates": []}), worst(rates())


def _deferring(rng: np.random.Generator) -> Draw:
    """Clinicians never give the drug to the sickest, who are left to them."""
    stage, burden = stages(rng), rng.normal(size=ROWS)
    drug = (rng.random(ROWS) < 0.5 * (burden < 1)) * 1
    well = clinic.does_well(rng, stage, burden, drug)
    table = export(rng, stage, urea=np.exp(0.5 * burden), drug=drug, well=well)
    given = np.select([NORMAL < 0.6, NORMAL < 1], [1, 0.5], 0)
    on, off = (
        ndtr(clinic.LEVELS[:, None] + clinic.EFFECT * a - clinic.SLOPE * NORMAL) for a in (1, 0)
    )
    rules = [{"when": {"urea": {"min": np.exp(0.3)}}, "as_logged": True}, {"when": {}, "action": 1}]
    request = ask(ESTIMATED, policy={"type": "table", "rules": rules})
    return table, request, worst((given * on + (1 - given) * off).mean(axis=1))


def _doses(rng: np.random.Generator) -> Draw:
    """The sicker get more. Within a band, the dose is as they would have had it."""
    stage, burden = stages(rng), rng.normal(size=ROWS)
    dose = 10 * (rng.random(ROWS) < expit(0.6 * burden)) + 10 * rng.random(ROWS)
    well = clinic.does_well(rng, stage, burden, dose / 10)
    table = export(rng, stage, urea=np.exp(0.5 * burden), drug=dose, well=well)
    truth = np.mean([rates(each) for each in np.linspace(1.005, 1.995, 100)], axis=0)
    return table, ask(ESTIMATED, bins={"drug": [10]}, policy=always({"min": 10})), worst(truth)


_TIME_ZERO = ("time_zero",)
SETTINGS = [
    Setting(name, draw, 100, causes)
    for name, draw, causes in (
        ("survival, with days to relapse", partial(_with, columns=_relapse), ()),
        (
            "survival, with stay, drug days and visits",
            partial(_with, columns=_care, assignment="randomised"),
            (),
        ),
        ("survival, with four dates", partial(_with, columns=_dates), ()),
        ("survival, after each readmission", _readmissions, ()),
        ("risk of dialysis, where death competes", _competing, ()),
        ("a trial sorted by arm, then numbered", _sorted_trial, ()),
        ("the same, with a later outcome", partial(_sorted_trial, assignment="randomised"), ()),
        ("two arms of three", _two_arms_of_three, ()),
        ("12,000 rows of a few categories", partial(_coarse, copies=1), ()),
        ("the sickest left to their clinicians", _deferring, ()),
        ("a band of a dose", _doses, ()),
        ("a flag marks the censored", _censoring_flag, ("event_coding",)),
        ("a row for each period", partial(_periods, lengths=False), _TIME_ZERO),
        ("the same, with its length", partial(_periods, lengths=True), _TIME_ZERO),
        ("delayed entry", partial(_late_entry, as_dates=False), _TIME_ZERO),
        ("the same, in two dates", partial(_late_entry, as_dates=True), _TIME_ZERO),
        ("a transplant that only survivors reach", _transplant, _TIME_ZERO),
        ("ten copies of each row, with no id", partial(_coarse, copies=10), ("duplicate_rows",)),
    )
]
