"""The planner's way through the pages, in Chromium."""

import http.server
import threading
import zipfile

import httpx
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import decoder
from tests.planners.files import p6_activity, p6_xml, save
from tests.planners.firm import p6_site, saved
from tests.planners.works import as_xer, tower
from tests.runtime.harness import ROOT
from tests.service.harness import QUICK, TOKEN
from tests.workbooks import grids

PHONE = {"width": 375, "height": 740}
DESK = {"width": 1280, "height": 800}
PATIENCE = 40_000


class Planner:
    """Whatever a test does, no script may fail, and no request may leave the service."""

    def __init__(self, context, url):
        self.url = url
        self.page = context.new_page()
        self.page.set_default_timeout(PATIENCE)
        expect.set_options(timeout=PATIENCE)
        self.clicks = 0
        self.errors = []
        self.page.on("pageerror", lambda error: self.errors.append(error.stack))
        self.page.on("console", lambda line: "Content Security" in line.text and self.errors.append(line.text))
        self.page.on("request", self._note_request)

    def _note_request(self, request):
        if not request.url.startswith((self.url, "blob:")):
            self.errors.append(request.url)

    def sign_in(self):
        self.page.goto(f"{self.url}/sign-in#token={TOKEN}")
        self.page.wait_for_url(f"{self.url}/")

    def click(self, name):
        self.clicks += 1
        self.page.get_by_role("button", name=name).or_(self.page.get_by_role("link", name=name)).click()

    def upload(self, path):
        self.clicks += 2  # the button, and the file
        self.page.set_input_files("#problem", path)
        expect(self.page.locator("#reading")).to_contain_text("can be planned")

    def download(self, name, folder):
        with self.page.expect_download() as download:
            self.click(name)
        download.value.save_as(path := folder / download.value.suggested_filename)
        return path

    def stop_when_there_are_plans(self):
        self.page.locator("#chart circle").first.wait_for()
        if self.page.locator("#stop").count():
            self.click("Stop, and keep")
        self.page.locator("#pick").wait_for()

    def finds_it_usable(self):
        for size in (PHONE, DESK):
            self.page.set_viewport_size(size)
            assert self.page.evaluate("document.documentElement.scrollWidth") <= size["width"]
        found = Axe().run(self.page)
        assert found.violations_count == 0, found.generate_report()

    def tab_to(self, words):
        for _ in range(40):
            self.page.keyboard.press("Tab")
            if words in self.page.evaluate(
                "document.activeElement.matches('a, button') && document.activeElement.innerText || ''"
            ):
                return
        pytest.fail(f"the keyboard does not reach {words!r}")


@pytest.fixture
def visit(chromium):
    context = chromium.new_context(viewport=DESK)
    planners = []
    yield lambda url: planners.append(Planner(context, url)) or planners[-1]
    context.close()
    assert [error for planner in planners for error in planner.errors] == []


def test_from_a_p6_file_to_a_p6_file_and_on_to_next_month(service, visit, site_xer, tmp_path):
    planner = visit(service.url)
    page = planner.page
    planner.sign_in()
    planner.upload(site_xer)
    expect(page.locator("#facts")).to_contain_text("agree with P6's early dates")
    page.get_by_label("Overheads a day").fill("900")
    page.get_by_label("Tasks may work overtime").check()
    page.get_by_label("Names contain").fill("deck")
    page.get_by_label("Search for").select_option("3600")
    planner.finds_it_usable()
    planner.click("Start the search")
    page.locator("#chart circle").first.wait_for()
    planner.finds_it_usable()
    planner.stop_when_there_are_plans()
    written = planner.download("Download for P6", tmp_path)
    assert planner.clicks + 4 < 10  # with the four fields
    expect(page.locator("#pick .said")).to_contain_text("a copy of site.xer")
    with pytest.warns(UserWarning):
        assert len(decoder.read(written).tasks) == len(decoder.read(site_xer).tasks)
    planner.finds_it_usable()

    book = grids(planner.download("workbook of choices", tmp_path))
    settings = dict(row[:2] for row in book["Settings"])
    assert (settings["limits"], settings["indirect cost"]) == ("flexible", 900)
    assert list(filter(None, book["Modes"][1])) == ["overtime", "deck", "80%", "25%"]

    planner.click("Assess the risk")
    expect(page.locator("#risk")).to_contain_text("P80: ends")
    planner.click("Read the report")
    page.wait_for_selector("body[aria-busy=false]")
    expect(page.locator("#tornado")).to_be_visible()
    page.go_back()

    planner.click("next month's file")
    planner.upload(written)
    assert [page.get_by_label(label).input_value() for label in ("Overheads a day", "Names contain")] == ["900", "deck"]
    page.get_by_label("Keep its next").fill("14")
    planner.finds_it_usable()
    planner.click("Start the search")
    planner.stop_when_there_are_plans()
    expect(page.locator("#findings")).to_contain_text("of job site")
    problem = service.file(page.url.rpartition("/")[2], "problem.json").json()
    assert problem["indirect_cost"] == 900
    assert any(len(task["modes"]) == 2 for task in problem["tasks"])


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
    expect(planner.page.locator("#pick button.main")).to_have_text(f"Download for {tool}")
    assert root in planner.download(f"Download for {tool}", tmp_path).read_text(encoding="utf-8")[:200]


