"""A planner at the service's pages, in Chromium."""

import re
from contextlib import suppress

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import Error as BrowserError
from playwright.sync_api import expect

from tests.service.harness import TOKEN

PHONE = {"width": 375, "height": 740}
DESK = {"width": 1280, "height": 800}
PATIENCE = 40_000
_NOT_FOR_PLANNERS = re.compile(r"\s--[a-z]+|\w\['|\d{4}-\d\d-\d\d|\b[0-9a-f]{12}\b|\b[a-z]+_[a-z]+\b")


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

    def choose_file(self, path, field="#problem"):
        self.clicks += 2  # the button, and the file
        self.page.locator(field).wait_for()  # Playwright would fill it while it is hidden, before its script has come.
        self.page.set_input_files(field, path)

    def upload(self, path, field="#problem"):
        before = self.page.url
        self.choose_file(path, field)
        self.page.wait_for_url(lambda url: "/drafts/" in url and url.partition("?")[0] != before.partition("?")[0])
        self.previewed()

    def previewed(self):
        expect(self.page.locator("#preview ul, #preview .answer").first).to_be_visible()
        return self.page.inner_text("#preview")

    def choose(self, words):
        self.clicks += 1
        self.page.get_by_label(words).check()

    def unfold(self, words):
        self.page.locator("summary", has_text=words).click()

    def open_job(self, job_id):
        self.page.goto(f"{self.url}/jobs/{job_id}")
        return self.answer()

    def answer(self):
        self.page.locator("#answer .answer").first.wait_for()
        return self.page.inner_text("#answer")

    def job_id(self):
        return self.page.url.partition("?")[0].rpartition("/")[2]

    def start(self, button="Start the search"):
        """The id of the job that it starts."""
        before = self.job_id()
        self.click(button)
        self.page.wait_for_url(lambda url: "/jobs/" in url and before not in url)
        return self.job_id()

    def results(self):
        self.stop_when_there_are_plans()
        return self.answer()

    def download(self, name, folder):
        with self.page.expect_download() as download:
            self.click(name)
        download.value.save_as(path := folder / download.value.suggested_filename)
        return path

    def stop_when_there_are_plans(self):
        self.page.locator("#chart circle").first.wait_for(state="attached")
        if self.page.locator("#stop").count():
            self.clicks += 1
            with suppress(BrowserError):  # It may end by itself meanwhile.
                self.page.locator("#stop button").click(timeout=2000)
        self.page.locator("#pick").wait_for()

    def finds_it_usable(self):
        self.page.locator("main").wait_for()
        for size in (PHONE, DESK):
            self.page.set_viewport_size(size)
            assert self.page.evaluate("document.documentElement.scrollWidth") <= size["width"]
        found = Axe().run(self.page)
        assert found.violations_count == 0, found.generate_report()
        assert _NOT_FOR_PLANNERS.findall(self.page.inner_text("main")) == []

    def tab_to(self, words):
        for _ in range(40):
            self.page.keyboard.press("Tab")
            if words in self.page.evaluate(
                "document.activeElement.matches('a, button') && document.activeElement.innerText || ''"
            ):
                return
        pytest.fail(f"the keyboard does not reach {words!r}")
