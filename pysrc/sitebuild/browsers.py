"""Find the browsers that the tests drive, install them where that is possible, or say how."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Playwright, sync_playwright

from sitebuild.errors import BuildError

LOOPBACK_ONLY = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]

PLACES = {
    "chromium": [
        "chromium",
        "google-chrome",
        "chromium-browser",
        "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
        "/Applications/Chromium.app/Contents/MacOS/Chromium",
        r"C:\Program Files\Google\Chrome\Application\chrome.exe",
        r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
    ],
    "firefox": [
        "firefox-esr",
        "firefox",
        "/Applications/Firefox.app/Contents/MacOS/firefox",
        r"C:\Program Files\Mozilla Firefox\firefox.exe",
    ],
    "webkit": ["WebKitWebDriver"],
    "xvfb": ["xvfb-run"],
}
DEBIAN_PACKAGES = {
    "chromium": ["chromium"],
    "firefox": ["firefox-esr"],
    "webkit": ["webkit2gtk-driver"],
    "xvfb": ["xvfb", "xauth"],
}


def find(name: str) -> str | None:
    """The program that MONTELAB_CHROMIUM (and so on) names, or else the first in a usual place."""
    chosen = os.environ.get(f"MONTELAB_{name.upper()}")
    return next(filter(None, map(shutil.which, [chosen] if chosen else PLACES[name])), None)


def chromium_options(playwright: Playwright) -> dict[str, Any]:
    """How to launch a Chromium that can reach nothing but this machine."""
    program = find("chromium") or playwright.chromium.executable_path
    if not Path(program).exists():
        raise BuildError(
            "No Chromium was found. Install Chrome, Edge or Chromium, or set MONTELAB_CHROMIUM."
        )
    return {"executable_path": program, "args": [LOOPBACK_ONLY, *QUIET]}


def launch_chromium(playwright: Playwright) -> Browser:
    return playwright.chromium.launch(**chromium_options(playwright))


def install_missing() -> str:
    """Use Debian's packages when allowed to, and Playwright's own builds for what is left.

    Returns advice if a browser is still missing. The tests that need it will then fail.
    """
    missing = [package for name in PLACES if not find(name) for package in DEBIAN_PACKAGES[name]]
    if missing and sys.platform == "linux" and os.geteuid() == 0 and shutil.which("apt-get"):
        print(f"Installing {' '.join(missing)} ...", flush=True)
        unattended = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
        subprocess.run(["apt-get", "update", "-qq"], env=unattended)
        subprocess.run(["apt-get", "install", "-qqy", *missing], env=unattended)
    with sync_playwright() as playwright:
        engines = [playwright.chromium, playwright.firefox, playwright.webkit]
        absent = [e.name for e in engines if not (find(e.name) or Path(e.executable_path).exists())]
    if (
        absent
        and subprocess.run([sys.executable, "-m", "playwright", "install", *absent]).returncode
    ):
        return (
            f"The tests need {' and '.join(absent)}, which could not be installed. On Debian: "
            f"sudo apt install {' '.join(missing)}. Elsewhere, install the browser and name its "
            "program in MONTELAB_CHROMIUM or MONTELAB_FIREFOX."
        )
    return ""
