"""Every bandit option at once, on odd tables: a finite, ordered result or an InputError."""

import os
from contextlib import suppress

import numpy as np
import pytest

from rope_engine import InputError, compare, evaluate
from tests.engine.test_odd_studies import odd_study


def odd_bandit(rng):
    def pick(*options):
        return options[rng.integers(len(options))]

    while (study := odd_study(rng))[1]["kind"] != "bandit":
        pass
    (table, request), n = study, len(study[0]["a"])
    request["estimator"] = {"type": pick("plugin", *["doubly_robust"] * 5)}
    table["site"] = rng.integers(pick(2, 4, n), size=n)
    table |= {"k": rng.integers(pick(1, 3, 30, n), size=n), "died": rng.random(n) < pick(0, 0.5, 1)}
    table["s"] = rng.integers(pick(0, 1), 4, size=n) * pick(1, 1e-9, rng.lognormal(0, 4, n))
    request["columns"] |= {
        "cluster": pick(None, "k", "site"),
        "sample_weight": pick(None, None, "s"),
    }
    if pick(False, False, True):
        table["y"] = pick(rng.exponential(size=n), rng.integers(3, size=n))
        request["survival"] = {
            "event": "died",
            "at": pick(0.01, 1, 2),
            "measure": pick("survival", "restricted_mean"),
        }
    if (treatment := pick("refuse", "model", "worst")) != "refuse":
        lost = pick(0, 0.3, 0.9)
        table["y"] = [
            None if rng.random() < lost else each for each in np.array(table["y"]).tolist()
        ]
    request |= {"missing_outcomes": treatment, "where": pick(None, None, {"t": {"min": 5}})}
    request["confounding"] = pick(None, None, {"gamma": pick(1, 2, 1000)})
    if request["shift"]["type"] != "shares":
        request["shift"] = pick(None, request["shift"], request["shift"] | {"given": ["done"]})
    if request["columns"]["site"] is None and pick(False, False, True):
        rows = rng.integers(n, size=pick(11, 60))
        request["target"] = {
            "columns": {
                name: [np.array(table[name]).tolist()[at] for at in rows]
                for name in ("u", "v", "w", "a", "done")
            }
        }
    elif request["gate"] and request["columns"]["site"]:
        request["gate"]["scope"] = pick("data", "new_site")
    return table, request


def with_guardrails(rng):
    """And with a rule that defers, and with competing events."""

    def pick(*options):
        return options[rng.integers(len(options))]

    while True:
        table, request = odd_bandit(rng)
        if (n := len(table["a"])) >= 60 and (request["shift"] or {}).get("type") != "shares":
            break
    table |= {
        "harm": pick(rng.random(n) < 0.2, np.zeros(n), rng.normal(size=n)),
        "end": rng.integers(3, size=n),
        "time": rng.exponential(size=n),
    }
    ending = {"event": "end", "event_values": [1], "competing_values": [2], "measure": "risk"}
    outcomes = [{}, {"share_of": 1}, {"reward": "harm", "higher_is_better": False}]
    outcomes += [{"reward": "time", "higher_is_better": False, "survival": ending | {"at": 1}}]
    subgroups = [
        {},
        {"by": "done"},
        {"where": {"done": False}},
        {"by": "site", "require": "no_failure"},
    ]
    guardrails = [
        {"name": name, "threshold": 0.5} | pick(*outcomes) | pick(*subgroups) for name in "ab"
    ]
    request["gate"] = (request["gate"] or {"threshold": 0}) | {"guardrails": guardrails}
    rules = [{"when": {"done": True}, "action": 1}, {"when": {}, "as_logged": True}]
    request["policy"] = pick(request["policy"], {"type": "table", "rules": rules})
    request["assignment"] = pick(None, "observed")
    return table, request


def test_odd_guardrails():
    n_studies, answered = int(os.environ.get("ROPE_FUZZ_EXAMPLES", 20)), 0
    for seed in range(n_studies):
        print("seed", seed)
        table, request = with_guardrails(np.random.default_rng([1, seed]))
        with suppress(InputError):
            result = evaluate(table, request)
            for each in result.verdict.guardrails:
                assert each.n >= 11
                assert each.estimate.lower is not None or each.outcome != "pass"
            assert result.verdict.guardrails[0].name in result.summary() + result.to_html()
            answered += 1
    assert answered > n_studies / 6


def test_odd_bandits():
    n_studies, answered = int(os.environ.get("ROPE_FUZZ_EXAMPLES", 40)), 0
    for seed in range(n_studies):
        print("seed", seed)
        with suppress(InputError):
            check(seed)
            answered += 1
    assert answered > n_studies / 3


def check(seed):
    table, request = odd_bandit(np.random.default_rng(seed))
    if seed % 4 == 0:
        request["policies"] = {"one": request.pop("policy"), "now": {"type": "logged"}}
        result = compare(table, request)
        estimates = [e for each in result.policies for e in (each.robust, each.behind_best)]
    else:
        result = evaluate(table, request)
        groups = result.worst_case.groups
        estimates = [result.robust, result.nominal, result.logged, *result.curve, *groups]
        assert sum(group.share for group in groups) == pytest.approx(1)
        assert len(groups) == 1 or min(group.n for group in groups) >= 11
    for each in estimates:
        assert each.lower is None or each.lower <= each.value <= each.upper
