"""What a page shows is what it sends: through Back, a reload, a second tab, a lost answer and a sign-out."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.planners.files import save
from tests.planners.works import as_xer, tower
from tests.runtime.harness import ROOT
from tests.service.harness import QUICK, TOKEN, UNENDING
from tests.service.test_pages import shed


def back(planner, visit):
    planner.page.goto(f"{planner.url}/?find=nothing")
    planner.page.go_back()
    return planner


def reload(planner, visit):
    planner.page.reload()
    return planner


def second_tab(planner, visit):
    other = visit(planner.url)
    other.page.goto(planner.page.url)
    return other


def sign_out(planner, visit):
    other = visit(planner.url)
    other.page.goto(planner.url)
    other.click("Sign out")
    other.page.wait_for_url("**/sign-in")
    return planner


def lose_the_first_answer(planner, pattern):
    """The request reaches the service, which does what it asks."""

    def cut(route):
        route.fetch()
        route.abort()

    planner.page.route(pattern, cut, times=1)


def submit_through_all(planner, visit, button, route, shows):
    """Goes through each mishap with a form that is filled in, and at last submits it."""
    for mishap in (back, reload, second_tab):
        planner = mishap(planner, visit)
        shows(planner.page)
    page = planner.page
    page.wait_for_load_state("networkidle")
    lose_the_first_answer(planner, route)
    planner.click(button)
    expect(page.locator(".said .faults")).to_contain_text("does not answer")
    sign_out(planner, visit)
    planner.click(button)
    page.get_by_label("Token").fill(TOKEN)
    shows(page)
    page.keyboard.press("Enter")
    return planner


def count_of_jobs(service):
    return service.get("jobs").json()["total"]


@pytest.fixture
def own_bridge(service):
    """A done job that a test may change."""
    return service.ended(service.submit(**QUICK))


def test_the_form_for_a_new_job(planner, visit, service, tmp_path):
    planner.upload(save(tmp_path, shed()))
    planner.choose("To need fewer crews")
    planner.choose("As many as the file's own plan uses")
    planner.unfold("The price of time")
    planner.page.get_by_label("Overheads a day").fill("75")
    before = count_of_jobs(service)

    def shows(page):
        expect(page.locator(".file")).to_contain_text("site.xer")
        expect(page.get_by_label("As many as the file's own plan uses")).to_be_checked()
        expect(page.get_by_label("Overheads a day")).to_be_visible()
        expect(page.get_by_label("Overheads a day")).to_have_value("75")

    planner = submit_through_all(planner, visit, "Start the search", "**/drafts/*/jobs", shows)
    planner.results()
    assert service.file(planner.job_id(), "problem.json").json()["indirect_cost"] == 75
    assert count_of_jobs(service) == before + 1
    planner.page.go_back()
    shows(planner.page)


def test_the_what_if_form_and_the_plan_that_it_is_measured_against(planner, visit, service, own_bridge):
    planner.open_job(own_bridge["id"])
    planner.page.locator("[name=plan]").first.check()
    planner.page.select_option("[name=kind]", "more")
    planner.page.get_by_label("Units").fill("2")
    before = count_of_jobs(service)

    def shows(page):
        expect(page.locator("[name=kind]")).to_have_value("more")
        expect(page.get_by_label("Units")).to_have_value("2")
        expect(page.get_by_label("Cannot start before")).to_be_hidden()

    planner = submit_through_all(planner, visit, "Search with this change", "**/what-ifs", shows)
    expect(planner.page.locator("main h1")).to_contain_text("2 more of")
    service.ended(planner.job_id())
    assert service.file(planner.job_id(), "earlier.json").json()["duration"] == own_bridge["front"][0]["duration"]
    assert count_of_jobs(service) == before + 1


def test_the_form_that_strikes_out_changes(planner, visit, service):
    job = service.ended(service.submit(("tower.xer", as_xer(tower()).encode()), sooner=True, **QUICK))
    planner.open_job(job["id"])
    planner.page.locator("[name=plan]").first.check()
    planner.page.locator("#strike input").first.check()
    before = count_of_jobs(service)
    planner = submit_through_all(
        planner,
        visit,
        "Search again",
        "**/without",
        lambda page: expect(page.locator("#strike :checked")).to_have_count(1),
    )
    expect(planner.page.locator("main h1")).to_contain_text("Without 1 of its changes")
    service.ended(planner.job_id())
    assert count_of_jobs(service) == before + 1


def test_the_form_that_renames(planner, visit, own_bridge):
    planner.open_job(own_bridge["id"])
    planner.page.get_by_label("Its name").fill("Viaduct")
    planner = submit_through_all(
        planner, visit, "Rename", "**/name", lambda page: expect(page.get_by_label("Its name")).to_have_value("Viaduct")
    )
    expect(planner.page.locator("main h1")).to_have_text("Viaduct")


def test_the_chosen_plan_stays_through_the_risk_the_report_and_the_download(planner, visit, own_bridge, tmp_path):
    planner.open_job(own_bridge["id"])
    planner.page.get_by_label("002").check()
    planner.page.get_by_label("At best").fill("85")
    planner.page.get_by_label("At worst").fill("140")

    def shows(page):
        expect(page.get_by_label("002")).to_be_checked()
        expect(page.get_by_label("At worst")).to_have_value("140")

    planner = submit_through_all(planner, visit, "Assess the risk", "**/risk", shows)
    page = planner.page
    expect(page.locator("#risk-found")).to_contain_text("Plan 002 ends on time in")
    planner.click("Read the report")
    page.wait_for_selector("body[aria-busy=false]")
    expect(page.locator("#plan-choice")).to_have_value("1")
    expect(page.locator("#tornado")).to_be_visible()
    planner.click("Back to the job")
    shows(page)  # With nothing in the address, the job remembers both.
    page.get_by_label("Hold its dates by").select_option("links")
    planner.answer()
    with page.expect_download() as download:
        planner.click("Download for Excel")
    assert download.value.suggested_filename == "bridge plan 002.xlsx"


def test_the_download_form(planner, visit, service):
    planner.open_job(service.ended(service.submit(("shed.xer", shed().encode()), **QUICK))["id"])
    planner.page.get_by_label("Hold its dates by").select_option("links")
    planner = submit_through_all(
        planner,
        visit,
        "Download for P6",
        "**/download?*",
        lambda page: expect(page.get_by_label("Hold its dates by")).to_have_value("links"),
    )
    expect(planner.page.locator("#download .said")).to_contain_text("Links added along the crews' routes")


def test_the_form_that_stops(planner, visit, service):
    job_id = service.searching(service.submit(**UNENDING))["id"]
    planner.page.goto(f"{service.url}/jobs/{job_id}")
    for mishap in (back, reload, second_tab):
        planner = mishap(planner, visit)
        expect(planner.page.locator("#activity")).to_have_text("Searching.")
    sign_out(planner, visit)
    planner.page.get_by_label("Token").fill(TOKEN)
    planner.page.keyboard.press("Enter")
    lose_the_first_answer(planner, "**/stop")
    planner.click("Stop, and keep")
    assert planner.answer()
    assert service.job(job_id)["state"] == "stopped"


def test_the_form_that_deletes(planner, visit, service, own_bridge):
    planner.open_job(own_bridge["id"])
    planner.page.context.on("dialog", lambda question: question.accept())
    planner = submit_through_all(
        planner,
        visit,
        "Delete",
        f"**/api/v1/jobs/{own_bridge['id']}",
        lambda page: expect(page.locator("#manage")).to_be_visible(),
    )
    planner.page.wait_for_url(f"{service.url}/")
    assert service.get(f"jobs/{own_bridge['id']}").status_code == 404


def test_the_form_that_sends_files(planner, visit, tmp_path):
    page = planner.page
    path = save(tmp_path, shed())
    page.route("**/drafts", lambda route: route.abort(), times=1)
    planner.choose_file(path)
    expect(page.locator("#drop .faults")).to_contain_text("does not answer")
    sign_out(planner, visit)
    planner.choose_file(path)
    page.get_by_label("Token").fill(TOKEN)
    page.keyboard.press("Enter")
    expect(page.locator(".file")).to_contain_text("site.xer")
    page.go_back()
    assert page.input_value("#problem") == ""
    planner.upload(path)


def test_the_forms_that_only_look(planner, visit, service, bridge):
    planner.page.reload()
    planner.page.get_by_label("Name, file or sender").fill("bridge")
    planner.page.locator("#jobs input").first.check()
    for mishap in (back, reload, second_tab):
        planner = mishap(planner, visit)
        expect(planner.page.get_by_label("Name, file or sender")).to_have_value("bridge")
        expect(planner.page.locator("#jobs :checked")).to_have_count(1)

    planner.page.goto(f"{service.url}/jobs/{bridge}/crews")
    planner.page.get_by_label("Weeks").select_option("6")
    for mishap in (back, reload, second_tab):
        planner = mishap(planner, visit)
        expect(planner.page.locator("#heading")).to_contain_text("6 weeks")
    page = planner.page
    lose_the_first_answer(planner, "**/crews")
    page.get_by_label("Weeks").select_option("2")
    expect(page.locator("#weeks")).to_contain_text("does not answer")
    sign_out(planner, visit)
    page.get_by_label("Weeks").select_option("1")
    page.get_by_label("Token").fill(TOKEN)
    page.keyboard.press("Enter")
    expect(page.locator("#heading")).to_contain_text("1 week ")


def test_a_plan_that_the_search_has_bettered_is_never_mistaken_for_another(planner, service):
    problem = ("portfolio.json", (ROOT / "examples/portfolio-120.json").read_bytes())
    job_id = service.ended(service.submit(problem, evaluations=200, islands=2))["id"]
    planner.open_job(job_id)
    service.post(f"jobs/{job_id}/risk", low=0.9, high=1.2).raise_for_status()
    service.post(f"jobs/{job_id}/resume", evaluations=20_000).raise_for_status()
    service.ended(job_id)
    planner.click("Download for Excel")
    expect(planner.page.locator("#download .faults")).to_contain_text("has found a better plan than this one")
    planner.page.reload()
    expect(planner.page.locator("main")).to_contain_text("has bettered the plan that you had chosen")
    expect(planner.page.locator("#risk")).to_contain_text("Assess it again")
    expect(planner.page.get_by_label("At worst")).to_have_value("120")


def test_a_lost_server_is_noticed_and_the_notice_clears_and_a_hidden_tab_asks_nothing(start, visit):
    service = start()
    planner = visit(service.url)
    page = planner.page
    planner.sign_in()
    page.goto(f"{service.url}/jobs/{service.submit(**UNENDING)}")
    expect(page.locator("#activity")).to_have_text("Searching.")
    service.command.process.terminate()
    expect(page.locator("#lost")).to_be_visible()
    expect(page.locator("#activity")).to_have_text("")
    service.command.ends_with(143)
    start("--port", service.command.port)
    expect(page.locator("#lost")).to_be_hidden()

    page.evaluate("Object.defineProperty(document, 'hidden', { value: true })")
    page.wait_for_timeout(1500)
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.wait_for_timeout(2500)
    assert asked == []


def test_the_report_has_the_chosen_plans_schedule_though_it_was_left_out_and_passes_axe(planner, service, own_bridge):
    stored = service.data / "jobs" / own_bridge["id"] / "report.html"
    stored.write_bytes(stored.read_bytes().replace(b'id="packed-plan-1"', b'id="left-out"'))
    planner.open_job(own_bridge["id"])
    planner.page.get_by_label("002").check()
    planner.click("Read the report")
    planner.page.wait_for_selector("body[aria-busy=false]")
    expect(planner.page.locator("#gantt")).to_be_visible()
    found = Axe().run(planner.page)
    assert found.violations_count == 0, found.generate_report()
