"""A report in a browser, with a record of everything that it asked for or complained of."""

import csv
import io
from pathlib import Path
from urllib.parse import quote

from playwright.sync_api import expect

DESKTOP = {"width": 1280, "height": 900}
BARS = '.plot [aria-label="rect"] rect'
BAR_NAMES = '[aria-label="y-axis tick label"] text'
LEGEND = ".legend > *"


class Reader:
    def __init__(self, browser, address, **settings):
        self.page = browser.new_page(**{"viewport": DESKTOP, **settings})
        self.page.set_default_timeout(30_000)
        self.address, self.complaints, self.requests = address, [], []
        self.page.on("console", self._note_console)
        self.page.on("pageerror", lambda error: self.complaints.append(str(error)))
        self.page.on("dialog", lambda dialog: (self.complaints.append("dialog"), dialog.dismiss()))
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.goto(address)
        self.page.wait_for_selector("body[data-ready]")

    def _note_console(self, message):
        if message.type in ("error", "warning"):
            self.complaints.append(message.text)

    def assert_quiet(self):
        assert self.complaints == []
        folder = self.address.partition("report.html")[0]
        assert [url for url in self.requests if not url.startswith(folder)] == []

    def visit(self, place, heading):
        self.page.evaluate("place => { location.hash = place }", place)
        expect(self.page.locator("h1:visible")).to_have_text(heading)
        expect(self.page.locator("[data-view]:visible .plot:not(:has(svg))")).to_have_count(0)
        return self.page.locator("[data-view]:visible")

    def home(self):
        return self.visit("summary", "Reliability snapshot")

    def project(self, source, name):
        return self.visit(f"project={source}/{quote(name, safe='')}", name)

    def study(self, name):
        return self.visit(f"study={quote(name, safe='')}", name)

    def figure(self, title):
        heading = self.page.get_by_role("heading", name=title, exact=True)
        return self.page.locator("figure:visible", has=heading).first

    def hover(self, mark):
        """The lines of the label that appears when the mouse is over a bar or a point."""
        mark.scroll_into_view_if_needed()
        self.page.mouse.move(0, 0)
        lines = self.page.locator('[aria-label="tip"] text > tspan')
        expect(lines).to_have_count(0)
        box = mark.bounding_box()
        self.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        expect(lines).not_to_have_count(0)
        return [line.lstrip("\u200b") for line in lines.all_text_contents()]

    def download(self, title, kind):
        with self.page.expect_download() as started:
            self.figure(title).get_by_role("button", name=f"Download {kind}").click()
        file = started.value
        return file.suggested_filename, Path(file.path()).read_bytes()

    def csv(self, title):
        name, content = self.download(title, "CSV")
        return name, list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))

    def listed(self):
        return self.page.locator("#overview tbody th a").all_text_contents()

    def sideways_scroll(self):
        return self.page.evaluate("document.documentElement.scrollWidth - innerWidth")
