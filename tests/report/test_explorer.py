"""Uses the explorer in a real Chromium. No test may cause a console message or a request."""

import math
import os
from functools import cache
from itertools import combinations
from urllib.parse import urlencode

import pytest
from PIL import Image
from support.browser import NO_BROWSER, Explorer, browser_path, chromium
from support.explorer_plans import MARKUP, PAGES, crowded_plan, hostile_plan
from support.report_plans import line_plan, rows, without_plan
from support.years_plan import years_plan

from tplan.analysis.comparison import Comparison
from tplan.report.explorer import plan_html
from tplan.report.words.template import load_template


@pytest.fixture(scope="module")
def browser():
    if not browser_path() and not os.environ.get("TPLAN_REQUIRE_BROWSER"):
        pytest.skip(NO_BROWSER)
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="module")
def tab_for(browser):
    """A new tab takes longer than most tests."""
    return cache(lambda **window: Explorer(browser, **window))


@pytest.fixture
def explore(tab_for, tmp_path):
    tabs = []

    def open_plan(plan, address="", template=None, **window):
        tab = tab_for(**window)
        tab.plan = PAGES[plan]() if isinstance(plan, str) else plan
        tab.path = tmp_path / f"plan {len(tabs)}.html"
        tab.path.write_bytes(plan_html(Comparison(tab.plan), load_template(template)))
        tabs.append(tab)
        tab.open(tab.path, address)
        return tab

    yield open_plan
    for tab in tabs:
        trouble, tab.trouble = tab.trouble, []
        assert trouble == []


def test_the_switch_compares_designs_and_changes_the_one_shown(explore):
    tab = explore(without_plan(line_plan(), "long-only", "infeasible"))
    assert tab.text("#designs").endswith(
        "mixed 27 cost units recommended short-only 48 cost units 21 more long-only Cannot work"
    )
    assert "diagram" in tab.text("#legend")
    tab.click_map("C")
    assert "This design has no transponders here." in tab.text()
    tab.page.get_by_label("short-only").check()
    tab.settle()
    assert tab.figures().items() >= {"Regenerating": "2", "Site cost": "20 cost units"}.items()
    tab.page.get_by_label("long-only").check()
    tab.settle()
    tab.follow("← Overview")
    assert "long-only cannot work: link A–B is too long." in tab.text()


def test_the_map_pans_and_zooms_and_crowded_names_appear(explore):
    tab = explore(crowded_plan())
    whole = tab.places()
    assert 10 < len(whole) < len(tab.plan.spec.network.nodes) / 2
    tab.page.mouse.move(480, 430)
    tab.page.mouse.wheel(0, -440)
    tab.page.wait_for_url("**_3")
    tab.settle()
    close = tab.places()
    assert len(close.keys() - whole.keys()) > 5
    measure = "(names) => names.map((name) => name.getBoundingClientRect().toJSON())"
    boxes = sorted(tab.page.locator("#names span").evaluate_all(measure), key=lambda b: b["left"])
    for a, b in combinations(boxes, 2):
        assert a["right"] <= b["left"] or abs(a["top"] - b["top"]) >= a["height"]
    tab.page.mouse.down()
    tab.page.mouse.move(540, 400, steps=2)
    tab.page.mouse.up()
    tab.settle()
    name, (x, y) = next((n, place) for n, place in tab.places().items() if n in close)
    assert (x - close[name][0], y - close[name][1]) == pytest.approx((60, -30), abs=1)
    assert "Build the" in tab.text("h2")  # A drag is not a click.
    tab.page.click("#zoom-all")
    tab.settle()
    assert tab.places() == whole


def test_a_link_shows_its_spectrum_channel_by_channel(explore):
    tab = explore("flexible")
    tab.click_map("A", "B")
    assert tab.text("h2") == "A – B"
    ((lit, free),) = rows(tab.plan, "Links", "Lit GHz", "Free GHz")[:1]
    assert tab.figures().items() >= {"Lit (GHz)": f"{lit:g}", "Free (GHz)": f"{free:g}"}.items()
    assert "Band L, in THz not available on this link" in tab.text(".spectrum")
    assert "191.35 THz" in tab.text("tbody tr >> nth=0")
    row, taken, first, second = (
        each.bounding_box() for each in tab.page.locator(".slots, .slots > *").all()
    )
    slots = [(box["x"] - row["x"]) / row["width"] * 24 for box in (taken, first, second)]
    assert slots == pytest.approx([0, 2, 6], abs=0.05)
    tab.page.locator(".slots a").last.hover()
    tab.settle()
    assert tab.page.locator("#names .strong").all_text_contents() == ["A", "C"]
    tab.page.locator(".slots a").last.click()
    tab.settle()
    assert "ZR+ (200G) margin 1,500 km 191.35 THz, 191.4 THz · 50 GHz wide" in tab.text("article")


