"""The planner's questions, each from the upload to its answer, in Chromium."""

import http.server
import re
import threading
import zipfile

import httpx
import pytest
from playwright.sync_api import expect

import decoder
from tests.planners.files import Rescheduled, activity, assignment, at, link, p6_activity, p6_xml, resources, save, xer
from tests.planners.firm import p6_site, saved
from tests.planners.works import as_xer, tower
from tests.runtime.harness import ROOT
from tests.service.harness import QUICK, TOKEN
from tests.workbooks import grids, write_book


def shed(**last):
    """It ends on Friday 12 March, and costs 800."""
    tasks = activity("slab", 5, task_name="Pour concrete"), activity("roof", 5, task_name="Fix roof", **last)
    shares = [assignment(name, "gang", 1, 5) for name in ("slab", "roof")]
    return xer(*tasks, links=[link("slab", "roof")], TASKRSRC=shares, **resources(gang=1))


def test_the_file_is_shown_as_its_planner_knows_it(planner, tmp_path):
    planner.upload(save(tmp_path, shed()))
    shown = " ".join(planner.page.inner_text(".file dl").split())
    assert shown.startswith("Ends 12 Mar 2027 Cost 800 EUR Tasks 2 Crews The gang Health open ends: 2 (100.0%)")
    planner.finds_it_usable()


def test_a_sooner_finish_in_few_clicks_and_again_without_a_change(planner, service, tmp_path):
    page = planner.page
    planner.upload(source := save(tmp_path, as_xer(tower())))
    expect(page.locator("#gain")).to_have_text("That is 42 days sooner.")
    page.get_by_label("Finish by").fill(target := "2027-06-15")
    assert "can be hastened" in planner.previewed()
    page.get_by_label("Search for").select_option("10")
    planner.start()
    assert planner.answer().startswith("With ")
    written = planner.download("Download for P6", tmp_path)
    assert planner.clicks < 10
    finishes = [max(finish for _, finish in Rescheduled(path).dates.values()) for path in (written, source)]
    assert str(finishes[0].date()) <= target < str(finishes[1].date())
    planner.finds_it_usable()

    tick = page.locator("#strike input").first
    struck = tick.get_attribute("name").partition(":")[2]
    tick.check()
    again = planner.start("Search again without")
    planner.results()
    assert struck in service.file(again, "without.json").text
    assert page.locator(f'#strike input[name="struck:{struck}"]').count() == 0


def test_fewer_crews_from_a_p6_file_to_a_p6_file_and_on_to_next_month(planner, service, site_xer, tmp_path):
    page = planner.page
    planner.upload(site_xer)
    planner.choose("To need fewer crews")
    planner.unfold("The price of time")
    page.get_by_label("Overheads a day").fill("900")
    planner.unfold("Overtime")
    planner.choose("Tasks may work overtime")
    page.get_by_label("Names contain").fill("deck")
    expect(page.locator("#preview")).to_contain_text("open tasks may work overtime")
    page.get_by_label("Search for").select_option("3600")
    planner.finds_it_usable()
    planner.start()
    page.locator("#chart circle").first.wait_for()
    planner.finds_it_usable()
    assert "with a fleet of" in planner.results()
    written = planner.download("Download for P6", tmp_path)
    expect(page.locator("#download .said")).to_contain_text("a copy of site.xer")
    with pytest.warns(UserWarning):
        assert len(decoder.read(written).tasks) == len(decoder.read(site_xer).tasks)
    planner.finds_it_usable()

    book = grids(planner.download("workbook of choices", tmp_path))
    settings = dict(row[:2] for row in book["Settings"])
    assert (settings["limits"], settings["indirect cost"]) == ("flexible", 900)
    assert list(filter(None, book["Modes"][1])) == ["overtime", "deck", "80%", "25%"]

    planner.click("next month's file")
    planner.upload(written)
    assert [page.get_by_label(label).input_value() for label in ("Overheads a day", "Names contain")] == ["900", "deck"]
    page.get_by_label("Days to keep as promised").fill("14")
    expect(page.locator("#preview")).to_contain_text("held to their dates")
    planner.finds_it_usable()
    april = planner.start()
    planner.results()
    expect(page.locator("#findings")).to_contain_text("of job site")
    problem = service.file(april, "problem.json").json()
    assert problem["indirect_cost"] == 900
    assert any(len(task["modes"]) == 2 for task in problem["tasks"])


