"""Warfarin dosing when the mix of races shifts, on a table that you supply.

The table is that of the International Warfarin Pharmacogenetics Consortium (NEJM 2009, through
PharmGKB), or any with the columns race, best_dose and recommended_dose. Every patient's right
dose is known, so the logging is simulated and the truth can be computed.
"""

from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from rope_engine import read_table
from rope_engine._util.arrays import Floats

DOSES = np.array(["low", "medium", "high"])
_DOSE = "Therapeutic Dose of Warfarin"
_PREDICTORS = ("Age", "Height", "Weight", "Race", "Amiodarone", "CYP2C9 consensus", "VKORC1 -1639")

REQUEST: dict[str, Any] = {
    "kind": "bandit",
    "columns": {"action": "given_dose", "reward": "correct", "propensity": "propensity"},
    "policy": {"type": "column", "action": "recommended_dose"},
    "shift": {"type": "cvar", "features": ["race"], "delta": 0.8},
}


def _dose_class(weekly_mg: Floats) -> pl.Series:
    return pl.Series(DOSES[(weekly_mg >= 21).astype(int) + (weekly_mg > 49)])


def load(path: Path) -> pl.DataFrame:
    table = read_table(path).frame
    if "best_dose" in table.columns:
        return table.select("race", "best_dose", "recommended_dose")
    table = table.drop_nulls(_DOSE)
    predictors = table.select(name for name in table.columns if name.startswith(_PREDICTORS))
    design = predictors.to_dummies(pl.selectors.string()).fill_null(strategy="mean").to_numpy()
    dose, predicted = table[_DOSE].to_numpy(), np.empty(len(table))
    first_half = np.random.default_rng(0).random(len(table)) < 0.5
    for half in (first_half, ~first_half):  # a linear model of the root dose, from the other half
        predicted[half] = (
            design[half] @ np.linalg.lstsq(design[~half], dose[~half] ** 0.5)[0]
        ) ** 2
    return table.select(
        race="Race", best_dose=_dose_class(dose), recommended_dose=_dose_class(predicted)
    )


def sample(patients: pl.DataFrame, rng: np.random.Generator) -> pl.DataFrame:
    logged = patients.with_columns(given_dose=rng.choice(DOSES, len(patients)), propensity=1 / 3)
    return logged.with_columns(correct=pl.col("given_dose") == pl.col("best_dose"))


def true_value(patients: pl.DataFrame, dropped: float) -> float:
    """After dropping this share of the patients whose race is recorded."""
    recorded = (patients["race"].fill_null("Unknown") != "Unknown").to_numpy()
    right = (patients["recommended_dose"] == patients["best_dose"]).to_numpy()
    return float(np.average(right, weights=1 - dropped * recorded))
