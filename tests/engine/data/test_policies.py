import numpy as np
import polars as pl
import pytest

from rope_engine import InputError, evaluate, read_policy, read_table
from rope_engine.data.conditions import matching
from rope_engine.data.view import View
from rope_engine.spec.date_range import DateRange
from rope_engine.spec.evaluation import JobRequest
from rope_engine.spec.policy import POLICY, Rule
from tests.engine.files.test_reading_values import matched, said_of, view_of
from tests.samples import always, codes, edited, headline, mdp, plugin, stays, trial

TABLE = trial()


def holds(condition, cell):
    if isinstance(condition, dict):
        return cell is not None and condition.get("min", -99) <= cell < condition.get("max", 99)
    return cell in condition if isinstance(condition, list) else cell == condition


@pytest.mark.parametrize("seed", range(25))
def test_the_first_match_is_that_of_a_plain_loop(seed):
    rng = np.random.default_rng(seed)
    cells = {"a": [*range(12), None], "b": [0.5, 1.0, 2.25, 7.0, None], "c": ["x", "y", "z", None]}

    def pick(options):
        return options[rng.integers(len(options))]

    def condition(name):
        low = int(rng.integers(9))
        ranges = [{"min": low}, {"max": low}, {"min": low, "max": low + 2.5}] * (name != "c")
        return pick([pick(cells[name]), [pick(cells[name]) for _ in range(7)], "absent", *ranges])

    rows = [{name: pick(options) for name, options in cells.items()} for _ in range(200)]
    whens = [
        {
            name: condition(name)
            for name in map(str, rng.permutation(list(cells))[: rng.integers(1, 4)])
        }
        for _ in range(rng.integers(1, 25))
    ]
    expected = [
        next(
            (at for at, when in enumerate(whens) if all(holds(c, row[k]) for k, c in when.items())),
            len(whens),
        )
        for row in rows
    ]
    parsed = [Rule(when=when, action=1).when for when in whens]
    found, _ = matching(parsed, View(read_table(rows), JobRequest()), "")
    assert found.tolist() == expected


def test_every_form_of_one_policy_agrees():
    old = pl.col("group") == "old"
    table = TABLE.with_columns(advice=pl.when(old).then(pl.lit("none")).otherwise(pl.lit("drug")))
    table = table.with_columns(p_none=old * 1.0, p_drug=1.0 - old)
    rules = [{"when": {"group": "old"}, "action": "none"}, {"when": {}, "action": "drug"}]
    forms = [
        {"type": "column", "action": "advice"},
        {"type": "column", "probabilities": {"none": "p_none", "drug": "p_drug"}},
        read_policy(b"group,action\nold,none\n*,drug\n"),
        read_policy(b"Group;p_none;p_drug\nold;1;0\nyoung;0;1\n"),
    ]
    expected = headline(evaluate(table, plugin(policy={"type": "table", "rules": rules})))
    for policy in forms:
        assert headline(evaluate(table, plugin(policy=policy))) == pytest.approx(expected)


def test_a_behavior_policy_stands_for_propensities():
    halves = {"type": "table", "rules": [{"when": {}, "probabilities": {"drug": 0.5, "none": 0.5}}]}
    stated = evaluate(TABLE, plugin({"propensity": None}, behavior_policy=halves))
    assert headline(stated) == headline(evaluate(TABLE, plugin()))


@pytest.mark.parametrize("label", [1, 1.0, "1", "1.0", " 1 "])
def test_a_number_is_one_label_however_written(label):
    table = TABLE.to_dict(as_series=False)
    table["arm"] = [
        [1, "1", 1.0][at % 3] if arm == "drug" else "none" for at, arm in enumerate(table["arm"])
    ]
    assert headline(evaluate(table, plugin(policy=always(label)))) == headline(
        evaluate(TABLE, plugin())
    )


def test_rounded_probabilities_are_normalised_with_a_warning():
    def run(chance):
        rule = {"when": {}, "probabilities": {"drug": chance, "none": chance}}
        return evaluate(TABLE, plugin(policy={"type": "table", "rules": [rule]}))

    assert headline(run(0.496)) == pytest.approx(headline(run(0.5)))
    assert codes(run(0.496)) - codes(run(0.5)) == {"probabilities_normalised"}


def test_a_misspelt_condition_is_not_passed_over_in_silence():
    rules = [{"when": {"group": "olf"}, "action": "none"}, {"when": {}, "action": "drug"}]
    assert "unmatched_rule_value" in codes(
        evaluate(TABLE, plugin(policy={"type": "table", "rules": rules}))
    )


def test_labels_that_differ_in_case_merge_with_a_warning_unless_told_apart():
    table = edited(TABLE, "group", 3, TABLE["group"][2].upper())
    merged = evaluate(table, plugin())
    assert headline(merged) == headline(evaluate(TABLE, plugin()))
    assert "label_variants" in codes(merged)
    apart = evaluate(table, plugin(label_variants="distinct"), min_group_rows=1)
    assert len(apart.worst_case.groups) == 3
    rules = [{"when": {"group": each}, "action": "drug"} for each in set(table["group"])]
    with pytest.raises(InputError, match="label_variants"):
        evaluate(table, plugin(policy={"type": "table", "rules": rules}))


