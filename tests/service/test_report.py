import re
from html.parser import HTMLParser

import polars as pl
import pytest

from rope_engine import compare, evaluate, scan_shift
from rope_engine.report.asked import Asked
from service.web.report import standalone_report
from tests.samples import always, bandit, cvar, mdp, stays, trial
from tests.service.jobs import comparing

HOSTILE = '<script>x</script>"$\\a$\x07</text>&病'


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = [], set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attrs}

    def handle_data(self, data):
        self.text += data


def hostile_table():
    table = trial(1000).with_columns(pl.col("group").replace({"old": HOSTILE}))
    return table.with_columns(site=pl.Series([HOSTILE, "b"] * 500)).rename(
        {"recovered": HOSTILE + "y"}
    )


def hostile_evaluation():
    shift, labels = cvar("group", rationale=HOSTILE), {"name": HOSTILE, HOSTILE: HOSTILE}
    request = bandit({"reward": HOSTILE + "y", "site": "site"}, shift=shift, labels=labels)
    return evaluate(hostile_table(), request)


def hostile_comparison():
    request = comparing(bandit({"reward": HOSTILE + "y"}), **{HOSTILE: always("none")})
    return compare(hostile_table(), request | {"gate": {"threshold": 0.3}})


def hostile_scan():
    return scan_shift(hostile_table(), {"site": "site", "features": [HOSTILE + "y", "group"]})


@pytest.mark.parametrize("result", [hostile_evaluation, hostile_comparison, hostile_scan])
def test_labels_stay_text_and_nothing_is_fetched(result):
    html = standalone_report(result())
    page = Page(html)
    assert "<script>x</script>" in page.text
    assert "svg" in page.tags
    assert not {"script", "link", "img", "image"} & set(page.tags)
    assert not {"src", "style"} & page.attributes
    assert not re.search(r'https?:|href="[^#]|url\([^#]', html)


@pytest.mark.parametrize(
    ("table", "request_"),
    [
        (trial(), bandit(gate={"threshold": 0.5})),
        (trial(), bandit(shift=cvar("weight"), gate={"threshold": 0, "versus": always("none")})),
        (
            trial(),
            bandit(
                shift={"type": "shares", "bounds": [{"when": {"weight": {"min": 80}}, "max": 0.5}]}
            ),
        ),
        (
            trial(100),
            bandit({"site": "weight"}, estimator={"type": "smoothed"}, gate={"threshold": 0}),
        ),
        (stays(), mdp(shift={"type": "kl", "features": ["glucose"], "radius": 0.1}, horizon=3)),
        (trial(), bandit(shift=None, gate={"threshold": 0, "versus": {"type": "logged"}})),
        (
            trial().with_columns(site=pl.int_range(600) % 4),
            bandit({"site": "site"}, gate={"threshold": 0.5, "scope": "new_site"}),
        ),
        (stays().with_columns(w=1), mdp({"weight": "w"}, gate={"threshold": -9})),
    ],
)
def test_every_kind_of_result_opens_with_its_verdict_and_numbers(table, request_):
    result = evaluate(table, request_)
    text = Page(standalone_report(result).partition("<main>")[2]).text
    opening = text.partition("Who was left out")[0]
    assert (f"Verdict: {result.verdict.outcome}" if result.verdict else "No verdict") in opening
    asked, judged = Asked(result), result.verdict.estimate if result.verdict else result.robust
    scale = asked.judged_scale.fitted(judged, result.verdict and result.verdict.threshold)
    assert scale.number(judged.value) in opening
    assert asked.scale.fitted(result.robust).number(result.robust.value) in text
    assert result.provenance.dataset_sha256 in text
    assert all(notice.seen.replace("`", "") in text for notice in result.warnings)

    ranking = compare(table, comparing(request_, practice={"type": "logged"}))
    text = Page(standalone_report(ranking)).text
    lead = f"'{ranking.policies[0].name}' (has the|does) best"
    assert re.search(lead, text.partition("The ranking")[0])
    assert all(each.name in ranking.summary() for each in ranking.policies)


def test_its_size_does_not_grow_with_the_data():
    request = bandit(shift=cvar("weight"), estimator={"type": "plugin"})
    small, large = (len(standalone_report(evaluate(trial(n), request))) for n in (5000, 50_000))
    assert large < 1.05 * small
