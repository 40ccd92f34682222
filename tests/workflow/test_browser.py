"""The reports in headless Chromium."""

import re
import shutil
from xml.etree import ElementTree

import pytest
import truth
from commands import result
from playwright.sync_api import sync_playwright
from report.building import COMPOUNDS, QUESTION, RATES, build, compounds

import agelife
from agelife import wording

pytestmark = pytest.mark.xdist_group("examples")
STUDIES = sorted(path.stem for path in (truth.ROOT / "config/studies").glob("*.yaml"))
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        pytest.skip("Chromium is not on the path")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def opened(browser):
    """Opens a page on a phone's screen. Any error or request of the page fails the test."""
    faults, pages = [], []

    def open_page(path, **options):
        url = path.as_uri()
        pages.append(page := browser.new_page(viewport={"width": 390, "height": 844}, **options))
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("request", lambda request: request.url == url or faults.append(request.url))
        page.goto(url)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert not faults


@pytest.fixture
def report(opened, examples):
    return lambda name, **options: opened(examples / f"reports/{name}.html", **options)


def calculate(page, series, method, limit, temperature_c):
    if page.is_visible("select[name=series]"):
        page.select_option("select[name=series]", series)
    page.select_option("select[name=method]", method)
    page.select_option("select[name=limit]", f"{limit:.5g}")
    page.fill("input[name=temperature]", str(temperature_c))
    return [float(page.get_attribute(f"#calculated-{name}", "data-days")) for name in ("days", "lower", "design")]


@pytest.mark.parametrize("name", [*STUDIES, "index"])
def test_a_report_is_whole_small_and_fits_a_phone(report, examples, name):
    page = report(name)
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert (examples / f"reports/{name}.html").stat().st_size < (6e6 if page.query_selector(".sortable") else 2e6)


@pytest.mark.parametrize("name", STUDIES)
def test_the_calculator_agrees_with_the_predictions(report, examples, name):
    page, rows = report(name), result(examples, name, "predictions").query("life_days < inf")
    assert len(rows)
    for row in rows.iloc[:: len(rows) // 6 + 1].itertuples():
        shown = calculate(page, row.series, row.method, row.limit, row.temperature_c)
        assert shown == pytest.approx([row.life_days, row.lower_days, row.design_days], rel=1e-3, nan_ok=True)


def test_the_calculator_interpolates_and_does_not_extrapolate(report):
    page = report("nbr26_seal")
    life = agelife.fit(truth.paper("nbr26_seal")).life(41.3, limit=0.5)
    assert calculate(page, "all", "auto", 0.5, 41.3) == pytest.approx(
        [life.days, life.lower_days, life.design_days], rel=2e-3
    )
    assert calculate(page, "all", "auto", 0.5, -40) == pytest.approx([float("nan")] * 3, nan_ok=True)


def test_the_overview_sorts_and_opens_a_series(report, examples):
    page = report("schoch_vulcanizates")
    page.click(".sortable th:text-is('Design life')")
    lives = result(examples, "schoch_vulcanizates", "comparison")
    shortest = lives.series[lives.design_days.idxmin()]
    assert page.inner_text(".sortable tbody a") == shortest
    page.click(".sortable tbody a")
    assert page.inner_text("details.series[open] summary") == shortest


def test_without_javascript_the_answer_shows_and_the_files_save(report, examples):
    page = report("nbr26_seal", java_script_enabled=False)
    assert page.is_visible("#answer .card.lead")
    assert not page.is_visible("#calculator")
    saved = {}
    for kind, link in (("csv", "a[download='predictions.csv']"), ("svg", "figure a.save")):
        with page.expect_download() as download:
            page.click(link)
        saved[kind] = download.value.path().read_text("utf-8-sig")
    assert (examples / "reports" / page.get_attribute("a:text-is('workbook')", "href")).exists()
    assert saved["csv"] == (examples / "results/nbr26_seal/predictions.csv").read_text("utf-8")
    assert "59.85 °C" in "".join(ElementTree.fromstring(saved["svg"]).itertext())


@pytest.mark.parametrize("name", STUDIES)
def test_the_first_screen_has_the_answer_one_picture_and_at_most_three_findings(report, name):
    page = report(name)
    page.set_viewport_size({"width": 1280, "height": 900})
    assert page.locator("#answer figure").count() == 1
    assert page.locator("#answer .findings > li").count() <= 3
    assert page.evaluate("document.querySelector('#answer figure svg').getBoundingClientRect().bottom") < 900
    assert not re.search(r"--\w|\b(auto|global|ptt|hgt3087)\b|_pct", page.inner_text("#answer .headline"))
    codes = page.eval_on_selector_all(":is(#answer, #findings) [data-code]", "all => all.map(li => li.dataset.code)")
    assert len(codes) == len(set(codes))


@pytest.mark.parametrize("name", ["epdm8106_seal", "nbr26_seal", "pu_step_stress"])
def test_the_calculator_starts_at_the_answer_in_the_same_words(report, name):
    page = report(name)
    assert page.locator("#calculator output").all_inner_texts() == page.locator("#answer .card b").all_inner_texts()


def test_the_calculator_warns_of_a_method_with_a_critical_finding(report):
    page = report("epdm8106_seal")
    assert "Not to be used" not in page.inner_text("#calculator-note")
    page.select_option("select[name=method]", "superposition")
    assert "Not to be used" in page.inner_text("#calculator-note")


def test_the_calculator_writes_a_time_as_the_report_does(report):
    page = report("nbr26_seal")
    times_d = [1e-4, 1.02 / 1440, 0.05, 0.5, 1.99, 2, 29.9, 729, 731, 1679, 3.6e5, 4e5]
    script = """([times, down]) => {
        const { texts } = JSON.parse(document.getElementById("calculator-data").textContent);
        return times.map((days) => writeDuration(days, down, texts));
    }"""
    for down in (False, True):
        assert page.evaluate(script, [times_d, down]) == [wording.duration(days, down=down) for days in times_d]


def test_the_sheet_is_behind_a_fold_and_prints_with_its_letters(opened, tmp_path):
    page = opened(build(tmp_path, QUESTION + "required: 1y").folder / "reports/s.html")
    assert page.is_visible(".verdict.shown")
    assert not page.is_visible(".sheet")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    assert page.is_visible(".sheet")
    look = "all => all.map(e => getComputedStyle(e).backgroundColor + getComputedStyle(e, '::before').content)"
    legend, cells = (page.eval_on_selector_all(each, look) for each in (".roles span", ".sheet td[data-letter]"))
    assert set(cells) == set(legend)
    assert len({each[-3:] for each in legend}) == len({each[:-3] for each in legend}) == len(legend) >= 4


def test_a_ranking_fits_a_phone_and_its_calculator_follows_the_series(opened, tmp_path):
    built = build(tmp_path, COMPOUNDS, compounds(RATES))
    page = opened(tmp_path / "reports/s.html")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert page.locator("#answer .mark").all_inner_texts() == ["shown", "fails"]
    for row in built.result("predictions").itertuples():
        assert calculate(page, row.series, "auto", row.limit, 50)[2] == pytest.approx(row.design_days, rel=1e-3)