def test_two_sites_are_dropped_together_and_their_cranes_are_said_to_be_the_same(planner, tmp_path):
    page = planner.page
    tower_crane = resources(crane=1)
    tower_crane["RSRC"][0]["rsrc_name"] = "Tower crane"
    planner.upload(saved(tmp_path, north=p6_site("N"), south=p6_site("S", spare=9, **tower_crane)))
    expect(page.get_by_label("To plan several sites together")).to_be_checked()
    assert "The sites share no crew" in planner.previewed()
    page.get_by_label("Tower crane, at south").select_option(label="the same as The crane at north")
    expect(page.locator("#preview")).to_contain_text("The sites share The crane.")
    planner.finds_it_usable()
    planner.start()
    assert "with a fleet of 1 where the files' own plan needs 2" in planner.results()
    written = zipfile.ZipFile(planner.download("Download each site's file", tmp_path))
    assert sorted(written.namelist()) == ["north.xer", "south.xer"]


def test_why_it_slipped_is_answered_with_no_search(planner, tmp_path):
    june, july = saved(tmp_path, june=shed(), july=shed(remain_drtn_hr_cnt=56))
    planner.upload(july)
    planner.choose("To see why it slipped")
    expect(planner.page.locator("#preview")).to_contain_text("takes two files")
    planner.upload(june, "#further")
    planner.page.get_by_label("The earlier version is").select_option("june.xer")
    expect(planner.page.locator("#preview .answer")).to_contain_text("ends 4 calendar days later, on 16 Mar 2027")
    planner.finds_it_usable()
    planner.click("See every cause")
    expect(planner.page.locator("main")).to_contain_text("Fix roof")


def test_choices_that_would_do_nothing_are_told_before_the_start(planner, tmp_path):
    page = planner.page
    preview = page.locator("#preview")
    planner.upload(save(tmp_path, shed()))
    planner.choose("To need fewer crews")
    planner.unfold("Overtime")
    planner.choose("Tasks may work overtime")
    for words, said in (
        ("concrete, roof", "2 of 2 open"),
        ("pour, concrete", "1 of 2 open"),
        ("steel", "no open task"),
    ):
        page.get_by_label("Names contain").fill(words)
        expect(preview).to_contain_text(said)
    planner.click("Start the search")
    expect(page.locator("#new-job .said")).to_contain_text("no open task's name contains 'steel'")
    page.get_by_label("Tasks may work overtime").uncheck()
    planner.unfold("The price of time")
    page.get_by_label("Cost of a day late").fill("450")
    expect(preview).to_contain_text("there is no date to be late for")
    page.get_by_label("Cost of a day late").fill("")
    page.get_by_label("Due date").fill("2027-03-10")
    expect(preview.locator("li", has_text="does not bind")).to_have_text(re.compile("^project P1, due"))
    page.get_by_label("Due date").fill("0027-03-10")
    expect(preview).to_contain_text("Due date: the year is 27")


def test_a_due_date_that_is_missed_is_the_headline_and_costs_whole_days(planner, service, tmp_path):
    page = planner.page
    planner.upload(save(tmp_path, shed()))
    planner.choose("To need fewer crews")
    planner.unfold("The price of time")
    for label, text in (("Overheads a day", "100"), ("Due date", "2027-03-10"), ("Cost of a day late", "450")):
        page.get_by_label(label).fill(text)
    job_id = planner.start()
    assert "2 days late" in planner.results()
    costs = service.file(job_id, "plans/001.json").json()["costs"]
    assert (costs["lateness"], costs["indirect"]) == (900, 1200)
    planner.click("Find a way to finish sooner")
    expect(page.get_by_label("To finish sooner")).to_be_checked()


def test_a_deadline_that_the_links_miss_is_said_at_once_and_can_be_eased(planner, tmp_path):
    page = planner.page
    choices = write_book(tmp_path / "choices.xlsx", Projects=[["id", "deadline"], ["P1", "2027-03-10"]])
    planner.upload([save(tmp_path, shed()), choices])
    planner.choose("To need fewer crews")
    expect(page.locator("#preview .faults")).to_contain_text("No plan keeps the deadline of 10 Mar 2027")
    planner.start()
    expect(page.locator("main .faults")).to_contain_text("deadline of 10 Mar 2027")
    expect(page.locator("main .faults")).to_contain_text("(Fix roof)")
    planner.finds_it_usable()
    planner.click("Let the deadlines slip")
    expect(page.get_by_label("Let the deadlines slip")).to_be_checked()
    planner.start()
    assert "2 days late" in planner.results()


