"""The lists of jobs, and a job's own page."""

from playwright.sync_api import expect
from sqlalchemy import update

from benchmarks.processes import Deployment
from service.store.models import JobRow
from tests.samples import always, bandit, trial
from tests.service.jobs import QUICK, bearer, comparing, inline
from tests.service.test_approvals import FAILING, PASSING
from tests.service.test_pages import browser  # noqa: F401


def test_a_job_is_found_by_name_id_and_verdict(sqlite_api):
    jobs = [
        sqlite_api.run(each | {"labels": {"name": "Wärfarin 7"}}) for each in (PASSING, FAILING)
    ]
    for query, wanted in (
        ({"search": " ÄRFARIN "}, [True, True]),
        ({"search": jobs[0]["id"]}, [True, False]),
        ({"search": "ärfarin", "outcome": "fail"}, [False, True]),
    ):
        text = sqlite_api.get("/", params=query).text
        assert [f'/evaluations/{job["id"]}"' in text for job in jobs] == wanted


def test_a_leader_that_did_not_pass_is_not_shown_as_passing(sqlite_api):
    job = sqlite_api.run(comparing(PASSING, other=always("none")), "comparisons")
    path = f"/comparisons?search={job['id']}"
    assert "badge pass" in sqlite_api.get(path).text
    with sqlite_api.deployment.writing() as session:
        summary = job["summary"] | {"passing": ["other"]}
        session.execute(update(JobRow).filter_by(id=job["id"]).values(summary=summary))
    assert "badge pass" not in (text := sqlite_api.get(path).text)
    assert "Passed: other" in text


def test_a_deleted_table_is_mentioned_and_leaves_no_dead_button(sqlite_api):
    job = sqlite_api.run(bandit(dataset=inline(trial(150).vstack(trial(150)))))
    path = f"/evaluations/{job['id']}"
    assert all(f"{path}/{each}" in sqlite_api.get(path).text for each in ("again", "mend"))
    sqlite_api.delete(f"/v1/datasets/{job['dataset_ids'][0]}")
    assert "was deleted on" in (text := sqlite_api.get(path).text)
    assert f'action="{path}' not in text


def test_a_link_survives_signing_in_and_waiting_keeps_the_focus(tmp_path, browser):  # noqa: F811
    with Deployment(tmp_path) as deployment, browser.new_page() as page:
        key, api = deployment.key("writer", "writer"), deployment.serve("--no-worker")
        api.headers.update(bearer(key))
        first, second = (api.create("evaluations", QUICK)["id"] for _ in range(2))
        page.goto(f"{api.url}/evaluations/{second}")
        for typed in ("rope_mistyped", key):
            page.get_by_label("API key").fill(typed)
            page.get_by_role("button", name="Sign in").click()
        expect(page.get_by_text("1 job ahead")).to_be_visible()
        page.get_by_role("button", name="Cancel").focus()
        api.post(f"/v1/evaluations/{first}/cancel")
        expect(page.get_by_text("1 job ahead")).to_have_count(0)
        expect(page.get_by_role("button", name="Cancel")).to_be_focused(timeout=1)
        page.keyboard.press("Tab")
        api.post(f"/v1/evaluations/{second}/cancel")
        expect(page.get_by_role("heading", name="Cancelled")).to_be_visible()