def test_a_policy_file_may_not_contradict_itself():
    with pytest.raises(InputError, match="another choice in row 3"):
        read_policy(b"group,action\nold,none\nyoung,drug\nold,drug\n")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (">=65", [65, 79, 80]),
        ("≥ 65 years", [65, 79, 80]),
        (">65", [79, 80]),
        ("<65", [-2, 64]),
        ("<=65", [-2, 64, 65]),
        ("65-79", [65, 79]),
        ("65 – 79", [65, 79]),
        ("-3 to 64", [-2, 64]),
        ("64,5-<80", [65, 79]),
        (">=65 and <80", [65, 79]),
        ("(65, 80]", [79, 80]),
        ("80+", [80]),
        (["<0", "80+", 64], [-2, 64, 80]),
        ("79-65", []),
    ],
)
def test_a_written_range_holds_against_numbers(text, expected):
    ages = [-2, 64, 65, 79, 80, None]
    found = matched(view_of(ages), text)
    assert [age for age, rule in zip(ages, found, strict=True) if rule == 0] == expected


def test_one_stored_policy_suits_ages_and_their_bands():
    policy = read_policy(b"weight,action\n<65,none\n65-79,drug\n>=80,none\n")
    policy = POLICY.validate_json(policy.model_dump_json())
    table = TABLE.with_columns(pl.col("weight").round())
    bands = pl.Series("weight", ["<65", "65-79", ">=80"])[np.digitize(table["weight"], [65, 80])]
    rules = [
        {"when": {"weight": {"min": 65, "max": 80}}, "action": "drug"},
        *always("none")["rules"],
    ]
    expected = headline(evaluate(table, plugin(policy={"type": "table", "rules": rules})))
    for each in (table, table.with_columns(bands)):
        result = evaluate(each, plugin(policy=policy))
        assert headline(result) == pytest.approx(expected)
        assert not codes(result) & {"unmatched_rule_value", "rule_matches_no_row", "between_ranges"}


def test_written_ranges_suit_an_mdp_s_states_and_bands():
    table = stays().with_columns(pulse=70 + 20 * pl.col("fever") + pl.col("hour") % 2)
    rules = [{"when": {"pulse": {"min": 80}}, "action": "treat"}, *always("wait")["rules"]]
    written = read_policy(b"pulse,action\n>=80,treat\n0-79,wait\n")
    for bins in ({}, {"pulse": [0, 80]}):
        request = mdp({"state": ["glucose", "pulse"]}, bins=bins)
        expected = evaluate(table, request | {"policy": {"type": "table", "rules": rules}})
        assert headline(evaluate(table, request | {"policy": written})) == headline(expected)


def test_a_written_range_names_what_is_in_its_way():
    view = view_of([70, 79.5, 85])
    assert matched(view, "65-79", ">=80") == [0, 2, 1]
    assert said_of(view, "65-79", ">=80") == {"between_ranges"}
    with pytest.raises(InputError, match="must be numeric, but is not in row 3"):
        matched(view_of(["70", "40", "lost"]), ">=65")


def idle(text, table=TABLE, request=plugin):
    result = evaluate(table, request(policy=read_policy(text.encode())))
    return " ".join(each.message for each in result.warnings if each.code == "rule_matches_no_row")


def test_a_rule_that_matches_no_row_is_named():
    assert "matches no row: rule 1. Check" in idle("weight,action\n>=700,none\n*,drug")
    assert "rule 1. A blank" in idle("group,weight,action\nold,,none\n*,*,drug")
    assert "not taken: rule 2." in idle("weight,action\n>=65,none\n>=80,drug\n*,drug")
    assert "rule 1." in idle("fever,action\n>=38,treat\n*,wait", stays(), mdp)


def test_rules_that_are_there_for_completeness_are_not_named():
    assert not idle("group,action\nold,none\nyoung,drug\n*,drug")
    table = TABLE.with_columns(pl.col("weight").round())
    cases = [f"{group},{kg},drug" for group in ("old", "young") for kg in range(200)]
    assert not idle("\n".join(["group,weight,action", *cases]), table)
    log = stays().with_columns(fever=pl.col("fever") * (pl.col("glucose") != "low"))
    states = [f"{level},{fever},treat" for level in ("low", "normal", "high") for fever in "01"]
    assert not idle("\n".join(["glucose,fever,action", *states]), log, mdp)


def test_errors_name_the_policy_file(tmp_path):
    path = tmp_path / "rules.csv"
    path.write_text("group,treatment\nold,drug\n")
    with pytest.raises(InputError, match=r"policy file 'rules\.csv': There is no column 'action'"):
        read_policy(path)
    with pytest.raises(InputError, match="the policy's column 'author'"):
        evaluate(TABLE, plugin(policy=read_policy(b"group,action,author\n*,drug,me\n")))


def test_remarks_are_no_condition_and_no_rule_is_taken_for_a_total():
    policy = read_policy(b"operation,age,action,Remarks\nA,1,x,see guide\nB,2,x,\nTotal,,y,\n")
    assert [rule.when for rule in policy.rules][1:] == [
        {"operation": "B", "age": 2},
        {"operation": "Total", "age": None},
    ]


def test_a_range_of_dates_holds_its_start_and_not_its_end():
    days = ["2023-12-31 23:59", "2024-01-01 00:00", "2024-06-30 23:00", "2024-07-01 00:00", None]
    view = View(read_table({"day": days, "age": [1] * 5}), JobRequest())
    spring = DateRange(min="2024-01-01", max="2024-07-01T02:00+02:00")
    whens = [{"day": spring}, {"day": DateRange(min="2024-01-01")}, {"day": None}]
    assert matching(whens, view, "/where")[0].tolist() == [3, 0, 0, 1, 2]
    with pytest.raises(InputError, match="read as dates, which 'age' was not"):
        matching([{"age": spring}], view, "/where")
