"""The watcher's page in Chromium. A click must give the history that `--pixel` gives."""

import json
import shutil

import numpy as np
import pytest
from helpers import COMMAND, run
from playwright.sync_api import sync_playwright

from gl_depth.watching import page as pages
from gl_depth.watching import page_data
from gl_depth.watching.call_sites import relative
from gl_depth.watching.history import Event, Frame
from gl_depth.watching.records import Picture, WatchFinding

# A green square ties with a red one, which lies in the upper part of the frame.
APP = """import gl_depth
from gl_depth._driver.loader import native as gl
def square(half, *color):
    gl.glColor3f(*color)
    gl.glRectf(-half, -half, half, half + 0.2)  # </pre><img src=x onerror=alert(1)>
with gl_depth.headless_context("compat"):
    gl.glEnable(gl_depth.GL_DEPTH_TEST)
    gl.glClear(gl_depth.GL_COLOR_BUFFER_BIT | gl_depth.GL_DEPTH_BUFFER_BIT)
    square(0.6, 1, 0, 0)
    square(0.3, 0, 1, 0)
"""
COLUMN = """image => {
    const canvas = new OffscreenCanvas(1, 640).getContext("2d");
    canvas.drawImage(image, -320, 0, 640, 640);
    return [20, 90, 320, 560].map(top => [...new Set(Array.from({length: 10},
        (_, y) => canvas.getImageData(0, top + y, 1, 1).data.slice(0, 3).join()))].sort());
}"""
MARKUP = "</script></pre></template><img src=x onerror=alert(1)>"
ROWS = """rows => rows.map(row =>
    [".where", ".call", ".outcome", ".text"].map(part => row.querySelector(part).textContent))"""


@pytest.fixture(scope="module")
def open_page():
    with sync_playwright() as playwright:
        path = shutil.which("chromium") or shutil.which("google-chrome")
        browser, problems = playwright.chromium.launch(executable_path=path), []

        def visit(file):
            page = browser.new_page(viewport={"width": 1300, "height": 900})
            for event in ("pageerror", "dialog"):
                page.on(event, lambda problem: problems.append(problem))
            page.on("request", lambda x: x.url.startswith(("data:", file.as_uri())) or problems.append(x))
            page.goto(file.as_uri())
            return page

        yield visit
        assert problems == []


def click(page, x, y, size):
    box = page.locator("#stage").bounding_box()
    across, down = (x + 0.5) / size[0] * box["width"], (y + 0.5) / size[1] * box["height"]
    page.mouse.click(box["x"] + across, box["y"] + down)


def history_at(page, x, y):
    page.wait_for_selector(f'#history[data-pixel="{x},{y}"]')
    return page.locator("#history .event").evaluate_all(ROWS)


def as_rows(history):
    return [[relative(x["where"]), x["call"], x["outcome"], x["text"]] for x in history["events"]]


