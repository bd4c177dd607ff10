"""Connect montelab's worker to the JavaScript that carries its requests."""

import gc
import importlib
import sys
from typing import Any

from pyodide.ffi import create_proxy, to_js

from montelab_browser.spare import SpareFinder, notice_new_files

# Imported one at a time, so that a request never waits for the whole of matplotlib.
FIGURE_MODULES = [
    "numpy.ma",
    "matplotlib",
    "matplotlib.font_manager",
    "matplotlib.patches",
    "matplotlib.text",
    "matplotlib.backends.backend_agg",
    "matplotlib.collections",
    "matplotlib.axis",
    "matplotlib.axes",
    "matplotlib.figure",
]


def serve(host: Any) -> None:
    """Import numpy and montelab, and give `host` the functions it calls from now on."""
    sys.meta_path.append(SpareFinder(host))
    handle = _import("montelab.worker").handle
    waiting = list(FIGURE_MODULES)

    def respond(request: str) -> Any:
        return to_js(list(handle(request)))

    def prepare_figures() -> bool:
        """Take one step, and say whether any are left."""
        _import(waiting.pop(0))
        return bool(waiting)

    host.serve(*map(create_proxy, (respond, prepare_figures, notice_new_files)))


def _import(name: str) -> Any:
    """Modules live for ever, so the collector is kept from walking them, now and later."""
    gc.disable()
    try:
        return importlib.import_module(name)
    finally:
        gc.freeze()
        gc.enable()
