"""The clinic's rows as hospitals have them, and confounding that bends."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
import polars as pl
from scipy.special import expit, ndtr, ndtri

from benchmarks.worlds import clinic
from benchmarks.worlds.clinic import ROWS, ask, does_well, export, patients, rates, stages, worst
from benchmarks.worlds.setting import Draw, Setting, always
from rope_engine._util.arrays import Floats

NORMAL = ndtri((np.arange(4000) + 0.5) / 4000)  # the mean of f(NORMAL) is E f(N(0, 1))
ESTIMATED = {"propensity": None}


def _trial(rng: np.random.Generator) -> Draw:
    return patients(rng), ask(), worst(rates())


def _cohort(rng: np.random.Generator) -> Draw:
    return patients(rng, sway=0.8), ask(ESTIMATED), worst(rates())


def _women(rng: np.random.Generator) -> Draw:
    return (
        patients(rng, sway=0.8),
        ask(ESTIMATED, shift=None, where={"sex": "F"}),
        clinic.SHARES @ rates(),
    )


def visits(rng: np.random.Generator, cluster: str | None = "patient", **fields: Any) -> Draw:
    """Each of 400 patients keeps one arm and an unrecorded burden over up to nine visits."""
    who = np.repeat(np.arange(400), rng.integers(1, 10, 400))
    stage, burden, drug = (
        stages(rng, 400)[who],
        2 * rng.normal(size=400)[who],
        (np.arange(400) % 2)[who],
    )
    well = does_well(rng, stage, burden, drug)
    table = export(rng, stage, patient=rng.permutation(400)[who], drug=drug, p=0.5, well=well)
    truth = worst(rates(spread=2) - rates(0, spread=2) * ("gate" in fields))
    return table, ask({"covariates": [], "cluster": cluster}, **fields), truth


def practices(rng: np.random.Generator, k: int, cluster: str | None = "practice") -> Draw:
    """Practices of uneven size are randomised as wholes."""
    where = np.repeat(np.arange(k), rng.integers(30, 130, k))
    stage, own, drug = stages(rng, len(where)), rng.normal(size=len(where)), where % 2
    well = does_well(rng, stage, own + 0.5 * rng.normal(size=k)[where], drug)
    columns = {"practice": [f"P{each}" for each in where], "urea": np.exp(0.5 * own)}
    table = export(rng, stage, **columns, drug=drug, p=0.5, well=well)
    return table, ask({"cluster": cluster}), worst(rates(spread=np.hypot(1, 0.5)))


def _sampled(rng: np.random.Generator) -> Draw:
    """A chart review took all who did badly, half of the others at stage 3b, and a fifth else."""
    table = patients(rng, 4000, sway=0.8)
    weight = pl.when(pl.col("well") == 0).then(1).when(stage="3b").then(2).otherwise(5)
    table = table.with_columns(weight=weight).filter(pl.Series(rng.random(4000)) * weight < 1)
    return table, ask(ESTIMATED | {"sample_weight": "weight"}), worst(rates())


def with_gaps(rng: np.random.Generator, table: pl.DataFrame) -> pl.DataFrame:
    """The sicker are lost more often, above all on the drug."""
    odds = -1.5 + clinic.burden_of(table) * (0.5 + 0.7 * table["drug"].to_numpy())
    return table.with_columns(
        well=pl.when(pl.Series(rng.random(len(table)) > expit(odds))).then("well")
    )


def _gaps(rng: np.random.Generator) -> Draw:
    table = with_gaps(rng, patients(rng, sway=0.8))
    return table, ask(ESTIMATED, missing_outcomes="model"), worst(rates())


def _gaps_bounded(rng: np.random.Generator) -> Draw:
    """A fifth of those who did badly go unrecorded, so the bound is the truth."""
    table = patients(rng)
    kept = pl.Series(rng.random(ROWS) > 0.2) | (table["well"] == 1)
    return (
        table.with_columns(well=pl.when(kept).then("well")),
        ask(missing_outcomes="worst"),
        worst(rates()),
    )


def _survives(stage: Any, burden: Any, drug: Any, months: Any) -> Floats:
    """Early deaths follow the burden, and late ones the stage. The drug harms, then helps."""
    early = 0.12 * np.exp(0.8 * burden + 0.3 * drug) * -np.expm1(-months / 3)
    late = np.exp(-clinic.LEVELS[stage] - 0.5 * drug) * (months / 30) ** 2
    return np.exp(-early - late)  # type: ignore[no-any-return]


@cache
def _survival_truth(measure: str) -> float:
    months = np.arange(25) if measure == "survival" else np.arange(24)
    curves = [_survives(stage, NORMAL[:, None], 1, months).mean(axis=0) for stage in range(4)]
    return worst([each[-1] if measure == "survival" else each.sum() for each in curves])


def _follow_up(rng: np.random.Generator, measure: str, everything: bool = False) -> Draw:
    """In whole months. The sicker leave early, and a third of all at the visit of month 12."""
    n = ROWS
    who = np.arange(n) // 4 if everything else np.arange(n)
    stage, burden = stages(rng, n)[who], rng.normal(size=n)[who]
    drug = (rng.random(n) < expit(0.5 - 0.6 * burden)) * 1
    alive = _survives(stage[:, None], burden[:, None], drug[:, None], np.arange(40))
    luck = ndtr((rng.normal(size=n)[who] + rng.normal(size=n)) / np.sqrt(2))
    dies = (alive > luck[:, None]).sum(axis=1)
    leaves = np.ceil(rng.weibull(0.8, n) * 90 * np.exp(-0.6 * burden - 0.3 * drug))
    leaves = np.minimum(leaves, np.where(rng.random(n) < 1 / 3, 12, 36))
    columns = {"urea": np.exp(0.5 * burden), "drug": drug, "patient": who}
    table = export(rng, stage, **columns, well=np.minimum(dies, leaves), died=dies <= leaves)
    request = ask(ESTIMATED, survival={"event": "died", "at": 24, "measure": measure})
    if everything:
        weight = pl.when(pl.col("died")).then(1.0).otherwise(1.5)
        table = with_gaps(rng, table).with_columns(weight=weight)
        table = table.filter(pl.Series(rng.random(n)) * pl.col("weight") < 1)
        request["columns"] |= {"cluster": "patient", "sample_weight": "weight"}
        request["missing_outcomes"] = "model"
    return table, request, _survival_truth(measure)


_BENDS: dict[str, Callable[[Floats], Floats]] = {
    "straight": lambda x: 0.8 * x[:, 0] - 0.6 * x[:, 1],
    "J-shaped": lambda x: (
        np.minimum(np.exp(0.8 * x[:, 0]) + np.maximum(-x[:, 0] - 0.5, 0) * 2, 4) - 1.7
    ),
    "two-threshold": lambda x: 1.6 * ((x[:, 0] < -0.4) | (x[:, 1] > 1.1)) - 0.7,
    "ratio": lambda x: 1.5 * np.tanh(x[:, 0] / (0.4 + x[:, 1] ** 2)),
}


@cache
def _bent_truth(shape: str) -> float:
    burden = _BENDS[shape](np.random.default_rng(0).normal(size=(2_000_000, 2)))
    return worst(
        [ndtr(level + clinic.EFFECT - clinic.SLOPE * burden).mean() for level in clinic.LEVELS]
    )


def _bent(rng: np.random.Generator, shape: str, n: int) -> Draw:
    stage, labs = stages(rng, n), rng.normal(size=(n, 5))
    burden = _BENDS[shape](labs)
    drug = (rng.random(n) < expit(0.3 - 0.9 * burden)) * 1
    columns = {f"lab{at}": each for at, each in enumerate(labs.T)}
    table = export(rng, stage, **columns, drug=drug, well=does_well(rng, stage, burden, drug))
    return table, ask(ESTIMATED | {"covariates": list(columns)}), _bent_truth(shape)


def _whole_numbers(rng: np.random.Generator, effects: Floats, delta: float) -> Draw:
    """A feature in whole numbers, each with its own effect on a normal outcome."""
    number, drug = rng.integers(len(effects), size=ROWS), rng.integers(2, size=ROWS)
    table = pl.DataFrame(
        {"z": 20 + number, "drug": drug, "p": 0.5, "well": rng.normal(effects[number])}
    )
    request = ask({"covariates": []}, shift={"type": "cvar", "features": ["z"], "delta": delta})
    return table, request, worst(effects, np.full(len(effects), 1 / len(effects)), delta)


_YEARS, _SHUFFLED = np.arange(70), np.random.default_rng(0).permutation(100)
_NUMBERS = {
    "70 years, a slope, δ 0.5": (0.5 - _YEARS / 70, 0.5),
    "70 years, a cliff, δ 0.5": (-0.8 * (_YEARS >= 58), 0.5),
    "100 codes, half of them worse by 0.3, δ 0.5": (-0.3 * (_SHUFFLED < 50), 0.5),
    "100 codes, a fifth worse by 0.6, δ 0.2": (-0.6 * (_SHUFFLED < 20), 0.2),
}


def _hidden(rng: np.random.Generator, gamma: float, binary: bool) -> Draw:
    """The truth is the sharp bound. The continuous outcome is skewed, and spreads with burden."""
    table, chance = patients(rng, sway=0.8), expit(np.log(2) - 0.8 * NORMAL)
    means = clinic.LEVELS[:, None] + clinic.EFFECT - clinic.SLOPE * NORMAL
    if binary:
        means = ndtr(means)
        untreated = np.maximum(means / gamma, 1 - gamma * (1 - means))
    else:
        burden, stage = clinic.burden_of(table), np.searchsorted(clinic.STAGES, table["stage"])
        mean = (
            clinic.LEVELS[stage] + clinic.EFFECT * table["drug"].to_numpy() - clinic.SLOPE * burden
        )
        table = table.with_columns(well=mean + 2 * expit(burden) * (rng.exponential(size=ROWS) - 1))
        # The mean of an exponential's lowest 1/(1 + Γ), less its whole mean.
        shortfall = gamma * np.log(gamma / (1 + gamma))
        untreated = means + (1 - 1 / gamma) * 2 * expit(NORMAL) * shortfall
    truth = worst((chance * means + (1 - chance) * untreated).mean(axis=1))
    return table, ask(ESTIMATED, confounding={"gamma": gamma}), truth


def _hidden_versus(rng: np.random.Generator, gamma: float) -> Draw:
    chance = expit(np.log(2) - 0.8 * NORMAL)
    on, off = (
        ndtr(clinic.LEVELS[:, None] + clinic.EFFECT * a - clinic.SLOPE * NORMAL) for a in (1, 0)
    )
    least = chance * on + (1 - chance) * np.maximum(on / gamma, 1 - gamma * (1 - on))
    most = (1 - chance) * off + chance * np.minimum(off * gamma, 1 - (1 - off) / gamma)
    request = ask(ESTIMATED, confounding={"gamma": gamma}, gate={"versus": always(0)})
    return patients(rng, sway=0.8), request, worst((least - most).mean(axis=1))


SETTINGS = [
    Setting("clinic trial", _trial),
    Setting("clinic cohort", _cohort),
    Setting("cohort, `where`, no shift", _women),
    Setting("400 patients, repeat visits", visits),
    Setting("the same, `versus`", partial(visits, gate={"versus": always(0)})),
    *(Setting(f"{k} randomised practices", partial(practices, k=k)) for k in (12, 30)),
    Setting("sample weights of 1 to 5", _sampled),
    Setting("a quarter missing, `model`", _gaps),
    Setting("bad outcomes missing, `worst`", _gaps_bounded),
    Setting("survival, crossing hazards", partial(_follow_up, measure="survival")),
    Setting("restricted mean, the same", partial(_follow_up, measure="restricted_mean")),
    Setting(
        "survival, gaps, clusters and weights",
        partial(_follow_up, measure="survival", everything=True),
        200,
    ),
    *(
        Setting(f"{shape} confounding, {n:,} rows", partial(_bent, shape=shape, n=n), 200)
        for shape in _BENDS
        for n in (500, 2000)
    ),
    *(
        Setting(name, partial(_whole_numbers, effects=each[0], delta=each[1]))
        for name, each in _NUMBERS.items()
    ),
    Setting("hidden confounding, Γ 1.5, binary", partial(_hidden, gamma=1.5, binary=True), 200),
    Setting("hidden confounding, Γ 3, skewed", partial(_hidden, gamma=3, binary=False), 200),
    Setting("hidden confounding, Γ 1.5, `versus`", partial(_hidden_versus, gamma=1.5), 200),
]
