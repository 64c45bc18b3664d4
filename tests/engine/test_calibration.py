"""A seeded slice of benchmarks/calibration.py."""

import pytest
from scipy.stats import binom

from benchmarks.calibration import calibrate

RUNS = 40
# Forty runs are too few to count errors in, but they show how far the cautious bound keeps from
# the truth: 1.96 of its standard deviations if it errs in 2.5% of runs, and 1.28 if in 10%.
LEAST_CLEARANCE = 1.6


@pytest.mark.parametrize(
    ("name", "widest", "largest_error"),
    [
        ("synthetic, δ 0.8", 0.13, 0.035),
        ("200 cells, weak signal, δ 0.4", 0.65, 0.12),
        ("20 cells, strong signal, 5% harm, δ 0.8", 0.04, 0.01),
        ("sepsis, 3,000 stays, off policy, δ 0.8", 0.08, 0.025),
    ],
)
def test_intervals_hold_without_being_useless(name, widest, largest_error):
    found = calibrate(name, RUNS)
    assert round(found.coverage * RUNS) >= binom.ppf(0.02, RUNS, 0.93)
    assert round(found.too_high * RUNS) <= binom.ppf(0.98, RUNS, 0.04)
    assert found.clearance > LEAST_CLEARANCE
    assert found.width < widest
    assert found.rmse <= largest_error
    assert found.blocked == 0


def test_a_bound_that_errs_in_a_tenth_of_runs_is_told_from_a_sound_one():
    loose, sound = (calibrate("clinic trial", 3 * RUNS, level).clearance for level in (0.8, 0.95))
    assert loose < LEAST_CLEARANCE < sound
