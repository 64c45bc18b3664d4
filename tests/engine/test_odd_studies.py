"""Odd columns and options give a finite, ordered result and a report, or an InputError."""

import os
from contextlib import suppress
from datetime import date, timedelta

import numpy as np
import pytest

from rope_engine import InputError, evaluate, scan_shift
from service.web.report import standalone_report


def odd_study(rng):
    def pick(*options):
        return options[rng.integers(len(options))]

    n = pick(2, 7, 40, 130, 400)

    def column(*, gaps=True):
        cells = pick(
            rng.integers(2, size=n) == 1,
            rng.integers(pick(1, 3, 60), size=n),
            rng.normal(size=n) * pick(1, 1e-9, 1e15),
            rng.standard_cauchy(n).round(1),
            np.where(rng.random(n) < 0.9, 0, rng.random(n)),
            *[
                rng.choice(["a", "B", "1", "né"], n),
                np.array([date(2024, 1, 1) + timedelta(d) for d in range(n)]),
            ]
            * gaps,
        ).tolist()
        missing = pick(0, 0, 0.2, 1) * gaps
        return [None if rng.random() < missing else cell for cell in cells]

    table = {name: column() for name in "uvw"} | {"y": column(gaps=False)}
    table |= {"a": rng.choice(3, n, p=[0.7, 0.29, 0.01]), "p": rng.uniform(pick(1e-6, 0.3), 1, n)}
    table |= {
        "e": np.arange(n) // pick(1, 4),
        "t": np.arange(n),
        "done": np.arange(n) % 4 == pick(3, 9),
    }
    table["site"] = rng.integers(2, size=n)
    features = pick(["u"], ["u", "v"])
    shift = pick(
        {"type": "cvar", "features": features, "delta": pick(1, 0.999999, 0.5, 1e-9)},
        {"type": "kl", "features": features, "radius": pick(0, 1e-14, 0.3, 1e4)},
        {
            "type": "shares",
            "bounds": [{"when": {"u": pick(0, None, {"min": 0})}, "max": pick(0, 0.7)}],
        },
    )
    policies = [{"type": "logged"}, {"type": "column", "action": "a"}]
    policies += [{"type": "table", "rules": [{"when": {}, "action": pick(0, 1)}]}]
    request = {"policy": pick(*policies), "shift": shift, "higher_is_better": pick(True, False)}
    request |= {"gate": pick(None, {"threshold": 0}, {"threshold": 0, "versus": pick(*policies)})}
    request |= {"bins": pick({}, {}, {"u": [0, 1]})}
    columns = {"action": "a", "reward": "y"}
    if rng.random() < 0.6:
        columns |= {"covariates": ["w"], "propensity": pick("p", None), "site": pick("site", None)}
        estimator = {"type": pick("plugin", "doubly_robust", "doubly_robust", "smoothed")}
        return table, request | {"kind": "bandit", "columns": columns, "estimator": estimator}
    columns |= {"state": features, "episode": "e", "step": "t", "terminal": "done"}
    columns |= {"weight": pick(None, "p"), "next_state": pick(None, ["v", "w"][: len(features)])}
    request |= pick({"discount": 0}, {"discount": 0.99}, {"discount": 1, "horizon": pick(1, 5)})
    return table, request | {"kind": "mdp", "columns": columns, "unseen": pick("worst", 0)}


def test_odd_studies():
    n_studies, answered, scanned = int(os.environ.get("ROPE_FUZZ_EXAMPLES", 25)), 0, 0
    with_enough_rows = 0
    for seed in range(n_studies):
        print("seed", seed)
        table, request = odd_study(np.random.default_rng(seed))
        with suppress(InputError):
            scan = scan_shift(table, {"site": "site", "features": ["u", "v"]})
            tests = [each for site in scan.comparisons for each in site.features]
            assert {each.name for each in tests} == {"u", "v"}
            assert all(0 <= each.marginal_p <= 1 and 0 <= each.conditional_p <= 1 for each in tests)
            assert scan.provenance.dataset_sha256 in standalone_report(scan)
            scanned += 1
        with_enough_rows += min(np.bincount(table["site"], minlength=2)) >= 30
        with suppress(InputError):
            result = evaluate(table, request)
            for each in (result.robust, result.nominal, result.logged, *result.curve):
                assert each.lower is None or each.lower <= each.value <= each.upper
            assert sum(group.share for group in result.worst_case.groups) == pytest.approx(1)
            assert result.provenance.dataset_sha256 in standalone_report(result)
            answered += 1
    assert answered > n_studies / 2
    assert scanned > with_enough_rows / 2 > 0
