"""The recipe for event tables builds the rows that it should, and its figures are true."""

import contextlib
import io
from datetime import timedelta

import polars as pl
import pytest
from polars import col

from examples.event_tables import EXPORTED, chance_of_home, risk_of_death, simulate
from rope_engine import evaluate
from tests.samples import ROOT, blockers, codes
from tests.service.test_docs import blocks

PAGE = "docs/guides/event-tables.md"
TEXT = " ".join((ROOT / PAGE).read_text().split())
IMPORTS, *RECIPE = blocks(PAGE, "python")


def run(**replaced):
    exec(IMPORTS, names := {})
    names |= replaced
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec("\n".join(RECIPE), names)
    return names | {"printed": printed.getvalue()}


@pytest.fixture(scope="module")
def guide():
    return run()


# Times are hours from the stay's time zero, which is 100 before the export unless `ago` is given.
# A lab is (drawn, resulted, value).
STAYS = {
    "edges": {
        "discharged": 12,
        "labs": [(-1, 0, 1.0), (3, 4, 2.0), (7, 8.01, 3.0)],
        "orders": [0, 8],
    },
    "late lab": {"discharged": 5, "labs": [(-1.5, -1, 1.0), (-0.5, 0.5, 5.0)], "orders": [1]},
    "no lab yet": {"discharged": 5, "labs": [(-1, None, None), (1, 2, 3.0)], "orders": [-1, 4]},
    "stale lab": {"discharged": 13, "labs": [(-1, 0, 1.0)]},
    "overtaken": {"discharged": 2, "labs": [(-1, 0, 2.0), (-1.5, 0, 1.0), (-0.5, 0, None)]},
    "first step": {
        "died": 3,
        "discharged": 6,
        "labs": [(-1, -0.5, 5.0), (1, 2, 6.0), (2.5, 3.5, 7.0)],
        "orders": [0.5],
    },
    "in window": {"died": 0.5, "discharged": 0.5, "orders": [0.75]},
    "at edge": {"died": 4, "labs": [(-1, 0, 5.0)]},
    "died at home": {"discharged": 2, "died": 30},
    "open": {"ago": 9, "labs": [(6, 7, 3.0), (8, 8.5, 4.0)], "orders": [8.25]},
    "open at edge": {"ago": 4},
    "died near export": {"ago": 6, "died": 5},
    "past horizon": {"died": 49, "labs": [(46, 47, 6.0)], "orders": [48]},
    "at horizon": {"discharged": 48},
    "gone at zero": {"died": 0},
    "gone before": {"discharged": -1},
    "recent": {"ago": 3, "died": 2},
    "child": {"age": 17, "discharged": 5},
}


@pytest.fixture(scope="module")
def tiny():
    admissions, orders, labs, deaths = [], [], [], []
    for stay, events in STAYS.items():
        zero = EXPORTED - timedelta(hours=events.get("ago", 100))

        def time(hours, zero=zero):
            return None if hours is None else zero + timedelta(hours=hours)

        age, left = events.get("age", 18), time(events.get("discharged"))
        admissions.append((stay, stay[0], age, time(-2), left))
        orders += [(stay, "fluids", time(each)) for each in events.get("orders", [])]
        orders.append((stay, "aspirin", time(0.1)))
        labs += [(stay, "lactate", v, time(d), time(r)) for d, r, v in events.get("labs", [])]
        labs.append((stay, "sodium", 140.0, time(-0.2), time(0)))
        deaths += [(stay, time(events["died"]))] if "died" in events else []
    built = zip(simulate(10)._asdict().items(), (admissions, orders, labs, deaths), strict=True)
    tables = {name: pl.DataFrame(rows, like.columns, orient="row") for (name, like), rows in built}
    # So few stays give no estimate.
    return run(**tables, evaluate=lambda *_: type("Unjudged", (), {"nominal": None}))


def test_every_stay_is_counted_and_the_eligible_have_one_row(tiny):
    assert tiny["printed"] == "{'brief': 1, 'child': 1, 'followed': 13, 'gone': 2, 'recent': 1}\n"
    rows = tiny["decisions"].select("stay", "lactate", "treated", "status", "hours").rows()
    assert sorted(rows) == sorted(
        [
            ("edges", 1.0, True, "home", 12),
            ("late lab", 1.0, False, "home", 5),
            ("no lab yet", None, False, "home", 5),
            ("stale lab", 1.0, False, "home", 13),
            ("overtaken", 2.0, False, "home", 2),
            ("first step", 5.0, True, "died", 3),
            ("in window", None, False, "died", 0.5),
            ("at edge", 5.0, False, "died", 4),
            ("died at home", None, False, "home", 2),
            ("open", None, False, "open", 9),
            ("open at edge", None, False, "open", 4),
            ("died near export", None, False, "died", 5),
            ("past horizon", None, False, "died", 49),
            ("at horizon", None, False, "home", 48),
        ]
    )


ON, HOME, DIED = (False, False), (True, True), (False, True)  # `home` and `ended`
IDLE = (None, False, ON)


