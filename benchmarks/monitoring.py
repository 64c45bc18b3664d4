"""False alarms and delays of monitoring: python -m benchmarks.monitoring [RUNS | speed].

A cohort of surgical patients, in which the fitter are treated more, approves treating everyone.
Twenty-four monthly batches follow. Every change starts with the seventh.
"""

import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from statistics import median
from typing import Any
from unittest.mock import patch

import numpy as np
import polars as pl
from scipy.optimize import brentq
from scipy.special import expit, rel_entr
from scipy.stats import chi2_contingency

from rope_engine import EvaluationResult, evaluate, evaluation, monitor
from rope_engine._util.arrays import Floats
from rope_engine.files.table import Table
from rope_engine.monitoring import judge, summarise
from rope_engine.monitoring.profile import profile_of
from rope_engine.result.monitoring import BatchFigures

LOOKS, CALM_LOOKS = 24, 6
URGENCY = np.array(["elective", "expedited", "urgent", "immediate"])
USUAL = np.array([0.45, 0.25, 0.2, 0.1])
CVAR_EDGE = np.array([0.2667, 1 / 3, 0.2667, 0.4 / 3])  # three groups at their limit for δ = 0.75
OUTSIDE = np.array([0.27, 0.21, 0.37, 0.15])
RADIUS, N_WARDS = 0.03, 24
CVAR = {"type": "cvar", "features": ["urgency"], "delta": 0.75}
SURVIVAL = {"event": "died", "at": 30}


def _kl_edge() -> Floats:
    def tilted(rate: float) -> Floats:
        weights: Floats = USUAL * np.exp(rate * np.arange(4))
        return weights / float(weights.sum())

    return tilted(brentq(lambda rate: rel_entr(tilted(rate), USUAL).sum() - RADIUS, 0, 5))


@dataclass(frozen=True)
class Change:
    shares: Floats = field(default_factory=lambda: USUAL)
    sicker: float = 0.0  # a covariate that the shift does not name, in standard deviations
    worse: float = 0.0  # the log odds of a bad outcome


@dataclass(frozen=True)
class Setting:
    fields: dict[str, Any] = field(default_factory=dict)
    columns: dict[str, Any] = field(default_factory=dict)
    edge: Floats = field(default_factory=lambda: CVAR_EDGE / CVAR_EDGE.sum())
    n_evidence: int = 4000
    n_batch: int = 400
    ward_effect: float = 0.0  # the wards' spread; the same wards come in every batch
    late: float = 0.0  # the share of good outcomes that a batch still lacks
    has_target: bool = False  # then the evidence's own patients are more often elective

    def request(self) -> dict[str, Any]:
        columns = {"action": "treated", "reward": "well", **self.columns}
        columns["covariates"] = ["lactate", "sodium", "diabetic"]
        policy = {"type": "table", "rules": [{"when": {}, "action": 1}]}
        return {"kind": "bandit", "columns": columns, "policy": policy, "shift": CVAR} | self.fields

    def patients(
        self, rng: np.random.Generator, n: int, change: Change, wards: Floats, *, logged: bool
    ) -> pl.DataFrame:
        weighted = "sample_weight" in self.columns
        sampled = np.array([0.25, 0.5, 1, 1]) if weighted else np.ones(4)
        ward, chances = rng.integers(N_WARDS, size=n), change.shares * sampled
        urgency = rng.choice(4, n, p=chances / chances.sum())
        severity, sodium = rng.normal(0.2 * urgency + change.sicker), rng.normal(size=n)
        diabetic = rng.random(n) < 0.2
        asked = ~diabetic if "policy" in self.fields else np.ones(n, dtype=bool)
        treated = rng.random(n) < expit(0.4 - 0.5 * severity) if logged else asked
        risk = -1.9 + 0.35 * urgency + 0.8 * severity + 0.25 * sodium**2 + 0.4 * diabetic
        risk += change.worse - 0.5 * treated + self.ward_effect * wards[ward]
        death = rng.exponential(30 / -np.log1p(-expit(risk)))
        loss = rng.exponential(150 * np.exp(-0.3 * (severity - change.sicker - 0.2 * urgency)))
        well = np.where(death > 30, 1.0, 0.0)
        well[(well == 1) & (rng.random(n) < (0 if logged else self.late))] = np.nan
        return pl.DataFrame(
            {
                "urgency": URGENCY[urgency],
                "score": urgency + rng.random(n),
                "sex": rng.choice(["F", "M"], n),
                "lactate": np.exp(0.5 + 0.4 * severity),
                "sodium": 139 + 4 * sodium,
                "diabetic": diabetic,
                "ward": ward,
                "stands_for": 1 / sampled[urgency],
                "treated": treated * 1,
                "well": pl.Series(well, nan_to_null=True),
                "days": np.ceil(np.minimum(death, loss)),
                "died": (death <= loss) * 1,
                "cost": np.exp(rng.normal(8 + 0.4 * risk, 0.8)),
                "bled": rng.binomial(1, expit(-4 + 0.5 * treated + change.worse), n),
            }
        )