def test_lit_newly_lit_and_dark_links_are_told_apart(explore):
    tab = explore("line")
    assert "Newly lit pair or band Dark" in tab.text("#legend")
    tab.click_map("Luxembourg", "Strasbourg")
    lit = {"New pairs": "1", "Newly lit bands": "C", "Cost of lighting": "EUR 106,000"}
    assert tab.figures().items() >= lit.items()
    assert "Band L, in THz dark" in tab.text(".spectrum")
    tab.click_map("Köln", "Luxembourg")
    assert tab.figures().items() >= {"Fibre pairs": "0", "Dark pairs left": "1"}.items()


def test_a_demand_shows_its_regenerators_margins_and_latency(explore):
    tab = explore("noisy")
    tab.search("d a")
    assert tab.text("article").endswith(
        "Working 1,500 km · 7.35 ms A a short margin 100 km λ1 500 km "
        "BRegenerator b long margin 0.98 dB λ1 1,000 km · OSNR 19.49 dB · penalties 0.50 dB via C D"
    )
    assert "Working route Regenerator" in tab.text("#legend")
    tab.follow("B")
    assert "short 1 1 2 long 0 1 1.5" in tab.text("table >> nth=0")


def test_a_service_shows_its_hubs_and_limits_and_a_skipped_demand_its_reason(explore):
    tab = explore("groomed", "demand=A--C")
    limits = {"Latency limit": "1.47 ms", "Avoids": "D, A--C and coast"}
    assert tab.figures().items() >= limits.items()
    assert "One service 300 km · 1.47 ms · 50 km of detour" in tab.text("article")
    assert "Changes lightpath at the hub B Lightpath 2" in tab.text("article")
    tab.search("c--b")
    assert [each.inner_text() for each in tab.page.locator(".route li > a").all()] == ["C", "B"]
    tab.search("island")
    assert 'Left out of every design: Link "C--D" is beyond every reach.' in tab.text()


@pytest.mark.parametrize("plan", ["protected", "groomed", "growth"])
def test_every_cut_has_the_figures_of_the_workbook(explore, plan):
    tab = explore(plan)
    losses = "Lightpaths lost", "Services lost", "Switched to backup", "Gb/s lost", "Lost %"
    cuts = rows(tab.plan, "Failures", "Design", "Kind", "Cut", *losses)
    nodes = rows(tab.plan, "Node failures", "Design", "Node", *losses)
    cuts += [(design, "node", *rest) for design, *rest in nodes]
    for design, kind, name, *counts, gbps, percent in cuts:
        if design != tab.plan.designs[-1].name:
            continue
        tab.open(tab.path, urlencode({"design": design, kind: name, f"cut-{kind}": name}))
        shown = tab.figures(".outage")
        assert [shown.get(term) and int(shown[term]) for term in losses[:3]] == counts, name
        assert shown.get("Traffic lost") == (None if gbps is None else f"{gbps:g} Gb/s")
        assert f"{percent:.1f}%" in shown.values()
        if not tab.plan.spec.grooming:
            assert tab.page.locator(".outage tbody tr").count() == counts[0] + counts[2]


def test_a_cut_stays_while_its_casualties_are_looked_at(explore):
    tab = explore("protected")
    tab.search("duct")
    tab.follow("Cut this group")
    assert tab.text("#outage") == "Cut: duct Lightpaths: 1 lost, 1 on backup Restore"
    tab.follow("A – C")
    tab.follow("safe")
    assert "Lightpath 1On backup Working" in tab.text("article")
    assert "Backup 1,000 km · 4.90 ms · 200 km of detour" in tab.text("article")
    assert "Working route Backup route" in tab.text("#legend")
    colors = load_template().colors
    assert tab.color_at("A", "C") == colors["accent"]  # The cross lies over the working route.
    tab.follow("Restore", "#outage")
    assert tab.color_at("A", "C") == colors["brand"]
    assert "On backup" not in tab.text()


