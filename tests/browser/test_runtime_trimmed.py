"""The trimmed libraries draw what the whole ones do, and a long session does not grow."""

import base64
import json

import numpy as np
import pytest
from playwright.sync_api import Page

from browser import driving, inside
from montelab import worker
from montelab.labs.catalog import catalog

THEME = {"background": "#ffffff", "ink": "#000000", "muted": "#666666", "grid": "#dddddd"}
THEME |= {"accent": "#0055aa", "contrast": "#cc6600", "warning": "#aa0000"}
LAYOUT = {"width": 760, "height": 330, "ratio": 1, "theme": THEME}
HANDLE = """
import base64, json, montelab.worker
reply, data = montelab.worker.handle({request!r})
json.dumps([json.loads(reply), base64.b64encode(data or b"").decode()])
"""
RUN_MANY = """async ([first, count]) => {
    const root = document.documentElement, seed = document.querySelector("[name=seed]");
    for (let run = first; run < first + count; run += 1) {
        seed.value = run;
        seed.dispatchEvent(new Event("input", {bubbles: true}));
        document.getElementById("run").click();
        while (root.dataset.state === "running") await new Promise(next => setTimeout(next, 2));
        if (root.dataset.state !== "done" || montelab.result.inputs.seed != run) return run;
    }
}"""


def in_both(page: Page, **request: object) -> tuple[dict, bytes, bytes]:
    """The browser's reply and bytes, and the native bytes."""
    text = json.dumps(request)
    reply, data = json.loads(inside.run_python(page, HANDLE.format(request=text)))
    return reply, base64.b64decode(data), worker.handle(text)[1] or b""


@pytest.mark.parametrize("lab", catalog(), ids=lambda lab: lab["id"])
def test_every_view_is_drawn_as_it_is_natively_and_exported(page: Page, lab: dict) -> None:
    driving.open_link(page, f"#{lab['id']}")
    inputs = lab["examples"][0]["inputs"]
    driving.ask_natively(op="start", lab=lab["id"], inputs=inputs)
    while not driving.ask_natively(op="advance", ms=50)["done"]:
        pass
    for view in in_both(page, op="report")[0]["view"]["views"]:
        _, *pictures = in_both(page, op="draw", view=view["id"], **LAYOUT)
        trimmed, whole = (np.frombuffer(each, np.uint8).astype(int) for each in pictures)
        # The two versions of FreeType shade the edges of letters differently.
        assert np.mean(np.abs(trimmed - whole) > 128) < 0.002, view
    assert in_both(page, op="export", kind="png", **LAYOUT)[1].startswith(b"\x89PNG")
    assert b"</svg>" in in_both(page, op="export", kind="svg", **LAYOUT)[1]


def test_500_runs_in_a_row_leave_memory_flat(context, site_url: str) -> None:
    page = context.new_page()
    page.goto(site_url + driving.link("box-muller", {"n": "200", "seed": "1"}))
    driving.settled(page)
    devtools = context.new_cdp_session(page)

    def held() -> dict[str, int]:
        devtools.send("HeapProfiler.collectGarbage")
        return {
            "wasm": inside.heap_bytes(page),
            "objects": inside.run_python(page, "import gc; gc.collect(); len(gc.get_objects())"),
            "page": devtools.send("Runtime.getHeapUsage")["usedSize"],
            "nodes": devtools.send("Memory.getDOMCounters")["nodes"],
        }

    assert page.evaluate(RUN_MANY, [2, 150]) is None  # by now the libraries' caches are full
    before = held()
    assert page.evaluate(RUN_MANY, [152, 350]) is None
    after = held()
    # One figure's pixels are 1.3 MB, and its artists several thousand objects.
    assert after["wasm"] <= min(before["wasm"] * 1.21, 256e6), (before, after)  # one growth step
    assert after["objects"] < before["objects"] + 10_000, (before, after)
    assert after["page"] < before["page"] + 1e6, (before, after)
    assert after["nodes"] < before["nodes"] + 350, (before, after)
