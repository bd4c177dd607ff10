"""Drive an installed Firefox or WebKit, which Playwright cannot: it needs builds of its own."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from playwright.sync_api import Playwright

from sitebuild import browsers

T = TypeVar("T")
PATIENCE = 240
ELEMENT = "element-6066-11e4-a52e-4f735466cecf"  # the key that the WebDriver standard gives
FIREFOX_PREFERENCES = {
    "marionette.port": 0,
    "network.dns.disabled": True,  # so it reaches nothing but 127.0.0.1
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
}


@dataclass
class Tab:
    goto: Callable[[str], object]
    evaluate: Callable[[str], Any]
    click: Callable[[str], object]
    fill: Callable[[str, str], object]


def eventually(attempt: Callable[[], T]) -> T:
    """The first true value that `attempt` gives without an OSError."""
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        try:
            if value := attempt():
                return value
        except OSError:
            pass
        time.sleep(0.2)
    raise TimeoutError(f"Gave up after {PATIENCE} s.")


@contextmanager
def open_tab(engine: str, playwright: Playwright, scratch: Path) -> Iterator[Tab]:
    """The system's browser, or else the build that `playwright install` fetched."""
    if program := browsers.find(engine):
        with {"firefox": _firefox, "webkit": _webkit}[engine](program, scratch) as command:
            yield _webdriver_tab(command)
    else:
        with getattr(playwright, engine).launch() as browser:
            page = browser.new_page()
            yield Tab(page.goto, page.evaluate, page.click, page.fill)


def _webdriver_tab(command: Callable[..., Any]) -> Tab:
    def find(selector: str) -> str:
        return command("FindElement", using="css selector", value=selector)[ELEMENT]

    def fill(selector: str, text: str) -> None:
        command("ElementClear", id=find(selector))
        command("ElementSendKeys", id=find(selector), text=text)

    return Tab(
        goto=lambda url: command("Navigate", url=url),
        evaluate=lambda code: command("ExecuteScript", script=f"return {code}", args=[]),
        click=lambda selector: command("ElementClick", id=find(selector)),
        fill=fill,
    )


@contextmanager
def _running(*words: str | Path, **environment: str) -> Iterator[None]:
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    env = os.environ | environment
    with subprocess.Popen(words, env=env, start_new_session=True, **quiet) as process:
        try:
            yield
        finally:
            if sys.platform == "win32":
                process.terminate()
            else:
                os.killpg(process.pid, signal.SIGTERM)  # its own group, made just above


@contextmanager
def _firefox(program: str, profile: Path) -> Iterator[Callable[..., Any]]:
    """Marionette carries WebDriver's commands as JSON, each after its length and a colon."""
    lines = (f'user_pref("{key}", {json.dumps(to)});' for key, to in FIREFOX_PREFERENCES.items())
    (profile / "user.js").write_text("\n".join(lines))
    with _running(program, "--headless", "--marionette", "--no-remote", "--profile", profile):
        port = int(eventually((profile / "MarionetteActivePort").read_text))
        with socket.create_connection(("127.0.0.1", port), PATIENCE) as line:
            incoming = line.makefile("rb")

            def receive() -> Any:
                length = b"".join(iter(lambda: incoming.read(1) or b":", b":"))
                return json.loads(incoming.read(int(length)))

            def command(name: str, **parameters: object) -> Any:
                message = json.dumps([0, 1, f"WebDriver:{name}", parameters]).encode()
                line.sendall(b"%d:%s" % (len(message), message))
                _, _, error, result = receive()
                assert not error, error
                return (result or {}).get("value")

            receive()
            command("NewSession")
            yield command


@contextmanager
def _webkit(program: str, scratch: Path) -> Iterator[Callable[..., Any]]:
    paths = {
        "Navigate": "url",
        "ExecuteScript": "execute/sync",
        "FindElement": "element",
        "ElementClick": "element/{id}/click",
        "ElementClear": "element/{id}/clear",
        "ElementSendKeys": "element/{id}/value",
    }
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def post(path: str, body: object) -> Any:
        url = f"http://127.0.0.1:{port}/{path}"
        try:
            with direct.open(url, json.dumps(body).encode(), PATIENCE) as response:
                return json.load(response)["value"]
        except urllib.error.HTTPError as error:
            raise AssertionError(error.read().decode()) from error

    screen = [] if os.environ.get("DISPLAY") else ["xvfb-run", "--auto-servernum"]
    homes = {f"XDG_{kind}_HOME": str(scratch) for kind in ("DATA", "CACHE")}
    with _running(*screen, program, f"--port={port}", **homes):
        session = eventually(lambda: post("session", {"capabilities": {}}))["sessionId"]
        yield lambda name, **body: post(f"session/{session}/{paths[name].format(**body)}", body)
