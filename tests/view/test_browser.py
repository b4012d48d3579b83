"""The viewer and the report in headless Chromium. Screenshots go to the test's temporary folder."""

import io
import json
import shutil
import signal
import subprocess
import sys
import time
from urllib.parse import urlsplit

import numpy as np
import psutil
import pytest
from PIL import Image
from playwright.sync_api import expect, sync_playwright

from view_samples import MARKUP, with_names

PATIENCE = 240  # s: software WebGL on a busy machine


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if path is None:
        pytest.skip("Chromium is not on the PATH")
    offline = ["--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=path, args=["--enable-unsafe-swiftshader", *offline]
        )
        yield browser
        browser.close()


@pytest.fixture
def page(browser):
    """Fails the test if the page throws, or asks for anything that is not on this machine."""
    page = browser.new_page(viewport={"width": 1000, "height": 560})
    page.set_default_timeout(1000 * PATIENCE)
    expect.set_options(timeout=1000 * PATIENCE)
    requests, errors = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", errors.append)
    yield page
    page.close()
    assert not errors
    assert {urlsplit(url).hostname for url in requests} <= {"127.0.0.1", None}


def wait_for_picture(page, path, condition):
    """Until `condition` holds for the 3D view, as red, green and blue planes."""
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        picture = Image.open(io.BytesIO(page.screenshot(path=path))).convert("RGB")
        if condition(*np.asarray(picture, dtype=int)[:, :560].transpose(2, 0, 1)):
            return
    pytest.fail(f"the view never showed what was expected: see {path}")


def red_pixels(red, green, blue):
    return np.count_nonzero((red > 1.8 * green) & (red > 1.8 * blue) & (abs(green - blue) < 25) & (red > 100))


def test_viewer_plays_scrubs_and_switches(page, door_plan, tmp_path):
    with_names(door_plan, MARKUP).save(tmp_path / "door.plan")
    command = [sys.executable, "-m", "locomanip", "view", tmp_path / "door.plan", "--port", "0", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as server:
        try:
            url = json.loads(server.stdout.readline())["url"]
            listening = [
                c.laddr.ip for c in psutil.Process(server.pid).net_connections() if c.status == "LISTEN"
            ]
            assert listening == ["127.0.0.1"]
            use_viewer(page, url, door_plan, tmp_path)
            server.send_signal(signal.SIGINT)
            assert server.wait(PATIENCE) == 0
        finally:
            server.kill()


def use_viewer(page, url, plan, folder):
    page.goto(f"{url}/?fixedDpr=0.5")  # a quarter of the pixels, to spare the processor
    expect(page.locator("#schedule")).to_contain_text(MARKUP)
    clock = page.locator("input[inputmode=decimal]")

    phase = plan.schedule[0]
    clock.fill(f"{(phase.start + phase.end) / 2:.2f}")
    expect(page.get_by_text(f"{phase.limb} on {MARKUP}{phase.contact}")).to_be_visible()
    wait_for_picture(page, folder / "meshes.png", lambda *rgb: red_pixels(*rgb) > 100)  # the robot's shell

    page.get_by_label("Collision shapes").dispatch_event("click")
    page.get_by_label("Search tree").dispatch_event("click")
    wait_for_picture(page, folder / "collision.png", lambda *rgb: red_pixels(*rgb) < 30)

    scrubbed = clock.input_value()
    page.get_by_role("button", name="Play").dispatch_event("click")
    expect(clock).not_to_have_value(scrubbed)
    page.get_by_role("button", name="Pause").dispatch_event("click")
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    assert page.locator("img[src=x]").count() == 0


def test_report_shows_names_as_text(page, cli, door_plan, tmp_path):
    with_names(door_plan, MARKUP).save(tmp_path / "<b>.plan")
    assert cli("report", tmp_path / "<b>.plan", "-o", tmp_path / "report.html").status == 0
    page.goto((tmp_path / "report.html").as_uri())
    page.screenshot(path=tmp_path / "report.png", full_page=True)
    assert page.title() == "<b>.plan"
    assert page.locator("script, img, b, link, iframe").count() == 0
    assert page.locator("svg").count() == 6
    schedule = page.locator("section", has_text="Contact and gait schedule")
    labels = schedule.locator("svg text").all_text_contents()
    assert {MARKUP + name for name in [*door_plan.limb_names, door_plan.schedule[0].contact]} <= set(labels)
    assert page.locator("meter").count() == len(door_plan.verify().checks)
