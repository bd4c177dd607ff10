"""Each fault gives a message, and a Retry that works with the inputs intact."""

import threading
import time

import pytest
from playwright.sync_api import BrowserContext, Page, expect

from browser import driving, hosts, inside

LINK = driving.link("rejection", driving.BETA)


def fails_with(page: Page, words: str) -> None:
    driving.settled(page, "failed")
    expect(page.locator("#failure-reason")).to_contain_text(words)
    assert page.input_value("[name=f]") == driving.BETA["f"]


def retry(page: Page, seed: str) -> None:
    """A seed typed after the failure must count too."""
    page.fill("[name=seed]", seed)
    page.click("#retry")
    assert (driving.BETA | {"seed": seed}).items() <= driving.settled(page)["inputs"].items()
    assert driving.figure(page)["colours"] > 100
    expect(page.locator("#failure")).to_be_hidden()
    # Chromium gives a busy worker two seconds before it ends it.
    deadline = time.monotonic() + 10
    while len(page.workers) > 1 and time.monotonic() < deadline:
        page.wait_for_timeout(100)
    inside.worker(page)  # and the failed ones are gone


@pytest.fixture
def tab(context: BrowserContext) -> Page:
    """A page whose timers the test can wind on, and which keeps nothing for use offline."""
    page = context.new_page()
    page.add_init_script("navigator.serviceWorker.register = () => Promise.reject(Error())")
    page.clock.install()
    return page


def test_faults_of_the_download_one_after_another(tab: Page, host: hosts.Host) -> None:
    faults = [
        ("/pyscript-", hosts.missing, "Check your connection"),
        ("/wasm-", hosts.cut_half_way, "cut off"),
        ("/worker-", hosts.missing, "Check your connection"),
        ("/python-", hosts.missing, "error 404"),
        ("/numbers-", hosts.damaged, "damaged"),
        ("/montelab-", hosts.html("<h1>Please sign in</h1>"), "damaged"),
        ("/figures-", hosts.cut_half_way, "cut off"),
    ]
    for number, (file, fault, words) in enumerate(faults):
        host.special = {file: fault}
        tab.click("#retry") if number else tab.goto(host.url() + LINK)
        fails_with(tab, words)

    over = threading.Event()
    host.special = {"/wasm-": hosts.held_until(over)}
    with tab.expect_request("**/wasm-*"):
        tab.click("#retry")
    tab.clock.run_for(31_000)
    fails_with(tab, "cut off")
    over.set()
    retry(tab, "21")

    host.special = {"/export-": hosts.missing}
    driving.open_tab(tab, "Download")
    button = tab.get_by_role("button", name="PNG")
    button.click()
    expect(tab.locator("#download-status")).to_contain_text("error 404")
    host.special = {}
    with tab.expect_download() as download:
        button.click()
    assert download.value.path().read_bytes().startswith(b"\x89PNG")


def test_faults_of_the_worker_one_after_another(tab: Page, host: hosts.Host) -> None:
    tab.goto(host.url() + LINK)
    driving.settled(tab)

    inside.worker(tab).evaluate("setTimeout(() => close())")
    expect(tab.locator("#failure")).to_be_visible()
    fails_with(tab, "stopped by the browser")
    retry(tab, "22")

    inside.run_python(
        tab, "import montelab.worker as w, os; w._worker.start = lambda _: os.abort()"
    )
    driving.press(tab, "Run")
    fails_with(tab, "stopped unexpectedly")
    retry(tab, "23")

    inside.run_python(tab, "import montelab.worker as w; w._worker.start = lambda _: 1 / 0")
    driving.press(tab, "Run")
    fails_with(tab, "ZeroDivisionError")

    inside.run_python(tab, "w._worker.start = lambda _: exec('while True: pass')")
    driving.press(tab, "Run")
    tab.clock.run_for(50_000)
    fails_with(tab, "stopped answering")
    retry(tab, "24")
