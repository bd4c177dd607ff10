"""Looking inside the page's worker."""

from typing import Any

from playwright.sync_api import Page, Worker


def worker(page: Page) -> Worker:
    (only,) = page.workers
    return only


def run_python(page: Page, code: str) -> Any:
    """The value of the last expression, which must be a number, a text or a boolean."""
    return worker(page).evaluate("code => pyodide.runPython(code)", code)


def heap_bytes(page: Page) -> int:
    """The size of the WebAssembly memory, which grows with the peak and never shrinks."""
    return worker(page).evaluate("pyodide._module.HEAP8.length")