def test_the_address_keeps_the_view(explore):
    tab = explore("noisy", "design=long-only&node=gone&view=x&links=margin")
    tab.click_map("B", "C")
    tab.follow("Cut this link")
    tab.page.click("#zoom-in")
    tab.page.wait_for_url("**_1.8")
    address, text, places = tab.page.url.partition("#")[2], tab.text("main"), tab.places()
    tab.page.go_back()
    tab.settle()
    assert (tab.text("h2"), tab.text("#outage")) == ("B – C", "")
    tab = explore("noisy", address)
    assert tab.text("main") == text
    assert tab.places().keys() == places.keys() == {"B", "C"}
    assert math.dist(tab.places()["B"], places["B"]) <= 1.5


def test_the_keyboard_reaches_everything(explore):
    tab = explore("noisy")
    tab.press("/", "b", "ArrowDown", "Enter")
    assert tab.text("h2") == "B"
    tab.press("Tab", "Enter")
    assert tab.text("#outage").startswith("Cut: B")
    assert tab.figures()["Lost because they end here"] == "1"
    tab.press("Escape", "Escape")
    assert (tab.text("#outage"), tab.text("h3.design")) == ("", "mixed")
    tab.press("/", "Escape", "Tab", "ArrowDown")
    assert tab.text("h3.design") == "long-only"
    before = tab.places()
    tab.press("Tab", "+")
    closer = tab.places()
    assert math.dist(closer["B"], closer["C"]) > 1.7 * math.dist(before["B"], before["C"])
    tab.press("ArrowLeft")
    assert tab.places()["B"][0] == pytest.approx(closer["B"][0] + 80, abs=1)
    tab.press("0")
    assert tab.places() == before


def test_a_narrow_window_has_the_map_and_the_answer_in_view(explore):
    tab = explore(hostile_plan(), width=340, height=700, has_touch=True)
    too_wide = "document.documentElement.scrollWidth > innerWidth"
    assert not tab.page.evaluate(too_wide)
    name, place = next(iter(tab.places().items()))
    tab.page.touchscreen.tap(*place)
    tab.settle()
    assert tab.page.text_content("h2") == name
    stage, title = (tab.page.locator(each).bounding_box() for each in ("#stage", "h2"))
    assert 0 <= stage["y"] < stage["y"] + stage["height"] < title["y"] < 650
    assert not tab.page.evaluate(too_wide)
    touch = tab.page.context.new_cdp_session(tab.page).send
    for kind, xs in ("touchStart", [100, 140]), ("touchMove", [100, 220]), ("touchEnd", []):
        fingers = [{"x": x, "y": stage["y"] + 150} for x in xs]
        touch("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    tab.page.wait_for_url("**_3")


def test_hostile_names_stay_text(explore):
    tab = explore(hostile_plan())
    spec = tab.plan.spec
    assert tab.page.title() == spec.name
    for name in MARKUP:
        shown = name.replace("\u202e", r"\u202e")
        tab.search(shown)
        assert tab.page.text_content("h2") == shown
    tab.search("</script>")
    tab.follow("Cut this node")
    assert tab.page.text_content("#outage a") == f"Cut: {MARKUP[0]}"
    tab.search(spec.demands[0].id)
    assert tab.page.text_content("h2") == spec.demands[0].id
    assert spec.transponders[0].name in tab.text("article")
    assert tab.page.locator("img, script, marquee").count() == 2


def test_the_page_takes_the_templates_look_and_words(explore, tmp_path):
    Image.new("RGB", (120, 40), "#00695c").save(tmp_path / "logo.tiff")
    (tmp_path / "ours.toml").write_text(
        'page = {logo = "logo.tiff", language = "de"}\ncolors.brand = "#ffd700"\n'
        'numbers = {thousands = ".", decimal = ","}\nwords.explorer.working = "<i>Erstweg"\n'
    )
    tab = explore(line_plan(), template=tmp_path / "ours.toml")
    look = "(e) => [getComputedStyle(e).backgroundColor, getComputedStyle(e).color]"
    assert tab.page.locator(".verdict").evaluate(look) == ["rgb(255, 215, 0)", "rgb(17, 17, 17)"]
    assert tab.page.locator("header img").evaluate("(logo) => logo.naturalWidth") == 120
    assert tab.page.get_attribute("html", "lang") == "de"
    tab.search("#1")
    assert "<i>Erstweg 1.500 km · 7,35 ms" in tab.text("article")


def test_the_year_is_chosen_and_kept_in_the_address(explore):
    tab = explore(years_plan(), "design=slow&link=A--B")
    assert tab.figures()["Channels"].startswith("4")
    tab.page.get_by_role("button", name="2028").click()
    tab.settle()
    assert "year=2028" in tab.page.url and tab.figures()["Channels"].startswith("2")