def random_frame(size, pixels=()):
    """Framebuffers of three sizes, with values that are hard to pack and to print."""
    random = np.random.default_rng(1)
    awkward = [0, 1, np.nan, 0.515625, 0.5, 0.50000006, 1e-7, 9.99996e-5, -3.25, 123456.7]
    values = np.array([*awkward, *random.random(10)], np.float32)
    fates = [
        ("passed", "{depth} {before} {after}"),
        ("depth-failed", "{before} by {writer}"),
        ("unknown", MARKUP),
    ]
    frame = Frame(3, pixels, 0, size, random.integers(256, size=(*size[::-1], 4)).astype(np.uint8))
    for number in range(1, 31):
        own = [size, (16, 16), (130, 90)][name := number % 3]
        corner = tuple(int(random.integers(x // 3)) for x in own)
        shape = tuple(int(random.integers(own[i] // 2, own[i] - corner[i] + 1)) for i in (1, 0))
        images = [random.integers(4, size=shape).astype(np.uint8), *random.choice(values, (3, *shape))]
        images.append(random.integers(number, size=shape).astype(np.uint16))
        where = f"/{MARKUP}.py:{number}"
        frame.events.append(Event("glRecti", where, number, name, own, corner, fates, *images))
    return frame


def page_of(frame, tmp_path):
    (path := tmp_path / "page.html").write_text(pages.render("app.py", [], {}, pages.shown(frame)), "utf-8")
    return path


def test_clicks_give_exactly_the_records_histories(open_page, tmp_path):
    frame = random_frame(size := (50, 37))
    page, events = open_page(page_of(frame, tmp_path)), 0
    for x, y in [(0, 0), (49, 36), (20, 15), (20, 16), (9, 31), (31, 32), (14, 9), (26, 22)]:
        click(page, x, y, size)
        expected = as_rows(frame.history(x, y))
        assert history_at(page, x, y) == expected
        events += len(expected)
    assert events > 60
    page.keyboard.press("ArrowLeft")
    assert history_at(page, 25, 22) == as_rows(frame.history(25, 22))
    assert page.locator("#thinned").count() == 0


def test_past_its_limit_it_says_which_pixels_it_kept(open_page, tmp_path, monkeypatch):
    monkeypatch.setattr(page_data, "_MOST_BYTES", 30_000)
    frame = random_frame(size := (50, 37), [(23, 19), (500, 1)])
    page = open_page(page_of(frame, tmp_path))
    step = json.loads(page.text_content("#data"))["step"]
    assert step > 2
    assert f"one row in every {step}" in page.inner_text("#thinned")
    assert history_at(page, 23, 19) == as_rows(frame.history(23, 19))
    click(page, 3 * step + 1, 2 * step - 1, size)
    assert history_at(page, 3 * step, 2 * step) == as_rows(frame.history(3 * step, 2 * step))


def test_many_findings_keep_their_words_and_lose_their_pictures():
    noise = np.random.default_rng(1).integers(256, size=(360, 640, 4))
    entry = pages.entry(
        WatchFinding("depth-tie", "It ties.", "Move it.", "a.py:1", Picture(noise, None, None))
    )
    text = pages.render("app.py", [entry] * 200, {}, None)
    assert len(text) < 1_500_000
    assert text.count("Move it.") == 200 > text.count("pictures are left out") > 150


def test_an_apps_frame_its_histories_its_source_and_its_finding(open_page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / (name := "<img src=x onerror=alert(1)>.py")).write_text(APP)
    pixels = "--pixel=1,1", "--pixel=32,9", "--pixel=32,32"
    report = json.loads(run(*COMMAND, "watch", "--json", "-", "--html", "a.html", *pixels, name).stdout)
    page = open_page(tmp_path / "a.html")
    assert page.inner_text("h1").endswith(name)
    assert "2 draws, in 1 of 1" in page.inner_text("#examined")
    assert len(report["pixels"]) == 3
    for pixel in reversed(report["pixels"]):
        click(page, pixel["x"], pixel["y"], (64, 64))
        assert history_at(page, pixel["x"], pixel["y"]) == as_rows(pixel)
    click(page, 32, 32, (64, 64))
    assert [x[2] for x in history_at(page, 32, 32)][-3:] == ["cleared", "passed", "depth-failed"]
    failed = page.locator("#history .event").last
    assert failed.locator(".it").first.text_content() == APP.splitlines()[4]
    assert failed.locator(".place summary").last.inner_text() == f"{name}:10 square(0.3, 0, 1, 0)"

    black, red, white, dark = ["0,0,0"], ["255,0,0"], ["255,255,255"], ["50,50,50"]
    assert page.locator("#picture").evaluate(COLUMN) == [black, red, red, black]
    page.get_by_role("button", name="Depth").click()
    assert page.locator("#picture").evaluate(f"x => x.decode().then(() => ({COLUMN})(x))")[1] == dark
    assert page.locator("#draws .outcome").all_inner_texts()[0] == "4,096 cleared"
    page.locator("#draws summary").last.hover()
    tint = "[...document.querySelector('#tint').getContext('2d').getImageData(32, {}, 1, 1).data]".format
    page.wait_for_function(f"{tint(32)}[0] > 200 && {tint(9)}[0] == 0")

    assert page.inner_text("section h2").startswith("depth-tie")
    frame, depth = (x.evaluate(COLUMN) for x in page.locator("section img").all())
    assert frame == [black, red, [*red, "255,0,200"], black]
    assert depth == [white, dark, dark, white]
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_depth_that_cannot_be_read_is_not_shown_as_zero():
    assert not pages.shown(Frame(1, size=(2, 2), depth=np.full((2, 2), np.nan)))["depth"]
