"""False alarms and power of the shift scan and the site check: python -m benchmarks.scans."""

import numpy as np

from rope_engine import evaluate, scan_shift
from rope_engine._util.arrays import Floats

_FEATURES, _MOVED, _ROWS = 10, 4, 2000


def correlated(
    rng: np.random.Generator, n: int, size: float, correlation: float = 0.5
) -> dict[str, Floats]:
    """One feature moves by `size` conditional standard deviations, and the others follow it."""
    at = np.arange(_FEATURES)
    covariance = correlation ** np.abs(at[:, None] - at)
    step = size / np.sqrt(np.linalg.inv(covariance)[_MOVED, _MOVED])
    rows = rng.multivariate_normal(step * covariance[_MOVED], covariance, n)
    return {f"x{place}": column for place, column in enumerate(rows.T)}


def scan_rates(size: float, runs: int, correlation: float = 0.5) -> dict[str, float]:
    named = []
    for run in range(runs):
        rng = np.random.default_rng(run)
        reference, target = (correlated(rng, _ROWS, each, correlation) for each in (0, size))
        result = scan_shift(target, {"features": list(target), "seed": run}, reference=reference)
        named.append({each.name for each in result.comparisons[0].features if each.shifted})
    right = {f"x{_MOVED}"}
    return {
        "any feature named": float(np.mean([bool(each) for each in named])),
        "right feature named": float(np.mean([each >= right for each in named])),
        "it alone": float(np.mean([each == right for each in named])),
    }


def site_alarm_rate(runs: int, n: int = 6000) -> float:
    """Eight sites that differ only in their mix, within the stated shift."""
    request = {
        "kind": "bandit",
        "columns": {"action": "a", "reward": "y", "site": "site"},
        "policy": {"type": "logged"},
        "shift": {"type": "cvar", "features": ["old"], "delta": 0.7},
    }
    alarms = 0
    for run in range(runs):
        rng = np.random.default_rng(run)
        site = rng.integers(8, size=n)
        old = rng.random(n) < 0.33 + 0.02 * site
        table = {"site": site, "old": old, "a": site * 0, "y": rng.random(n) < 0.7 - 0.3 * old}
        alarms += bool(evaluate(table, request).warnings)
    return alarms / runs


def main() -> None:
    for size, correlation, runs in (
        (0, 0.5, 500),
        (0.5, 0.5, 100),
        (0.5, 0.7, 100),
        (0.5, 0.8, 100),
    ):
        rates = scan_rates(size, runs, correlation)
        print(f"shift {size}, correlation {correlation}, {runs} runs: {rates}", flush=True)
    print(f"site check, any warning, 500 runs: {site_alarm_rate(500)}")


if __name__ == "__main__":
    main()