@pytest.mark.parametrize(
    ("kind", "answers", "difference"),
    [
        ("late", {"Task": "deck", "Cannot start before": "2027-08-16"}, "not before"),
        ("more", {"Units": "2"}, "capacity"),
        ("away", {"From": "2027-07-05", "To": "2027-07-09"}, "away"),
    ],
)
def test_a_what_if_is_compared_on_one_chart(service, visit, valley, kind, answers, difference):
    planner = visit(service.url)
    page = planner.page
    planner.sign_in()
    page.goto(f"{service.url}/jobs/{valley}")
    page.select_option("[name=kind]", kind)
    for label, text in answers.items():
        page.locator("#what-if").get_by_label(label, exact=True).fill(text)
    planner.click("Search with this change")
    planner.click("Compare with valley")
    page.wait_for_selector("body[aria-busy=false]")
    expect(page.locator(".case table")).to_contain_text(difference)
    assert page.eval_on_selector("#front-chart .js-plotly-plot", "chart => chart.data.length") == 2


def test_faults_are_shown_as_text_with_their_place(service, visit, tmp_path):
    planner = visit(service.url)
    planner.sign_in()
    (tmp_path / "bad.toml").write_text('tasks = [{ id = "a", after = ["<img src=x>"], modes = [{ duration = 1 }] }]')
    planner.page.set_input_files("#problem", tmp_path / "bad.toml")
    expect(planner.page.locator("#reading .faults")).to_contain_text("bad.toml")
    expect(planner.page.locator("#reading .faults")).to_contain_text("<img src=x>")
    planner.finds_it_usable()
    planner.page.goto(f"{service.url}/jobs/gone")
    expect(planner.page.locator(".faults")).to_contain_text("There is no job")
    planner.finds_it_usable()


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
        ("one bridge", "#reading .good"),
        ("Start the search", "#chart circle"),
        ("Stop, and keep", "#pick"),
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


def test_a_tick_asks_for_a_sooner_finish(service, visit, tmp_path):
    planner = visit(service.url)
    page = planner.page
    planner.sign_in()
    planner.upload(save(tmp_path, as_xer(tower())))
    page.get_by_label("Finish sooner").check()
    expect(page.get_by_label("Planned")).to_be_checked()
    page.get_by_label("Search for").select_option("3600")
    planner.click("Start the search")
    page.locator("#chart circle").nth(1).wait_for()
    planner.stop_when_there_are_plans()
    expect(page.locator("#findings")).to_contain_text("At the soonest")
    expect(page.locator("#chart")).to_contain_text("Price of the changes")
    assert "islands pick" not in page.inner_text("#findings")
    page.locator("input[name=plan]").first.check()
    assert len(grids(planner.download("Download for Excel", tmp_path))["Changes"]) > 1
    planner.finds_it_usable()


def test_two_sites_are_dropped_together_and_each_file_is_downloaded(service, visit, tmp_path):
    planner = visit(service.url)
    page = planner.page
    planner.sign_in()
    planner.upload(saved(tmp_path, north=p6_site("N"), south=p6_site("S", spare=9)))
    expect(page.locator("#facts")).to_contain_text("The crane (crane): every site")
    page.get_by_label("Crews are paid to wait").fill("300")
    planner.click("Start the search")
    planner.stop_when_there_are_plans()
    expect(page.locator("#findings")).to_contain_text("where the sites planned alone need 2")
    planner.finds_it_usable()
    written = zipfile.ZipFile(planner.download("Download each site's file", tmp_path))
    assert sorted(written.namelist()) == ["north.xer", "south.xer"]
    planner.click("next month's file")
    assert page.get_by_label("Crews are paid to wait").input_value() == "300"
