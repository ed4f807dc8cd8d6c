"""The page in a real Chromium."""

import re
import shutil
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from vitals_ros.triage.action import Action, ActionKind
from vitals_ros.triage.casualty import Category
from vitals_ros.triage.check import Check
from vitals_ros.triage.extras import MuscleReport, Temperature, ThermalReport
from vitals_ros.triage.report import Origin, Place
from vitals_ros.vitals.guidance import Outcome
from vitals_ros.vitals.reading import Fever, Reading, State

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
expect.set_options(timeout=20000)

PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}
DESKTOP = {"viewport": {"width": 1366, "height": 768}}
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
NO_NAMES = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"
PODS = {"calm": (14, 71), "fast": (36, 118), "still": (State.APNEA, State.WEAK_SIGNAL)}
MARKUP = "<img src=x onerror=alert(1)>"
RECORD_TONES = """
    window.tones = [];
    const start = OscillatorNode.prototype.start;
    OscillatorNode.prototype.start = function (when) { tones.push(this.frequency.value); start.call(this, when); };
"""


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        pytest.skip("chromium is not on PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=[*FLAGS, NO_NAMES])


@pytest.fixture
def visit(browser):
    """Fails the test on a script's error, a breach of the content policy, or a request to anywhere else."""
    contexts, faults = [], []

    def open_page(board, size):
        contexts.append(browser.new_context(**size))
        page = contexts[-1].new_page()
        page.add_init_script(RECORD_TONES)
        page.on("pageerror", faults.append)
        page.on("console", lambda message: "Content Security" in message.text and faults.append(message.text))
        page.on("request", lambda request: request.url.startswith(board.url) or faults.append(request.url))
        page.goto(board.url)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not faults


def fits(page):
    return page.evaluate(
        "[...document.querySelectorAll('body, header, section')].every(e => e.scrollWidth <= e.clientWidth)"
    )


def hear(page, frequency_hz):
    page.evaluate("tones.length = 0")
    for _ in range(200):
        if frequency_hz in page.evaluate("tones"):
            return
        page.wait_for_timeout(100)
    pytest.fail(f"no tone of {frequency_hz} Hz")


@pytest.mark.parametrize("size", [PHONE, DESKTOP], ids=["phone", "desktop"])
def test_it_ranks_in_words_marks_simulation_and_keeps_text_as_text(site, serve, visit, size):
    site.run(6, PODS | {MARKUP + "W" * 30: (State.MOTION, State.MOTION)}, Origin.SIMULATED, battery_percent=12)
    site.incident.deploy("fast", Place(2.0, 3.0))
    site.incident.act(Action(ActionKind.LABEL, 3, text=MARKUP))
    site.incident.act(Action(ActionKind.NOTE, 3, text=MARKUP + "W" * 200))
    page = visit(serve(), size)
    words = ["◆ CHECK NOW", "▲ IMMEDIATE", "■ UNKNOWN", "○ No trigger seen"]
    expect(page.locator("#rows .priority")).to_have_text(words)
    expect(page.locator("#rows .respiration b")).to_have_text(["NO BREATHS", "36", "moving", "14"])
    expect(page.locator("#origin")).to_have_text("SIMULATED: no live casualties")
    expect(page.locator("#rows [data-key='2'] .wave path")).to_have_attribute("d", re.compile("M.*L"))
    expect(page.locator("#rows [data-key='3'] .wave path")).to_have_attribute("d", "")
    assert fits(page)
    page.click("#top-alert a")
    expect(page.locator("#summary .label")).to_have_text(MARKUP)
    expect(page.locator("#notes")).to_contain_text(MARKUP)
    assert fits(page)
    page.click("#pods-tab")
    expect(page.locator("#pod-rows tr", has_text=MARKUP)).to_contain_text("12 % LOW")
    assert fits(page) and not page.locator("img").count()
    page.click("nav >> text=Map")
    expect(page.locator("#map-note")).to_contain_text("3 NOT ON THE MAP")
    page.click(".marker circle", force=True)
    expect(page.locator("#summary .number")).to_have_text("#2")
    expect(page.locator("#history .rates.heart")).to_have_attribute("d", re.compile("M"))


def test_every_action_reaches_the_incident_and_typing_survives(site, serve, visit):
    site.run(6, PODS)
    page = visit(serve(), PHONE)
    page.click("#rows [data-key='2'] a")
    page.fill("#label", "Tag 17")
    page.fill("#note", "Tourniquet, left")
    site.run(1, PODS | {"fast": (38, 118)})
    expect(page.locator("#summary .respiration b")).to_have_text("38")
    expect(page.locator("#note")).to_be_focused()
    page.reload()
    expect(page.locator("#note")).to_have_value("Tourniquet, left")
    for button, shown in [
        ("Set label", "Tag 17"),
        ("Add note", "Notes: 1"),
        ("Red", "RED"),
        ("Mark as child", "CHILD"),
    ]:
        page.get_by_role("button", name=button).click()
        expect(page.locator("#summary")).to_contain_text(shown)
    expect(page.locator("#note")).to_have_value("")
    row = site.casualty(2)
    assert (row.label, row.notes[0].text, row.category, row.child) == ("Tag 17", "Tourniquet, left", Category.RED, True)
    page.click("#top-alert button")
    expect(page.locator("#rows [data-key='3']")).not_to_contain_text("ALERT")
    page.fill("#other", "1")
    page.click("#merge-form button")
    page.click("#yes")
    expect(page.locator("#rows li")).to_have_count(2)
    page.click("#discharge")
    assert site.casualty(2)
    page.click("#yes")
    expect(page.locator("#rows .number")).to_have_text(["#3"])


def test_it_rings_and_when_cut_off_says_so_and_shows_no_number(site, serve, visit):
    site.run(6, PODS)
    page = visit(serve(), DESKTOP)
    expect(page.locator("#sound")).to_be_visible()
    page.click("#rows [data-key='2'] a")
    expect(page.locator("#sound")).to_be_hidden()
    hear(page, 1319)
    assert re.search(r"\b118\b", page.inner_text("main"))
    unanswered = []
    page.route("**/api/**", lambda route: unanswered.append(route))  # silence, as at the edge of a network
    expect(page.get_by_text("CONNECTION LOST", exact=True)).to_be_in_viewport()
    assert not re.search(r"\b(36|118|71|80)\b", page.inner_text("body") + page.text_content("#pods"))
    assert not page.locator(".wave path[d*=L], #history svg, #detail fieldset button:enabled").count()
    hear(page, 440)
    page.unroute("**/api/**")
    expect(page.locator("#summary .heart b")).to_have_text("118")
    expect(page.locator("#lost")).to_be_hidden()


def test_a_locked_board_shows_alarms_and_keeps_the_note(site, serve, visit, password):
    site.run(6, PODS)
    page = visit(serve(host="0.0.0.0", password_file=password.file), PHONE)
    expect(page.locator("#lost")).to_contain_text("NOT SIGNED IN")
    expect(page.locator("#rows li")).to_have_count(0)
    page.fill("#password", password.text)
    page.click("#login button")
    page.click("#top-alert a")
    page.fill("#note", "Airway opened")
    page.click("#lock")
    expect(page.locator("#login")).to_contain_text("Actions locked")
    expect(page.locator("#top-alert a")).to_be_in_viewport()
    expect(page.locator("#top-alert button")).to_be_disabled()
    assert fits(page)
    page.fill("#password", password.text)
    page.click("#login button")
    page.click("#note-form button")
    expect(page.locator("#notes")).to_contain_text("Airway opened")


def test_500_casualties(site, serve, visit):
    site.run(4, {f"pod_{n}": (36 if n == 444 else 14, 70) for n in range(1, 501)})
    page = visit(serve(), PHONE)
    expect(page.locator("#rows li")).to_have_count(500)
    expect(page.locator("#rows .number").first).to_have_text("#444")
    page.fill("#search", "pod_499")
    expect(page.locator("#list-note")).to_have_text("The search HIDES 499 of 500.")
    expect(page.locator("#rows .wave path")).to_have_attribute("d", re.compile("M.*L"))
    expect(page.locator("#top-alert")).to_contain_text("#444")


def test_another_sites_page_cannot_read_act_or_frame(site, serve, browser):
    site.run(4, PODS)
    url = serve().url

    class OtherSite(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.end_headers()
            self.wfile.write(f"<!doctype html><iframe src='{url}'></iframe>".encode())

    attempts = """async (url) => {
        const body = JSON.stringify({ kind: "discharge", casualty_id: 1 });
        const tries = await Promise.allSettled([
            fetch(url + "api/casualties"),
            fetch(url + "api/actions", { method: "POST", body, headers: { "Content-Type": "application/json" } }),
            fetch(url + "api/actions", { method: "POST", body, mode: "no-cors" }),
        ]);
        return tries.some((attempt) => attempt.value?.ok);
    }"""
    with ThreadingHTTPServer(("127.0.0.1", 0), OtherSite) as other, browser.new_page() as page:
        threading.Thread(target=other.serve_forever, args=(0.05,), daemon=True).start()
        page.goto(f"http://127.0.0.1:{other.server_port}/")
        other.shutdown()
        assert not page.evaluate(attempts, url)
        assert not page.frames[1].locator("#rows").count()
    assert site.casualty(1)


def test_a_page_that_cannot_draw_hides_its_old_numbers(site, serve, browser):
    site.run(4, PODS)
    with browser.new_page() as page:
        page.goto(serve().url)
        expect(page.locator("#rows")).to_contain_text("118")
        page.evaluate("document.getElementById('search').remove()")
        expect(page.locator("#broken")).to_be_in_viewport()
        expect(page.locator("#rows")).to_be_hidden()


def test_temperature_airway_and_movement_are_in_plain_words(site, serve, visit):
    for second in range(70):
        site.run(1, {"blocked": (22, 96), "hot": (18, 104)})
        site.incident.add(ThermalReport("blocked", 1, site.now_s, Temperature(33.4, 5.0, False), airflow=False))
        site.incident.add(ThermalReport("hot", 1, site.now_s, Temperature(38.14, 0.3, True, 0.6, Fever.FAIL)))
        site.incident.add(MuscleReport("blocked", 1, site.now_s, measured=True))
        site.incident.add(MuscleReport("hot", 1, site.now_s, True, contracted=second == 57, tremor_hz=8.2))
    page = visit(serve(), PHONE)
    blocked, hot = (page.locator("#rows > *").nth(place) for place in range(2))
    for words in ("CHECK NOW", "check the airway", "Face 28 to 39 °C, cannot show fever", "Not moved in 69 s"):
        expect(blocked).to_contain_text(words)
    for words in ("Face 38.1 ±0.3 °C, +0.6 an hour, FEVER", "Last moved 12 s ago", "shivering, 8 Hz"):
        expect(hot).to_contain_text(words)
    assert fits(page)


def test_an_urgent_spot_check_rings_in_every_view_until_it_is_acknowledged(site, serve, visit):
    site.run(6, {"calm": (14, 71)})
    usual = {"pod_id": "calm", "outcome": Outcome.MEASURED, "origin": Origin.SIMULATED}
    for number, (tag, rr) in enumerate([("other", 12), (MARKUP.upper(), 15), (MARKUP, 38)]):
        check = Check(check_id=f"{number:032}", tag=tag, respiration=Reading(State.OK, rr), **usual)
        site.incident.checks.file(check, 600 - 200 * number)
    page = visit(serve(), PHONE)
    expect(page.locator("#top-check")).to_contain_text(f"IMMEDIATE {MARKUP}breathing is over 30")
    page.click("nav a[href='#check']")
    hear(page, 1319)
    page.keyboard.type(f"{MARKUP}\n")  # as a hand scanner does, with the focus elsewhere
    expect(page.locator("#message")).to_contain_text("cannot be called from here")
    expect(page.locator("#check-rows .rate:first-child b")).to_have_text(["38", "15"])
    expect(page.locator("#check-rows .loud")).to_have_text(["SIMULATED"] * 2)
    assert fits(page)
    page.click("#top-check button")
    expect(page.locator("#top-check")).to_be_empty()
    assert not site.incident.checks.waiting()
