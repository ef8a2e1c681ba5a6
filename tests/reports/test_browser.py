"""The pages in a real browser: no error, no request, and names that stay text."""

import shutil
from pathlib import Path

import pytest

import sucx
from tests.reports.examples import AWKWARD, awkward_case
from tests.simulation.systems import windy_days

OFFLINE = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="needs playwright")
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (path := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("needs Chromium on the PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=OFFLINE.split(), timeout=300_000)


@pytest.mark.parametrize(
    ("subject", "figures"), [("run", 8), ("comparison", 11), ("study", 1), ("simulation", 2)]
)
def test_a_page_opens_cleanly(browser, db, subject, figures):
    path = Path("page.html").absolute()
    if subject == "study":
        Path("mine.toml").write_text(f"title = '{AWKWARD}'\n[[cells]]\nname = '{AWKWARD}'")
        sucx.sweep("mine.toml", case=awkward_case(), db=db)
        sucx.write_report(path, study="mine")
    elif subject == "simulation":
        case, history = windy_days(minutes=360, name=AWKWARD)
        sucx.simulate(case, history=history, policy=["forecast", "perfect"], days=2).to_html(path)
    else:
        sucx.write_report(path, 3 if subject == "run" else [3, 4])

    page, complaints, requests = browser.new_page(), [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri(), timeout=300_000)
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")

    assert complaints == []
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
    assert AWKWARD in page.inner_text("header")
    assert page.locator("b, script").count() == 0
    for width in 1280, 360:
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") == width
        drawings = page.locator("figure svg:visible").all()
        assert len(drawings) >= figures
        for drawing in drawings:  # whole, and not shrunk until it cannot be read
            box, points = drawing.bounding_box(), float(drawing.get_attribute("width")[:-2])
            assert points <= box["width"] <= width - box["x"]


def test_a_year_s_sums_fit_on_a_phone(browser, tmp_path):
    path, (case, history) = tmp_path / "page.html", windy_days(8, minutes=360)
    sucx.simulate(case, history=history, policy="all", start=[1, 3, 5, 7], days=1, count=2).to_html(
        path
    )
    page = browser.new_page(viewport={"width": 360, "height": 800})
    page.goto(path.as_uri(), timeout=300_000)
    assert page.inner_text("header p") == "4 days in 4 stretches, between day 1 and day 7"
    for title in "What happened", "Who paid whom", "Where the difference came from":
        table = page.locator("section", has_text=title).locator(".scroll")
        figures = table.locator("td.right")
        figures.evaluate_all("cells => cells.forEach(cell => cell.textContent = '999,999,999')")
        assert table.evaluate("each => each.scrollWidth - each.clientWidth") == 0
        assert len({cell.bounding_box()["x"] for cell in figures.all()}) == 3