_BOUNDS = [
    {"when": {"urgency": "urgent"}, "max": 0.27},
    {"when": {"urgency": "elective"}, "min": 0.35},
]
_GUARDRAILS = [
    {"name": "bleeding", "reward": "bled", "higher_is_better": False, "threshold": 0.1},
    {"name": "capacity", "share_of": 1, "threshold": 0.8},  # just what the rule asks for
]
_NOT_DIABETICS = [{"when": {"diabetic": True}, "action": 0}, {"when": {}, "action": 1}]
SETTINGS = {
    "cvar": Setting(),
    "kl": Setting(
        {"shift": {"type": "kl", "features": ["urgency"], "radius": RADIUS}}, edge=_kl_edge()
    ),
    "shares": Setting(
        {"shift": {"type": "shares", "bounds": _BOUNDS}},
        edge=np.array([0.35, 0.38 * 5 / 7, 0.27, 0.38 * 2 / 7]),
    ),
    "continuous feature": Setting({"shift": CVAR | {"features": ["score"]}}),
    "given": Setting({"shift": CVAR | {"given": ["sex"]}}),
    "where": Setting({"where": {"sex": "F"}}),
    "target": Setting(has_target=True),
    "clusters": Setting(columns={"cluster": "ward"}, ward_effect=0.4),
    "weights": Setting(columns={"sample_weight": "stands_for"}),
    "survival": Setting({"survival": SURVIVAL}, {"reward": "days"}),
    "skewed cost": Setting({"higher_is_better": False}, {"reward": "cost"}),
    "guardrails": Setting(
        {
            "gate": {"threshold": 0, "guardrails": _GUARDRAILS},
            "policy": {"type": "table", "rules": _NOT_DIABETICS},
        }
    ),
    "late outcomes": Setting(late=0.05),
    "small": Setting(n_evidence=600, n_batch=80),
}
CHANGES = {
    "outside_shift": Change(OUTSIDE),
    "unnamed_shift": Change(sicker=0.5),
    "outcomes_worse": Change(worse=0.5),
}