def test_a_workbook_has_the_last_word_and_can_be_removed(planner, service, tmp_path):
    page = planner.page
    planner.upload(save(tmp_path, shed()))
    planner.choose("To need fewer crews")
    planner.choose("As the file's limits say")
    planner.upload(
        write_book(tmp_path / "mine.xlsx", Settings=[["limits", "planned"], ["indirect cost", 7]]), "#further"
    )
    expect(page.get_by_label("As the workbook says")).to_be_checked()
    planner.upload(saved(tmp_path, other=shed(task_code="new")))
    expect(page.locator("#workbook")).to_contain_text("mine.xlsx")
    planner.choose("To need fewer crews")
    job_id = planner.start()
    service.ended(job_id)
    assert service.file(job_id, "problem.json").json()["indirect_cost"] == 7
    page.go_back()
    planner.click("Remove the workbook")
    expect(page.get_by_label("As few as will do")).to_be_checked()
    assert page.locator("#workbook").count() == 0


def test_a_faulty_file_is_told_as_text_and_read_again_once_it_is_mended(planner, service, tmp_path):
    page = planner.page
    path = tmp_path / "bad.toml"
    path.write_text('tasks = [{ id = "a", after = ["<img src=x>"], modes = [{ duration = 1 }] }]')
    planner.choose_file(path)
    expect(page.locator("#drop .faults")).to_contain_text("bad.toml")
    expect(page.locator("#drop .faults")).to_contain_text("<img src=x>")
    planner.finds_it_usable()
    path.write_text('resources = [{ id = "c", capacity = 1 }]\ntasks = [{ id = "a", modes = [{ duration = 1 }] }]')
    planner.upload(path)
    page.goto(f"{service.url}/jobs/gone")
    expect(page.locator(".faults")).to_contain_text("There is no job")
    planner.finds_it_usable()


@pytest.mark.parametrize(
    ("kind", "answers", "difference"),
    [
        ("late", {"Task": "deck", "Cannot start before": "2027-08-16"}, "not before"),
        ("more", {"Units": "2"}, "flex, up"),
        ("away", {"From": "2027-07-05", "To": "2027-07-09"}, "away"),
    ],
)
def test_a_what_if_is_compared_on_one_chart(planner, valley, kind, answers, difference):
    page = planner.page
    planner.open_job(valley)
    page.select_option("[name=kind]", kind)
    for label, text in answers.items():
        page.locator("#what-if").get_by_label(label, exact=True).fill(text)
    planner.start("Search with this change")
    planner.click("Compare with valley")
    page.wait_for_selector("body[aria-busy=false]")
    expect(page.locator(".case table")).to_contain_text(difference)
    assert page.eval_on_selector("#front-chart .js-plotly-plot", "chart => chart.data.length") == 2


def test_a_late_task_shows_its_dates_keeps_a_later_constraint_and_stays_for_next_month(planner, service, tmp_path):
    page = planner.page
    source = save(tmp_path, shed(cstr_type="CS_MSOA", cstr_date=at(15)))
    planner.open_job(service.ended(service.submit((source.name, source.read_bytes()), **QUICK))["id"])
    page.get_by_label("Task", exact=True).fill("Fix roof (roof)")
    expect(page.locator("#task-now")).to_have_text("This plan has it from 15 Mar 2027 to 19 Mar 2027.")
    page.get_by_label("Cannot start before").fill("2027-03-09")
    planner.click("Search with this change")
    expect(page.locator("#what-if .faults")).to_contain_text("cannot start before 15 Mar 2027 anyway")
    page.get_by_label("Cannot start before").fill("2027-03-22")
    planner.start("Search with this change")
    assert "26 Mar 2027" in planner.answer()

    planner.click("next month's file")
    planner.upload(source)
    expect(page.get_by_label("Keep the what-if of Fix roof from 22 Mar 2027")).to_be_checked()
    planner.start()
    assert "26 Mar 2027" in planner.results()


def test_one_crews_coming_weeks_are_on_a_page_to_print(planner, service, tmp_path):
    page = planner.page
    planner.open_job(service.ended(service.submit(("shed.xer", shed().encode()), **QUICK))["id"])
    planner.click("One crew's coming weeks")
    page.get_by_label("Weeks").select_option("1")
    expect(page.locator("h1").first).to_have_text("The gang: 1 week from 1 Mar 2027")
    expect(page.locator("#weeks tbody td")).to_have_text(["1 Mar 2027", "5 Mar 2027", "Pour concrete", "1"])
    expect(page.locator("#weeks")).to_contain_text("its next task starts on 8 Mar 2027")
    planner.finds_it_usable()
    page.reload()
    expect(page.get_by_label("Weeks")).to_have_value("1")
    page.emulate_media(media="print")
    expect(page.locator("#which")).to_be_hidden()
    expect(page.locator("#weeks table")).to_be_visible()


