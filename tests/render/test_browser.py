"""The report in a real browser. Set RNGTEST_REQUIRE_BROWSER=1 to make a missing one a failure."""

import base64
import io
import os
import shutil

import numpy as np
import pytest
from PIL import Image

from rngtest.render.html import record_html

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True}


@pytest.fixture(scope="module")
def browser():
    give_up = pytest.fail if os.environ.get("RNGTEST_REQUIRE_BROWSER") == "1" else pytest.skip
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        give_up("There is no Chromium on PATH.")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        give_up("Playwright is not installed.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def visit(browser, report, tmp_path):
    """Open a report from a file. The test fails if the page complains or asks for anything else."""
    path = tmp_path / "report.html"
    complaints, requests, pages = [], [], []

    def open_page(html=report, **options):
        path.write_text(html, "utf-8")
        page = browser.new_page(**options)
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(error.message))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        pages.append(page)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert complaints == []
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]


def cloud(page):
    """Which pixels of the canvas hold a point, once it has come to rest."""
    picture = page.evaluate(
        """async () => {
          const shot = () => document.querySelector("canvas").toDataURL();
          for (let last, still = 0; still < 4; ) {
            await new Promise(requestAnimationFrame);
            const now = shot();
            [last, still] = [now, now === last ? still + 1 : 0];
          }
          return shot().split(",")[1];
        }"""
    )
    pixels = np.asarray(Image.open(io.BytesIO(base64.b64decode(picture))).convert("RGBA")).astype(int)
    return (pixels[..., 2] - pixels[..., 0] > 50) & (pixels[..., 3] > 200)


def stripes(points):
    inked = points.any(axis=0)
    return np.sum(inked[1:] & ~inked[:-1])


def middle(page):
    page.locator("canvas").scroll_into_view_if_needed()
    box = page.locator("canvas").bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_the_cloud_turns_and_snaps_to_fifteen_planes(visit):
    page = visit()
    home = cloud(page)
    assert home.sum() > 3000
    x, y = middle(page)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 90, y + 40, steps=2)
    page.mouse.up()
    dragged = cloud(page)
    assert (dragged != home).any()
    page.mouse.move(x, y)
    assert (cloud(page) == dragged).all()
    page.keyboard.press("ArrowLeft")
    assert (cloud(page) != dragged).any()
    page.get_by_role("button", name="Snap to the planes").click()
    planes = cloud(page)
    assert stripes(planes) == 15
    assert planes.any(axis=0).mean() < 0.1
    page.get_by_role("button", name="Reset").click()
    assert (cloud(page) == home).all()


def test_on_a_phone_all_fits_and_a_finger_turns_the_cloud(visit):
    page = visit(**PHONE)
    page.get_by_role("button", name="Open all").click()
    assert page.locator("#tests details:not([open])").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.evaluate("[...document.images].every((image) => image.naturalWidth > 0)")
    assert {image.bounding_box()["x"] for image in page.locator(".panel img").all()} == {16}
    home = cloud(page)
    x, y = middle(page)
    touch = page.context.new_cdp_session(page)
    for kind, shifts in [("touchStart", [0]), ("touchMove", [40]), ("touchMove", [80]), ("touchEnd", [])]:
        points = [{"x": x + shift, "y": y} for shift in shifts]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    assert (cloud(page) != home).any()


def test_without_scripts_the_cloud_is_a_still_picture(visit):
    page = visit(java_script_enabled=False)
    assert page.locator(".still img").is_visible()
    assert not page.locator("canvas").is_visible()


def test_paper_has_the_still_picture_and_every_statistic(visit):
    page = visit()
    assert not page.locator(".still img").is_visible()
    assert not page.locator(".many li").last.is_visible()
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator(".still img").is_visible()
    assert page.locator(".many li").last.is_visible()
    assert not page.locator("canvas").is_visible()


def test_a_file_name_that_looks_like_html_is_shown_as_it_is(visit, saying):
    name = "<img src=x>" + "long" * 30 + ".bin"
    page = visit(record_html(saying(name)), **PHONE)
    assert page.locator("h1").text_content() == f"FAIL {name}"
    assert page.evaluate("document.documentElement.scrollWidth") == 360