class Run:
    """One approval, with its first calm months, which every future shares."""

    def __init__(self, setting: Setting, seed: Sequence[int]) -> None:
        self._setting, self._rng = setting, np.random.default_rng(seed)
        self._wards = self._rng.normal(size=N_WARDS)
        own = Change(np.array([0.6, 0.2, 0.13, 0.07])) if setting.has_target else Change()
        self._reference = table = self._patients(setting.n_evidence, own, logged=True)
        target = None
        if setting.has_target:
            self._reference = target = self._patients(setting.n_evidence, Change())
        self._result: EvaluationResult = evaluate(table, setting.request(), target=target)
        self._wards = self._rng.normal(size=N_WARDS)  # it is deployed on other wards
        self._calm: list[BatchFigures] = []
        self._early = [self._look(self._calm, Change()) for _ in range(CALM_LOOKS)]

    def _patients(self, n: int, change: Change, *, logged: bool = False) -> pl.DataFrame:
        return self._setting.patients(self._rng, n, change, self._wards, logged=logged)

    def _look(self, earlier: list[BatchFigures], change: Change) -> tuple[Sequence[str], bool]:
        """The alarms, and whether a chi-squared test of this batch's mix fires at 5%."""
        batch = self._patients(self._setting.n_batch, change)
        # As a table that has been read, since reading would take most of the study's time.
        latest = summarise(self._result, Table(batch, known_sha256=self._rng.bytes(32).hex()))
        alarms = judge(self._result, earlier, latest).alarms
        earlier.append(latest)
        counts = [
            [(x["urgency"] == each).sum() for each in URGENCY] for x in (self._reference, batch)
        ]
        return alarms, bool(chi2_contingency(counts).pvalue < 0.05)

    def _future(self, change: Change) -> Iterator[tuple[Sequence[str], bool]]:
        earlier = list(self._calm)
        return (self._look(earlier, change) for _ in range(LOOKS - CALM_LOOKS))

    def false_alarms(self, change: Change) -> tuple[bool, bool]:
        alarms, drifts = zip(*self._early, *self._future(change), strict=True)
        return any(alarms), any(drifts)

    def delay(self, alarm: str) -> tuple[float, bool]:
        """The batches until that alarm, and whether another came first or with it."""
        raised: set[str] = set()
        for months, (alarms, _) in enumerate(self._future(CHANGES[alarm]), start=1):
            raised.update(alarms)
            if alarm in raised:
                return months, len(raised) > 1
        return np.inf, bool(raised)


@dataclass
class Tally:
    """Of one setting's runs."""

    calm: list[tuple[bool, bool]] = field(default_factory=list)
    edge: list[tuple[bool, bool]] = field(default_factory=list)
    delays: list[list[tuple[float, bool]]] = field(default_factory=list)

    def add(self, setting: Setting, seed: Sequence[int]) -> None:
        run = Run(setting, seed)
        self.calm.append(run.false_alarms(Change()))
        self.edge.append(run.false_alarms(Change(setting.edge)))
        self.delays.append([run.delay(alarm) for alarm in CHANGES])

    def cells(self) -> list[object]:
        (own, plain), (own_at_edge, plain_at_edge) = np.sum([self.calm, self.edge], axis=1)
        months, others = np.array(self.delays).T
        delays = [f"{median(each):g} ({(each <= 6).sum()})" for each in months]
        return [own, own_at_edge, plain, plain_at_edge, *delays, int(others.sum())]


def speed(n: int = 1_000_000) -> Iterator[str]:
    """In processor time."""
    setting, rng, spent = SETTINGS["cvar"], np.random.default_rng(0), []

    def timed(*arguments: Any) -> Any:
        started, profile = time.process_time(), profile_of(*arguments)
        spent.append(time.process_time() - started)
        return profile

    for size in (2000, 4000, 50_000, n):  # the first only warms up
        table, batch = (
            setting.patients(rng, size, Change(), np.zeros(N_WARDS), logged=x)
            for x in (True, False)
        )
        with patch.object(evaluation, "profile_of", timed):
            started, result = time.process_time(), evaluate(table, setting.request())
        evaluated = time.process_time()
        monitor(result, [batch])
        whole, check = evaluated - started, time.process_time() - evaluated
        if size > 2000:
            yield f"| {size:,} | {whole:.2f} s | {spent[-1] / whole:.1%} | {check:.3f} s |"


def main(argument: str = "16") -> None:
    if argument == "speed":
        print("| rows | evaluation | of which the profile | check |", *speed(), sep="\n")
        return
    tallies = {name: Tally() for name in SETTINGS}
    for seed in range(int(argument)):  # the table so far follows each round
        for place, (name, tally) in enumerate(tallies.items()):
            tally.add(SETTINGS[name], [seed, place])
        print(f"\n{seed + 1} runs, {time.process_time():.0f} s of processor time")
        print("| setting | calm | edge | plain: calm | edge |", " | ".join(CHANGES), "| other |")
        for name, tally in tallies.items():
            print(f"| {name} | {' | '.join(map(str, tally.cells()))} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
