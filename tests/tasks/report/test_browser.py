import os
import shutil

import pytest
from playwright.sync_api import Error, sync_playwright

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")

TEXT_OUTSIDE_THE_PAGE = """() => [...document.querySelectorAll('.chart text')].filter(text => {
    const box = text.getBoundingClientRect(), frame = text.closest('.chart').getBoundingClientRect();
    return box.left < frame.left - 12 || box.right > frame.right + 12;
}).map(text => text.textContent)"""


@pytest.fixture(scope="module")
def browser():
    installed = next(filter(None, map(shutil.which, BROWSERS)), None)
    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=installed)
        except Error:
            if installed or os.environ.get("HEALTHCOV_REQUIRE_BROWSER"):
                raise
            pytest.skip("no Chromium was found: install it, or run `playwright install chromium`")
        yield browser
        browser.close()


@pytest.fixture
def open_page(browser):
    """Fails the test if the page logs anything, or asks for anything but the files opened."""
    context = browser.new_context(offline=True)
    page, complaints = context.new_page(), []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("request", lambda request: request.is_navigation_request() or complaints.append(request.url))

    def open_at(path, width=1280):
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(path.as_uri())
        return page

    yield open_at
    context.close()
    assert complaints == []


@pytest.mark.parametrize("width", [1280, 360])
@pytest.mark.parametrize("folder", ["demo_folder", "french_demo_folder"])
def test_the_report_fits_the_screen_offline(open_page, request, folder, width):
    page = open_page(request.getfixturevalue(folder) / "report.html", width)

    assert page.locator("figure svg[role=img]").count() > 25
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.evaluate(TEXT_OUTSIDE_THE_PAGE) == []


def test_a_charts_sql_opens_on_a_click(open_page, demo_folder):
    figure = open_page(demo_folder / "report.html").locator("figure").first
    assert not figure.locator("pre").is_visible()

    figure.locator("summary").click()

    assert "from best_coverage" in figure.locator("pre").inner_text()


def test_the_report_prints(open_page, demo_folder):
    pdf = open_page(demo_folder / "report.html").pdf(format="A4")

    assert 5 < pdf.count(b"/Type /Page\n") < 25


def test_the_index_leads_to_each_country_and_back(open_page, report_of):
    births = {"year": 2031, "target": "births", "method": "wpp", "value": 1000, "is_preferred": True}
    folder = report_of(target_population=[births, births | {"country": "MWI", "area": "Malawi"}])
    page = open_page(folder / "report.html")

    page.get_by_role("link", name="Malawi").click()
    assert page.locator("h1").inner_text() == "Malawi"
    page.get_by_role("link", name="All countries").click()
    assert page.locator("h1").inner_text() == "2 countries"
