"""Monitoring on the pages, in real Chromium."""

from playwright.sync_api import expect

from tests.service.test_approvals import Team
from tests.service.test_checks import approved, older, post, usual
from tests.service.test_pages import browser, csv_file, is_accessible, press  # noqa: F401


def test_from_an_upload_to_an_alarm_and_a_suspension(running, browser):  # noqa: F811
    team = Team(running("sqlite", "with keys"))
    approval = approved(team)
    page, complaints = browser.new_page(base_url=team.api.url), []
    page.on("console", lambda message: complaints.append(message.text))
    page.goto(f"/approvals/{approval['id']}")
    page.get_by_label("API key").fill(team.keys["admin"])
    press(page, "Sign in")

    def check(table):
        page.get_by_label("The patients of one period").set_input_files(csv_file(table))
        page.get_by_label("last day").fill("2026-01-31")
        press(page, "Check")

    expect(page.get_by_text("No new patients have been checked")).to_be_visible()
    check(usual(1).drop("group"))
    expect(page.get_by_role("heading", name="could not be checked")).to_be_visible()
    page.get_by_role("link", name="Upload a corrected table").click()
    check(older(1))
    expect(page.get_by_role("heading", name="Alarm in the period to 2026-01-31")).to_be_visible()
    page.get_by_role("link", name="ROPE").click()
    page.get_by_role("link", name="1 with an open alarm").click()
    page.get_by_role("link", name=approval["name"]).click()
    expect(page.get_by_role("heading", name="Approved, with an open alarm")).to_be_visible()
    assert page.locator("figure svg").count() >= 2
    assert is_accessible(page)
    post(team, approval, older(2), "2026-02-28")
    page.get_by_label("Continue").check()
    page.get_by_label("Reason").fill("One month may be chance.")
    press(page, "Record the decision")
    expect(page.get_by_role("alert")).to_contain_text("an alarm came")
    page.get_by_label("Suspend").check()
    press(page, "Record the decision")
    expect(page.get_by_role("heading", name="Suspended", exact=True)).to_be_visible()
    expect(page.get_by_text("In answer to the alarm")).to_have_count(2)
    page.close()
    assert [each for each in complaints if "Content Security Policy" in each] == []
