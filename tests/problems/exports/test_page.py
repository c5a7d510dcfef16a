"""The page, in a browser."""

import re
import shutil

import pytest


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")):
        pytest.skip("needs Chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium)


@pytest.fixture
def opened(browser, exported):
    """Opens an export. It must load nothing else, and raise no error."""
    page, requests, errors = browser.new_page(), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))

    def run(*files):
        page.goto(exported("html", *files).as_uri())
        return page

    yield run
    page.close()
    assert (errors, len(requests)) == ([], 1)


def pages(page, paper="A4"):
    return len(re.findall(rb"/Type /Page\b", page.pdf(format=paper)))


def test_choosing_a_route_shows_its_floor_times_and_axle_loads(day, opened):
    page = opened(*day.files)
    sheet = page.locator("section:visible")
    page.click("#map .number[data-route='3']")
    assert all(part in sheet.inner_text() for part in ("Truck 3 =van", "2 of 4", "01:00+1", "$x$"))
    assert sheet.locator(".over").count() == 0
    page.click("nav [data-route='1']")
    assert sheet.locator(".floor .pallet").count() == 6
    assert all(part in sheet.inner_text() for part in ("CABIN", "DOOR", "Leave 800 mm free", "rules.axles=every_leg"))
    stop = sheet.locator(".stops tr").last.locator("td").all_inner_texts()
    assert stop == ["2", "=cmd()", "09:00 to 10:00", "08:30", "09:00", "09:10", "4", "3,800", "40"]
    assert sheet.locator(".legs .over").all_inner_texts() == ["800 133%"]
    assert day.names[0] in sheet.inner_text()
    assert (page.title(), page.locator("img").count()) == ("<b>Monday</b>", 0)
    before = page.get_attribute("#map", "viewBox")
    page.click("nav [data-route='2']")
    page.check("#zoom")
    assert page.get_attribute("#map", "viewBox") != before


@pytest.mark.parametrize(("count", "stops", "trucks"), [(100, 4, 25), (64, 32, 2)])
def test_it_prints_a_page_for_each_truck(count, stops, trucks, stores, opened):
    page = opened(*stores(count, stops))
    assert f"P-{stops - 1}" in page.locator("section:visible .pallets tbody tr").first.inner_text()
    assert pages(page) == pages(page, "Letter") == trucks
    page.evaluate("window.print = () => {}")
    page.click("nav [data-route='2']")
    page.click("#print-one")
    assert pages(page) == 1
    assert page.locator("section:visible").count() == 1


def test_split_routing_has_stops_and_no_floor(examples, solved, opened, tmp_path):
    plan = solved(file := examples / "split_routing" / "villages.vrp", "method=savings")["plan"]
    page = opened(file, tmp_path / "result.json")
    assert page.locator("section:visible .stops tbody tr").count() == len(plan["routes"][0]["stops"])
    assert (page.locator(".floor").count(), pages(page)) == (0, len(plan["routes"]))