def test_jobs_are_grouped_found_renamed_and_compared_across_pages(start, visit):
    service = start("--slots", 2)
    problem = (f"{'long' * 25}.xer", shed().encode())
    first = service.ended(service.submit(problem, name="Depot", **QUICK))["id"]
    last = service.ended(service.submit(problem, **QUICK))["id"]
    late = {"tasks": {"roof": {"not_before": "2027-03-22"}}}
    service.ended(service.submit(None, name="Late roof", parent=first, changes=late))
    service.ended(service.submit(problem, name="April", parent=first))
    planner = visit(service.url)
    page = planner.page
    planner.sign_in()
    rows = [" ".join(row.split()[:-6]) for row in page.locator(".family").first.locator("tr").all_inner_texts()]
    assert [row.partition(" 2027")[0] for row in rows] == [
        "Depot 12 Mar",
        "Late roof what-if 26 Mar",
        "April planned again 12 Mar",
    ]
    planner.finds_it_usable()

    planner.choose("Compare Depot")
    planner.open_job(last)
    page.get_by_label("Its name").fill("Barn")
    planner.click("Rename")
    expect(page.locator("main h1")).to_have_text("Barn")
    page.go_back()
    page.get_by_label("Name, file or sender").fill("barn")
    planner.click("Find")
    expect(page.locator(".family")).to_have_count(1)
    planner.choose("Compare Barn")
    expect(page.locator("#ticked")).to_have_text("2 ticked")
    planner.click("Compare the ticked jobs")
    page.wait_for_url(f"**/comparison?format=html&job={first}&job={last}")


@pytest.mark.parametrize("tool", ["P6", "MS Project"])
def test_the_first_download_of_an_xml_file_is_for_its_own_tool(service, visit, tool, tmp_path):
    if tool == "P6":
        content, root = p6_xml(p6_activity(1)).encode(), "<APIBusinessObjects"
    else:
        content, root = (ROOT / "tests/faults/files/09-priority-1000.xml").read_bytes(), "<Project"
    job_id = service.ended(service.submit(("site.xml", content), **QUICK))["id"]
    planner = visit(service.url)
    planner.sign_in()
    planner.page.goto(f"{service.url}/jobs/{job_id}")
    expect(planner.page.locator("#download button.main")).to_have_text(f"Download for {tool}")
    assert root in planner.download(f"Download for {tool}", tmp_path).read_text(encoding="utf-8")[:200]


@pytest.fixture
def proxy(service):
    """The address of a proxy that offers the service under a path of its own."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            if not self.path.startswith("/team/plans/"):
                return self.send_error(404)
            body = self.rfile.read(int(self.headers.get("content-length", 0)))
            url = service.url + self.path.removeprefix("/team/plans")
            with httpx.stream(
                self.command, url, content=body, headers=dict(self.headers), timeout=None, trust_env=False
            ) as answer:
                self.send_response_only(answer.status_code)
                for name, value in answer.headers.multi_items():
                    if name != "transfer-encoding":
                        self.send_header(name, value)
                self.end_headers()
                for chunk in answer.iter_raw():
                    self.wfile.write(chunk)

        do_POST = do_DELETE = do_GET

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/team/plans"
        server.shutdown()


def test_by_keyboard_alone_and_under_a_proxy_s_path(visit, proxy, tmp_path):
    planner = visit(proxy)
    page = planner.page
    page.goto(f"{proxy}/")
    planner.finds_it_usable()
    page.keyboard.type(f"{TOKEN}\n")
    page.locator("#drop").wait_for()
    assert [cookie["path"] for cookie in page.context.cookies()] == ["/team/plans"]
    for words, then in (
        ("one bridge", "#preview ul"),
        ("Start the search", "#chart circle"),
        ("Stop, and keep", "#answer .answer"),
    ):
        planner.tab_to(words)
        page.keyboard.press("Enter")
        page.locator(then).first.wait_for()
    planner.tab_to("Download for Excel")
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    assert download.value.suggested_filename.startswith("bridge plan 0")

    page.once("dialog", lambda question: question.accept())
    planner.tab_to("Delete")
    page.keyboard.press("Enter")
    page.wait_for_url(f"{proxy}/")
    planner.tab_to("Sign out")
    page.keyboard.press("Enter")
    page.wait_for_url(f"{proxy}/sign-in")
    assert page.context.cookies() == []