@pytest.mark.parametrize(
    ("stay", "steps", "final"),
    [
        ("edges", [(1.0, True, ON), (2.0, False, ON), (2.0, True, HOME)], 3.0),
        ("late lab", [(1.0, True, ON), (5.0, False, HOME)], 5.0),
        ("no lab yet", [IDLE, (3.0, True, HOME)], 3.0),
        ("stale lab", [*[(1.0, False, ON)] * 3, (None, False, HOME)], None),
        ("first step", [(5.0, True, DIED)], 6.0),
        ("in window", [(None, False, DIED)], None),
        ("at edge", [(5.0, False, DIED)], 5.0),
        ("died at home", [(None, False, HOME)], None),
        ("open", [IDLE] * 2, 3.0),
        ("open at edge", [IDLE], None),
        ("died near export", [IDLE], None),
        ("past horizon", [IDLE] * 12, 6.0),
        ("at horizon", [*[IDLE] * 11, (None, False, HOME)], None),
    ],
)
def test_a_stays_steps_and_final_state(tiny, stay, steps, final):
    expected = [(lactate, treated, *outcome) for lactate, treated, outcome in steps]
    expected.append((final, None, None, None))
    rows = tiny["steps"].filter(stay=stay).sort("step").drop("stay", "patient").rows()
    assert rows == [(step, *row) for step, row in enumerate(expected)]


def holds(estimate, truth):
    return estimate.lower < truth < estimate.upper


def n_cut_off(result):
    (found,) = (each for each in result.warnings if each.code == "cut_off_episodes")
    return int(found.message.split()[0])


def tabled(name, nominal, robust, outcome):
    return f"| {name} | {nominal:.1%} | {robust:.1%} | {outcome} |" in TEXT


def quoted(name, result):
    return tabled(name, result.nominal.value, result.robust.value, result.verdict.outcome)


def test_one_decision_gives_the_true_risk(guide):
    assert [guide["printed"]] == blocks(PAGE, "text")
    risk, truth = guide["risk"], risk_of_death(treated=True)
    assert holds(risk, truth)
    assert not holds(risk, risk_of_death(treated=False))
    interval = f"({100 * risk.lower:.1f} to {100 * risk.upper:.1f})"
    assert f"It is {risk.value:.1%} {interval}, for a true {truth:.1%}." in TEXT


def test_readmissions_share_a_cluster(guide):
    assert guide["decisions"]["patient"].is_duplicated().sum() > 1000
    assert guide["once"]["columns"]["cluster"] == "patient"
    assert guide["repeatedly"]["columns"]["cluster"] == "patient"


def test_counting_brief_stays_as_treated_raises_the_risk(guide):
    rows = guide["decisions"].with_columns(treated=col("treated") | (col("hours") < 1))
    risk = evaluate(rows, guide["once"]).nominal
    assert risk.value > guide["risk"].value
    assert f"that gives {risk.value:.1%}." in TEXT


def test_the_steps_give_the_true_value_and_worst_case(guide):
    result, nominal, robust = guide["result"], chance_of_home(), chance_of_home(0.8)
    assert holds(result.nominal, nominal)
    assert holds(result.robust, robust)
    assert codes(result) == {"cut_off_episodes"}
    assert tabled("The truth", nominal, robust, "pass" if robust > 0.9 else "fail")
    assert quoted("As above", result)


def test_without_final_states_the_worst_case_is_far_too_low(guide):
    result = evaluate(guide["steps"].drop_nulls("treated"), guide["repeatedly"])
    assert result.robust.upper < chance_of_home(0.8) - 0.3
    assert codes(result) == {"no_final_state", "cut_off_episodes"}
    assert not any(each.blocks_pass for each in result.warnings)
    assert quoted("Without final states", result)


@pytest.mark.parametrize(("threshold", "outcome"), [(0.7, "inconclusive"), (0.95, "fail")])
def test_without_final_states_only_a_policy_that_fails_with_no_shift_fails(
    guide, threshold, outcome
):
    request = guide["repeatedly"] | {"gate": {"threshold": threshold}}
    assert (chance_of_home(0.8) < threshold) == (outcome == "fail")
    assert evaluate(guide["steps"].drop_nulls("treated"), request).verdict.outcome == outcome


def test_without_the_step_of_death_the_hopeful_answer_does_not_pass(guide):
    died = (col("ended") & ~col("home")).fill_null(False).cum_max().over("stay")
    rows = guide["steps"].sort("stay", "step").filter(~died)
    result = evaluate(rows, guide["repeatedly"])
    assert result.robust.lower > chance_of_home(0.8)
    assert blockers(result) == {"only_good_endings"}
    assert quoted("Without the steps in which patients died", result)
    sound, faulty = (n_cut_off(each) for each in (guide["result"], result))
    near_export = guide["cohort"].filter(col("end") > EXPORTED - timedelta(hours=4))
    assert sound <= len(near_export) < faulty
