import re
import shutil

import pytest
from playwright.sync_api import expect

from tests.browser.actions import area, chips, fills, query, settle, visit


@pytest.fixture(scope="module")
def poland(serve, real_dataset):
    return serve(real_dataset("poland-2020"))


def test_a_reader_clicks_moves_the_date_and_sees_a_drop_arrive(page, serve, real_dataset):
    folder = real_dataset("poland-2020")
    visit(page, serve(folder, "--workers", "3"))
    expect(page.locator("h1")).to_contain_text("Opolskie and Podkarpackie look ordinary")
    page.evaluate("window.neverReloaded = true")

    area(page, "7 WAR").click()
    expect(chips(page)).to_have_text(["Mazowieckie×"])
    for card in ("map", "series", "trajectory", "movement"):
        expect(page.locator(f"#{card} .card-body")).to_contain_text("Mazowieckie")
    expect(page.locator("#ranking .chosen")).to_have_text("Mazowieckie")

    latest = fills(page)
    page.locator("#date").fill("69")
    expect(page.locator(".eyebrow")).to_have_text("From the start to 12 May 2020")
    assert query(page) == {"region": ["7 WAR"], "date": ["2020-05-12"]}
    assert fills(page) != latest
    page.go_back()
    expect(page.locator("#date-shown")).to_have_text("17 Aug 2020")
    settle(page)
    assert fills(page) == latest

    regions = [line.split(",")[0] for line in (folder / "population.csv").read_text().splitlines()]
    rows = "".join(f"2020-08-18,{region},50,1000\n" for region in regions[1:])
    (folder / "incoming" / "2020-08-18.csv").write_text(f"date,region,cases,tests\n{rows}")
    expect(page.locator("#freshness")).to_contain_text("Data to 18 Aug 2020 · 16 of 16")
    expect(page.locator("#ranking .ag-row", has_text="High on both").first).to_contain_text(
        "18,924"
    )
    expect(chips(page)).to_have_text(["Mazowieckie×"])

    (folder / "incoming" / "bad.csv").write_text("date,region,cases\n2020-08-19,7 WAR,many\n")
    expect(page.locator("#banners")).to_contain_text(re.compile(r"bad\.csv.*[Ll]ine 2.*many"))
    expect(page.locator("#ranking .ag-row", has_text="High on both").first).to_contain_text(
        "18,924"
    )
    assert page.evaluate("window.neverReloaded")


def test_the_three_panels_show_without_scrolling(page, poland):
    visit(page, poland)
    for card in ("map", "series", "trajectory"):
        box = page.locator(f"#{card} .card-body").bounding_box()
        assert box["y"] + box["height"] <= 900


def test_the_browsers_own_repaint_is_what_the_server_would_draw(page, poland):
    visit(page, f"{poland}?window=7&date=2020-04-05")
    from_server = fills(page)
    visit(page, f"{poland}?window=7")
    page.route("**/_dash-update-component", lambda route: None)
    page.locator("#date").fill("32")
    expect(page.locator("#map .map-stamp")).to_have_text("7 days to 5 Apr 2020")
    assert fills(page) == from_server


@pytest.mark.parametrize("stall", [0, 300], ids=["on a quick machine", "on a slow one"])
def test_play_runs_through_dates_and_is_one_step_back(page, poland, stall):
    visit(page, f"{poland}?date=2020-08-10")
    page.evaluate(
        """(stall) => addEventListener("epiratio:date", () => queueMicrotask(() => {
          for (const end = performance.now() + stall; performance.now() < end; );
        }))""",
        stall,
    )
    page.locator("#play").click()
    expect(page.locator(".eyebrow")).to_contain_text("17 Aug 2020")
    settle(page)
    assert query(page) == {}
    page.go_back()
    expect(page.locator("#date-shown")).to_have_text("10 Aug 2020")


def test_a_region_can_be_chosen_in_the_table_the_chart_or_by_keyboard(page, poland):
    visit(page, f"{poland}?region=")
    page.locator("#trajectory .scatterlayer .point").first.click(force=True)
    expect(chips(page)).to_have_text(["Śląskie×"])
    page.locator("#ranking .ag-row", has_text="Lubuskie").click()
    expect(chips(page)).to_have_count(2)
    page.locator("#add-region").focus()
    page.keyboard.type("Wiel")
    page.keyboard.press("Enter")
    expect(chips(page)).to_have_text(["Śląskie×", "Lubuskie×", "Wielkopolskie×"])
    chips(page).first.click()
    expect(chips(page)).to_have_text(["Lubuskie×", "Wielkopolskie×"])


def test_choices_hold_across_pages_and_in_a_link(page, poland):
    visit(page, poland)
    page.get_by_role("button", name="14 days").click()
    page.locator("select[name=measure]").select_option("csir_safety")
    expect(page.locator("#map h2")).to_have_text("Safety on cases (1/CSIR)")
    page.get_by_role("link", name="Testing").click()
    expect(page.locator("#four-maps .map-stamp")).to_have_text(["14 days to 17 Aug 2020"] * 4)
    page.get_by_label("Extra tests to share out").fill("777")
    page.keyboard.press("Enter")
    expect(page.locator("#allocation")).to_contain_text("Its part of 777 extra")
    visit(page, page.url)
    expect(page.locator("#allocation")).to_contain_text("14 days to 17 Aug 2020")
    expect(page.locator("#paths figcaption")).to_have_count(16)


def test_a_past_version_is_shown_as_published(page, serve, real_dataset):
    folder = real_dataset("poland-2020")
    visit(page, f"{serve(folder)}data")
    shutil.copy(folder / "later" / "tests_2020-12-04.csv", folder / "incoming")
    expect(page.locator("#latest-drop")).to_contain_text("2,672")
    page.get_by_role("button", name="Show as published").click()
    expect(page.locator("#banners")).to_contain_text("Newer data has come in since")
    expect(page.locator("#files .ag-root")).not_to_contain_text("tests_2020-12-04.csv")


def test_a_signal_leads_to_its_evidence(page, poland):
    visit(page, poland)
    page.locator("#signals li", has_text="hidden by low testing").get_by_role("link").click()
    expect(page.locator("h1")).to_have_text("Podkarpackie is possibly hidden by low testing.")
    beside = ["Podkarpackie", "Lubelskie", "Małopolskie", "Świętokrzyskie", "All regions"]
    expect(page.locator("#profile-measures .region-cell")).to_have_text(beside)
    expect(page.locator("#profile-measures .ag-row").first).to_contain_text("484")
